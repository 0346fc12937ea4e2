import { unique } from '../../base/util/collections';
import { errorSignature } from '../transcripts/failure';
import type { EditEvent, RunEvent, SessionEvent } from '../transcripts/session';
import { readRunCommands } from './checks';
import { errorKind } from './recurrence';
import { findStruggles, isSeenToPass, type Struggle } from './struggles';

/* What came of the agent's tries and guesses, as far as the events show it. */

const TEST_FILE = /(?:^|[\\/._-])(?:tests?|specs?|e2e)(?:[\\/._-]|$)|Tests?\.\w+$/;

/** Only the file's own name and folder count: the whole project may lie under `/tmp/test/`. */
const isTestEdit = ({ path }: EditEvent): boolean => TEST_FILE.test(path.split(/[\\/]/).slice(-2).join('/'));

const filterEdits = (events: SessionEvent[]): EditEvent[] => events.filter((event) => event.type === 'edit');

/** Two runs get the same text if the edits between them had no effect. */
function describeVerdict({ findings = [], error = '', tally }: Partial<RunEvent> = {}): string {
  if (findings.length > 0) return findings.map(({ file, rule }) => `${file} ${rule}`).join();
  return `${errorKind(errorSignature(error))} ${tally}`;
}

/**
 * - `dead-end`: a change was made to mend it, and the same error came back.
 * - `fixed`: each change brought it nearer to passing, as with a forgotten import.
 * - `expected`: a test was written first, and failed until there was code for it.
 * - `failing`: it was not seen to pass.
 */
export function classifyStruggle(
  { failures, fixedBy, edited }: Struggle,
  events: SessionEvent[],
): 'dead-end' | 'fixed' | 'expected' | 'failing' {
  if (!fixedBy) return 'failing';
  const places = failures.map((run) => events.indexOf(run));
  const stalls = failures.filter(
    (run, i) =>
      i > 0 &&
      describeVerdict(run) === describeVerdict(failures[i - 1]) &&
      filterEdits(events.slice(places[i - 1], places[i])).some((edit) => !isTestEdit(edit)),
  ).length;
  const before = events.slice(0, places[0]);
  const lastEdit = before.findLastIndex(({ type }) => type === 'edit');
  const lastRun = before.findLastIndex(
    (event, i) => i < lastEdit && event.type === 'run' && event.actions.length > 0,
  );
  const written = filterEdits(before.slice(lastRun + 1));
  const isTestFirst =
    written.length > 0 &&
    written.every(isTestEdit) &&
    edited.some((file) => !written.some(({ path }) => path === file));
  // After a test that was written first, a stub that still fails it is the usual next step.
  if (stalls > (isTestFirst ? 1 : 0)) return 'dead-end';
  return isTestFirst ? 'expected' : 'fixed';
}

/** Finds the files whose edits were thrown away with git, or were undone after a command had failed. */
export function findReverted(events: SessionEvent[]): string[] {
  const edits: EditEvent[] = [];
  const reverted: string[] = [];
  let failedWith = 0;
  for (const event of events) {
    if (event.type === 'edit') {
      if (edits.slice(0, failedWith).some((edit) => undoes(event, edit))) reverted.push(event.path);
      edits.push(event);
    } else if (event.type === 'run') {
      if (event.failed) failedWith = edits.length;
      else reverted.push(...findFilesDiscardedByGit(event, edits));
    }
  }
  return unique(reverted);
}

function undoes({ path, swap }: EditEvent, earlier: EditEvent): boolean {
  return path === earlier.path && swap !== undefined && swap.join() === earlier.swap?.toReversed().join();
}

function findFilesDiscardedByGit({ actions }: RunEvent, edits: EditEvent[]): string[] {
  const targets = actions.flatMap(([program, verb, ...args]) => {
    if (program !== 'git') return [];
    if (verb === 'reset') return args.includes('--hard') ? ['.'] : [];
    return verb === 'checkout' || (verb === 'restore' && !args.includes('--staged')) ? args : [];
  });
  return edits.map(({ path }) => path).filter((file) => targets.some((arg) => namesFile(arg, file)));
}

/** Whether a command's argument is `.` or this file, whose path may be in Windows' style. */
function namesFile(arg: string, file: string): boolean {
  const [given, whole = ''] = [arg, file].map((one) =>
    one.replaceAll('\\', '/').replace(/^(?:\.\.?\/)+/, ''),
  );
  return arg === '.' || whole === given || whole.endsWith(`/${given}`);
}

const NAMES_CAUSE =
  /\b(?:root cause(?: is| was|:|\*\*)|the (?:real|actual|underlying) (?:issue|problem|bug|cause) (?:is|was)|I (?:see|found) the (?:real |root )?(?:issue|problem|bug|cause)[.!:])/i;
/** A shorter paragraph only announces a cause, and does not state it. */
const MIN_CAUSE_CHARS = 40;

/** Returns the paragraph in which a reply names a cause, without its lead-in or next steps; else ''. */
function findStatedCause(event?: SessionEvent): string {
  const at = event?.type === 'reply' ? event.text.search(NAMES_CAUSE) : -1;
  if (event?.type !== 'reply' || at < 0) return '';
  const [paragraph = ''] = event.text
    .slice(at)
    .replace(/^I (?:see|found) the [\w ]+[.!:]\s*|^#+ .*\n+/gim, '')
    .split(/\n\s*\n(?<!:\W*)|```|(?<=[.!] )Let me /);
  return paragraph.length >= MIN_CAUSE_CHARS ? paragraph.trim().replace(/^root/, 'The root') : '';
}

/**
 * Returns the last cause that the agent named, word for word, if the work confirmed it: an edit followed, and
 * from then on checks passed, including those that had failed. Otherwise it may be one more guess.
 */
export function findConfirmedCause(events: SessionEvent[], own: string[]): string | undefined {
  const lastEdit = events.findLastIndex(({ type }) => type === 'edit');
  const named = events.findLastIndex((event, i) => i < lastEdit && findStatedCause(event) !== '');
  if (named < 0) return undefined;
  const after = events.slice(events.findIndex(({ type }, i) => i > named && type === 'edit'));
  const struggles = findStruggles(events, own).filter(({ isCheck }) => isCheck);
  const hasPassed = after.some(
    (event) =>
      event.type === 'run' &&
      readRunCommands(event, own).some(({ isCheck }, at) => isCheck && isSeenToPass(event, at)),
  );
  const failedAgain = struggles.some(
    ({ failures, fixedBy }) => !fixedBy || failures.some((run) => after.includes(run)),
  );
  if (!hasPassed || failedAgain || findReverted(after).length > 0) return undefined;
  return findStatedCause(events[named]);
}
