import path from 'node:path';
import { splitLines } from '../../base/util/text';
import { subtractLines } from '../transcripts/change';
import type { Finding } from '../transcripts/findings/finding';
import type { EditEvent, RunEvent, SessionEvent } from '../transcripts/session';

/** A finding's line, before and after it was fixed. */
export interface Fix {
  before: string;
  after: string;
}

/** How many events after a check are searched for what mended it. */
const MAX_EVENTS = 60;
/** The share of a line's words that the line which replaced it keeps. */
const SAME_LINE = 0.4;
/** How many names and signs are shown on each side of a change. */
const AROUND = 3;
/** Two lines that together are no longer than this are shown whole. */
const WHOLE_CHARS = 80;

/** Matches a comment or attribute that switches a check off. As an example it would be copied everywhere. */
const SUPPRESSION =
  /\b(?:noqa|nolint|nosec|no-?inspection)|(?:\w-|\w: ?|shellcheck )(?:ignore|disable)\b|@ts-|#!?\[(?:allow|expect)\(/i;

/** Compares the ends of the paths, since a tool prints them from a folder that a task runner may choose. */
export function isEditOfFile(edit: EditEvent, printed: string): boolean {
  const file = printed.replaceAll('\\', '/').replace(/^(?:\.\.?\/)+/, '');
  return file !== '' && `/${edit.path.replaceAll('\\', '/')}`.endsWith(`/${file}`);
}

/**
 * Finds the edit of a finding's line after the check at `place`, unless the next check reported it again.
 * `clean` redacts a line, which has to happen before it is cut.
 */
export function findFix(
  events: SessionEvent[],
  place: number,
  finding: Finding,
  clean: (text: string) => string,
): Fix | undefined {
  const source = finding.source ?? recallLine(events.slice(0, place), finding);
  const { mending, next } = splitAtNextCheck(events, place, finding);
  const edits = mending
    .filter((event) => event.type === 'edit')
    .filter((edit) => isEditOfFile(edit, finding.file));
  const changes = edits.map((edit) => diffEditLines(edit, source));
  const inFile = (events[place] as RunEvent).findings?.filter(({ file }) => file === finding.file) ?? [];
  // Where the tool quotes no source, one finding and one changed line in a file must belong together.
  const isAlone = inFile.length === 1 && changes.length === 1 && changes[0]?.removed.length === 1;
  const before = source ?? (isAlone ? changes[0]?.removed[0] : undefined);
  const change = changes.find(({ removed }) => before && removed.includes(before));
  if (!before || !change) return undefined;
  const isOneLine = change.added.length === 1 && change.removed.length === 1;
  const after = isOneLine ? change.added[0] : findClosestLine(before, change.added);
  if (after === undefined || SUPPRESSION.test(after) || sharesItsLine(events, place, finding))
    return undefined;
  const stillFound = next?.findings?.some(
    (other) =>
      other.rule === finding.rule &&
      other.file === finding.file &&
      (other.source ? other.source === after : other.line === finding.line),
  );
  return stillFound ? undefined : clipToChange(clean(before), clean(after));
}

/** Whether a check between the same two edits found a second rule on this line. The edit may be for that. */
function sharesItsLine(events: SessionEvent[], place: number, finding: Finding): boolean {
  const { rule, file, line, source } = finding;
  const isEdit = (event: SessionEvent): boolean => event.type === 'edit' && isEditOfFile(event, file);
  const end = events.findIndex((event, at) => at > place && isEdit(event));
  return events
    .slice(events.slice(0, place).findLastIndex(isEdit) + 1, end)
    .flatMap((event) => (event.type === 'run' && event.findings) || [])
    .some(
      (other) =>
        other.rule !== rule &&
        (source && other.source ? other.source === source : other.line === line) &&
        path.basename(other.file) === path.basename(file),
    );
}

/** Finds the auto-fix command, if no edit came before it and the check then passed this rule. */
export function findFixCommand(
  events: SessionEvent[],
  place: number,
  finding: Finding,
): string[] | undefined {
  const { mending, next } = splitAtNextCheck(events, place, finding);
  const isMender = (words: string[]): boolean =>
    words[0] !== 'git' &&
    !words.includes('--check') &&
    words.some((word) => /(?:^(?:--)?|:)(?:write|fix|fmt|format|autocorrect)$/.test(word));
  const isEditedByHand = mending.some((event) => event.type === 'edit' && isEditOfFile(event, finding.file));
  const { actions } = events[place] as RunEvent;
  const name = (words: string[]): string =>
    words
      .slice(0, 3)
      .filter((word) => /^[a-z][\w:@-]*$/.test(word))
      .join(' ');
  const isCheckedAgain = mending.some(
    (event) => event.type === 'run' && event.actions.some((words) => actions.map(name).includes(name(words))),
  );
  if (next || isEditedByHand || !isCheckedAgain || actions.some(isMender)) return undefined;
  const firstEdit = mending.findIndex(({ type }) => type === 'edit');
  return mending
    .slice(0, firstEdit < 0 ? undefined : firstEdit)
    .flatMap((event) => (event.type === 'run' && !event.obstacle ? event.actions : []))
    .find(isMender);
}

/** Returns the events up to the next check that reports this rule in this file, and that check. */
function splitAtNextCheck(
  events: SessionEvent[],
  place: number,
  { rule, file }: Finding,
): { mending: SessionEvent[]; next?: RunEvent } {
  const later = events.slice(place + 1, place + 1 + MAX_EVENTS);
  const end = later.findIndex(
    (event) => event.type === 'run' && event.findings?.some((one) => one.rule === rule && one.file === file),
  );
  return end < 0 ? { mending: later } : { mending: later.slice(0, end), next: later[end] as RunEvent };
}

/** A line of a file that the session wrote whole, as its later edits left it. */
function recallLine(earlier: SessionEvent[], { file, line = 0 }: Finding): string | undefined {
  let text: string | undefined;
  for (const event of earlier) {
    if (event.type !== 'edit' || !isEditOfFile(event, file)) continue;
    const { removed = '', added } = event.text ?? {};
    text = removed && added !== undefined ? text?.replace(removed, () => added) : added;
  }
  return text ? splitLines(text)[line - 1]?.trim() : undefined;
}

function diffEditLines({ text }: EditEvent, source = ''): { removed: string[]; added: string[] } {
  // An edit may name only a few characters of the line.
  if (text?.removed && source.includes(text.removed) && !text.added.includes('\n'))
    return { removed: [source], added: [source.replace(text.removed, () => text.added)] };
  const [before = [], after = []] = [text?.removed, text?.added].map((side) =>
    splitLines(side ?? '')
      .map((line) => line.trim())
      .filter(Boolean),
  );
  return { removed: subtractLines(before, after), added: subtractLines(after, before) };
}

function findClosestLine(line: string, candidates: string[]): string | undefined {
  const wordsIn = (text: string): string[] => text.match(/\w+/g) ?? [];
  const words = wordsIn(line);
  const kept = (other: string): number => words.length - subtractLines(words, wordsIn(other)).length;
  const [best] = candidates.toSorted((a, b) => kept(b) - kept(a));
  return best !== undefined && kept(best) >= words.length * SAME_LINE ? best : undefined;
}

/** Cuts both lines down to the part that differs and a little around it. */
function clipToChange(before: string, after: string): Fix {
  if (before.length + after.length <= WHOLE_CHARS) return { before, after };
  const [old = [], changed = []] = [before, after].map(
    (line): string[] => line.match(/[\w.]+\s*|\S\s*/g) ?? [],
  );
  const shared = (a: string[], b: string[]): number => {
    const end = a.findIndex((token, at) => token.trim() !== b[at]?.trim());
    return end < 0 ? a.length : end;
  };
  const start = shared(old, changed);
  const end = shared(old.slice(start).toReversed(), changed.slice(start).toReversed());
  const [head, tail] = [Math.max(0, start - AROUND), Math.max(0, end - AROUND)];
  const cut = (tokens: string[]): string =>
    `${head > 0 ? '…' : ''}${tokens.slice(head, tokens.length - tail).join('')}${tail > 0 ? '…' : ''}`;
  return { before: cut(old), after: cut(changed) };
}
