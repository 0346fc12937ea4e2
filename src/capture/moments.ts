import { unique } from '../state/collections';
import { errorSignature } from '../transcripts/failure';
import type { Edit, Run, SessionEvent } from '../transcripts/session';
import { asksToRemember, isCorrection, rootCauseIn, whatToRemember } from './phrases';
import { findStruggles, type Struggle } from './struggles';

/** A place in a transcript where something was learned. */
export interface Moment {
  kind: 'correction' | 'refusal' | 'remember' | 'struggle' | 'recurrence' | 'revert' | 'root-cause';
  /** From the transcript, word for word and not yet redacted. */
  quote: string;
  /** Absolute. */
  files: string[];
  struggle?: Struggle;
}

/**
 * Deliberately selective: a failure and its fix is ordinary work. `from` is the first event to consider;
 * the earlier ones only give context. `metBefore` says whether another session met an error.
 */
export function findMoments(
  events: SessionEvent[],
  from: number,
  metBefore: (signature: string) => boolean,
): Moment[] {
  const moments: Moment[] = [];
  const edits: Edit[] = [];
  const firstAction = events.findIndex(({ type }) => type !== 'prompt');
  let cause: Moment | undefined;
  events.slice(from).forEach((event, i) => {
    if (event.type === 'prompt') {
      const answersAgent = firstAction >= 0 && from + i > firstAction;
      if (asksToRemember(event.text))
        moments.push({ kind: 'remember', quote: whatToRemember(event.text), files: [] });
      else if (answersAgent && isCorrection(event.text))
        moments.push({ kind: 'correction', quote: event.text, files: lastFile(edits) });
    } else if (event.type === 'refusal') {
      moments.push({ kind: 'refusal', quote: event.reason, files: [] });
    } else if (event.type === 'reply') {
      const quote = rootCauseIn(event.text);
      if (quote) cause = { kind: 'root-cause', quote, files: [] };
    } else if (event.type === 'edit') {
      if (edits.some((edit) => undoes(event, edit)))
        moments.push({ kind: 'revert', quote: event.path, files: [event.path] });
      if (cause?.files.length === 0) cause.files.push(event.path);
      edits.push(event);
    } else {
      const files = discardedBy(event, edits);
      if (files.length > 0) moments.push({ kind: 'revert', quote: event.command, files });
    }
  });
  // Only the last cause named, and only if it was acted on: the earlier ones were guesses.
  if (cause?.files.length) moments.push(cause);
  return [
    ...findStruggles(events.slice(from)).flatMap((struggle) => momentOf(struggle, metBefore)),
    ...moments,
  ];
}

function momentOf(struggle: Struggle, metBefore: (signature: string) => boolean): Moment[] {
  const { failures, failedTries, fixedBy, edited, remedies } = struggle;
  if (!fixedBy || edited.length + remedies.length === 0) return [];
  const errors = failures.flatMap(({ error }) => error ?? []);
  const moment = { quote: errors[0] ?? struggle.name, files: edited, struggle };
  if (failedTries > 0 || failures.length >= 3) return [{ kind: 'struggle', ...moment }];
  const again = errors.find((error) => metBefore(errorSignature(error)));
  return again ? [{ kind: 'recurrence', ...moment, quote: again }] : [];
}

function lastFile(edits: Edit[]): string[] {
  return edits.slice(-1).map(({ path }) => path);
}

function undoes(edit: Edit, earlier: Edit): boolean {
  return (
    edit.path === earlier.path &&
    edit.swap !== undefined &&
    edit.swap.join() === earlier.swap?.toReversed().join()
  );
}

/** The session's own edits that a git command threw away. */
function discardedBy(run: Run, edits: Edit[]): string[] {
  const discards = run.actions.filter(([program, verb, ...args]) => {
    if (program !== 'git' || run.failed) return false;
    return (
      verb === 'checkout' ||
      (verb === 'restore' && !args.includes('--staged')) ||
      verb === 'revert' ||
      args.includes('--hard')
    );
  });
  const covers = (words: string[], file: string): boolean =>
    words[1] === 'revert' ||
    words.slice(2).some((arg) => arg === '.' || arg === '--hard' || names(arg, file));
  return unique(edits.map(({ path }) => path)).filter((file) =>
    discards.some((words) => covers(words, file)),
  );
}

/** Whether a command's argument is this file, whose path may be in Windows' style. */
function names(arg: string, file: string): boolean {
  const [given, whole = ''] = [arg, file].map((one) =>
    one.replaceAll('\\', '/').replace(/^(?:\.\.?\/)+/, ''),
  );
  return whole === given || whole.endsWith(`/${given}`);
}
