import { namesCause } from '../transcripts/banner';
import { errorSignature } from '../transcripts/failure';
import type { PromptEvent, RefusalEvent, RunEvent, SessionEvent } from '../transcripts/session';
import { isUtility } from './commands';
import { classifyStruggle, findConfirmedCause } from './outcomes';
import { asksToRemember, extractWhatToRemember, givesReason, isCorrection, statesRule } from './phrases';
import { findStruggles, type Struggle } from './struggles';

/** A place in a transcript where something was learned. */
export interface Moment {
  kind: 'correction' | 'refusal' | 'remember' | 'struggle' | 'recurrence';
  /** The transcript's own words, not yet redacted. */
  quote: string;
  /** Absolute paths. */
  files: string[];
  /** For a refusal: the command that was refused. A refused edit has its file in `files`. */
  command?: string;
  struggle?: Struggle;
}

type MetBefore = (signature: string) => boolean;

/** A failure that survives this many changes was more than a slip. */
const MIN_FAILED_TRIES = 2;

/** Matches an error from a compiler or linter, or one that gives its own remedy. Neither needs a draft. */
const SAYS_WHAT_TO_DO =
  /^\S+\.\w+(?:\(\d+,\d+\)|:\d+:\d+)|^\S+\.\w+:\d+: error\b|^(?:error\[\w+\]|× )|\b(?:did you mean|please|instead\b|(?:try|run|use) [`'"]|try running)/i;

/**
 * Finds few moments on purpose, since a failure and its fix is ordinary work. Events before `from` only give
 * context. `metBefore` says whether another session met an error.
 */
export function findMoments(events: SessionEvent[], from: number, metBefore: MetBefore): Moment[] {
  const stretch = events.slice(from);
  return [
    ...findStruggles(stretch).flatMap((struggle) => findMomentInStruggle(struggle, stretch, metBefore) ?? []),
    ...stretch.flatMap((_, i) => findMomentInWords(events, from + i) ?? []),
  ];
}

/**
 * Whether the person said anything after the agent began work, other than what is already a moment. It may be
 * a rule in any language or form, which only a model can tell.
 */
export function mayHaveStatedRule(events: SessionEvent[], from: number): boolean {
  return events.some(
    (event, at) =>
      at >= from &&
      (event.type === 'refusal' || (event.type === 'prompt' && answersAgent(events, at))) &&
      !isOneWord(event.type === 'prompt' ? event.text : event.reason) &&
      !findMomentInWords(events, at),
  );
}

/** Whether a model may find a lesson in this work. The test is wider than for moments: a model can judge. */
export function mayHoldLesson(events: SessionEvent[], from = 0): boolean {
  const stretch = events.slice(from);
  return (
    mayHaveStatedRule(events, from) ||
    findMoments(events, from, () => false).length > 0 ||
    findStruggles(stretch).some((struggle) => classifyStruggle(struggle, stretch) === 'dead-end') ||
    findConfirmedCause(stretch, []) !== undefined
  );
}

/** Matches "yes" or "/commit". Non-Latin text never matches, since a sentence of it may have no spaces. */
function isOneWord(text: string): boolean {
  return !/\s|[^\p{sc=Latin}\P{L}]/u.test(text);
}

function answersAgent(events: SessionEvent[], at: number): boolean {
  const firstAction = events.findIndex(({ type }) => type !== 'prompt');
  return firstAction >= 0 && at > firstAction;
}

function findMomentInWords(events: SessionEvent[], at: number): Moment | undefined {
  const event = events[at];
  if (event?.type === 'prompt') return findMomentInPrompt(event, events, at);
  if (event?.type !== 'refusal' || !isRealRefusal(event, events, at)) return undefined;
  const file = /^edit (.+)/.exec(event.call ?? '')?.[1];
  const target = file ? { files: [file] } : { files: [], command: event.call };
  return { kind: 'refusal', quote: event.reason, ...target };
}

function findMomentInPrompt({ text }: PromptEvent, events: SessionEvent[], at: number): Moment | undefined {
  if (asksToRemember(text)) return { kind: 'remember', quote: extractWhatToRemember(text), files: [] };
  if (!isCorrection(text) || !answersAgent(events, at)) return undefined;
  const lastEdit = events.slice(0, at).findLast((event) => event.type === 'edit');
  return { kind: 'correction', quote: text, files: lastEdit ? [lastEdit.path] : [] };
}

/**
 * Most people refuse a call only to get a word in. So a refusal counts if it states a rule, or if it gives a
 * reason against an edit or a command (not a plan or a question) that was not allowed to run later.
 */
function isRealRefusal({ reason, call }: RefusalEvent, events: SessionEvent[], at: number): boolean {
  if (statesRule(reason) || asksToRemember(reason)) return true;
  const ranAfterAll = events.slice(at).some((event) => event.type === 'run' && event.command === call);
  return call !== undefined && !ranAfterAll && givesReason(reason);
}

function findMomentInStruggle(
  struggle: Struggle,
  events: SessionEvent[],
  metBefore: MetBefore,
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
    classifyStruggle(hard, events) === 'dead-end';
  return wasHard
    ? { kind: 'struggle', quote: errors[0] ?? struggle.name, files: edited, struggle: hard }
    : undefined;
}

/** Findings and wrong commands are left out, because they become checklist lines. */
function isUnexplained({ findings, obstacle, error = '' }: RunEvent): boolean {
  return !findings?.length && !obstacle && !SAYS_WHAT_TO_DO.test(error);
}
