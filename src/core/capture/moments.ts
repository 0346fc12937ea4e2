import { namesCause } from '../transcripts/banner';
import { errorSignature } from '../transcripts/failure';
import type { Prompt, Refusal, Run, SessionEvent } from '../transcripts/session';
import { isUtility } from './commands';
import { findConfirmedCause, weighStruggle } from './outcomes';
import { asksToRemember, givesReason, isCorrection, statesRule, whatToRemember } from './phrases';
import { findStruggles, type Struggle } from './struggles';

/** A place in a transcript where something was learned. */
export interface Moment {
  kind: 'correction' | 'refusal' | 'remember' | 'struggle' | 'recurrence';
  /** From the transcript, word for word and not yet redacted. */
  quote: string;
  /** Absolute. */
  files: string[];
  /** For a refusal: the command that was refused. A refused edit has its file in `files`. */
  command?: string;
  struggle?: Struggle;
}

/** A failure that outlives this many changes was no slip. */
const MIN_FAILED_TRIES = 2;

/** The error is a compiler's or a linter's, or gives its own remedy, so a note beside it would add nothing. */
const SAYS_WHAT_TO_DO =
  /^\S+\.\w+(?:\(\d+,\d+\)|:\d+:\d+)|^\S+\.\w+:\d+: error\b|^(?:error\[\w+\]|× )|\b(?:did you mean|please|instead\b|(?:try|run|use) [`'"]|try running)/i;

/**
 * Deliberately selective: a failure and its fix is ordinary work. `from` is the first event to consider;
 * the earlier ones only give context. `metBefore` says whether another session met an error.
 */
export function findMoments(
  events: SessionEvent[],
  from: number,
  metBefore: (signature: string) => boolean,
): Moment[] {
  const stretch = events.slice(from);
  return [
    ...findStruggles(stretch).flatMap((struggle) => momentInStruggle(struggle, stretch, metBefore) ?? []),
    ...stretch.flatMap((_, i) => momentInWords(events, from + i) ?? []),
  ];
}

/**
 * Whether the person said anything after the agent had begun work, other than what is a moment already. It may be
 * a rule in any language or form, which only a model can tell.
 */
export function mayHaveStatedRule(events: SessionEvent[], from: number): boolean {
  return events.some(
    (event, at) =>
      at >= from &&
      (event.type === 'refusal' || (event.type === 'prompt' && answersAgent(events, at))) &&
      !isOneWord(event.type === 'prompt' ? event.text : event.reason) &&
      !momentInWords(events, at),
  );
}

/** Whether a model that reads this work may find a lesson in it. Wider than its moments, since a model can judge. */
export function mayTeach(events: SessionEvent[], from = 0): boolean {
  const stretch = events.slice(from);
  return (
    mayHaveStatedRule(events, from) ||
    findMoments(events, from, () => false).length > 0 ||
    findStruggles(stretch).some((struggle) => weighStruggle(struggle, stretch) === 'dead-end') ||
    findConfirmedCause(stretch, []) !== undefined
  );
}

/** Such as "yes" or "/commit". In a script without spaces, a whole sentence would look like one. */
function isOneWord(text: string): boolean {
  return !/\s|[^\p{sc=Latin}\P{L}]/u.test(text);
}

function answersAgent(events: SessionEvent[], at: number): boolean {
  const firstAction = events.findIndex(({ type }) => type !== 'prompt');
  return firstAction >= 0 && at > firstAction;
}

function momentInWords(events: SessionEvent[], at: number): Moment | undefined {
  const event = events[at];
  if (event?.type === 'prompt') return momentInPrompt(event, events, at);
  if (event?.type !== 'refusal' || !isRealRefusal(event, events, at)) return undefined;
  const file = /^edit (.+)/.exec(event.call ?? '')?.[1];
  return {
    kind: 'refusal',
    quote: event.reason,
    ...(file ? { files: [file] } : { files: [], command: event.call }),
  };
}

function momentInPrompt({ text }: Prompt, events: SessionEvent[], at: number): Moment | undefined {
  if (asksToRemember(text)) return { kind: 'remember', quote: whatToRemember(text), files: [] };
  if (!isCorrection(text) || !answersAgent(events, at)) return undefined;
  const lastEdit = events.slice(0, at).findLast((event) => event.type === 'edit');
  return { kind: 'correction', quote: text, files: lastEdit ? [lastEdit.path] : [] };
}

/**
 * Most people refuse a call only to get a word in. Unless their words are a rule, the call has to be an edit or a
 * command, and not a plan or a question, and a command that was then let run was not what they objected to.
 */
function isRealRefusal({ reason, call }: Refusal, events: SessionEvent[], at: number): boolean {
  if (statesRule(reason) || asksToRemember(reason)) return true;
  const ranAfterAll = events.slice(at).some((event) => event.type === 'run' && event.command === call);
  return call !== undefined && !ranAfterAll && givesReason(reason);
}

function momentInStruggle(
  struggle: Struggle,
  events: SessionEvent[],
  metBefore: (signature: string) => boolean,
): Moment | undefined {
  const { failures, fixedBy, edited, remedies } = struggle;
  if (!fixedBy || edited.length + remedies.length === 0) return undefined;
  // A slip with git or gh is not mended by whatever was edited next.
  if (!struggle.isCheck && isUtility(struggle.tool.split(' ')[0] ?? '')) return undefined;
  const unexplained = failures.filter(isUnexplained);
  const errors = unexplained.flatMap(({ error }) => error ?? []);
  const again = errors.find((error) => namesCause(error) && metBefore(errorSignature(error)));
  if (again) {
    const own = unexplained.filter(({ error = '' }) => errorSignature(error) === errorSignature(again));
    return { kind: 'recurrence', quote: again, files: edited, struggle: { ...struggle, failures: own } };
  }
  const hard = { ...struggle, failures: unexplained };
  const wasHard =
    unexplained.length > MIN_FAILED_TRIES &&
    struggle.failedTries >= MIN_FAILED_TRIES &&
    weighStruggle(hard, events) === 'dead-end';
  return wasHard
    ? { kind: 'struggle', quote: errors[0] ?? struggle.name, files: edited, struggle: hard }
    : undefined;
}

/** Findings and wrong commands become lines of a checklist. */
function isUnexplained({ findings, obstacle, error = '' }: Run): boolean {
  return !findings?.length && !obstacle && !SAYS_WHAT_TO_DO.test(error);
}
