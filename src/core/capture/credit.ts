import type { AddedLine } from '../../base/git/diff';
import { addTo } from '../../base/util/collections';
import { splitLines } from '../../base/util/text';
import { subtractLines } from '../transcripts/change';
import { creditReformatted, type LineCredits, type ReplayedFile } from './reformatted';

/** One edit of a file, in full, and the `agent/model` that made it. */
export interface AttributedEdit {
  by: string;
  removed: string;
  added: string;
}

const normalise = (text: string): string => text.replace(/^\ufeff/, '').replaceAll('\r\n', '\n');
const trimmedLines = (text: string): string[] => splitLines(text).map((line) => line.trim());

/**
 * Replays edits on a file's old text to learn the whole lines that they made, since an edit may name only one
 * word. A person's edits in between are unknown, so the text is a guess, which `creditLines` checks.
 */
export function replayEdits(
  original: string,
  edits: AttributedEdit[],
  credits: LineCredits = new Map(),
): ReplayedFile {
  const start = normalise(original);
  let text = start;
  for (const edit of edits) {
    const [removed, added] = [normalise(edit.removed), normalise(edit.added)];
    // The earlier edits may have been thrown away.
    if (removed && !text.includes(removed) && start.includes(removed)) text = start;
    const step = removed ? replaceIn(text, removed, added) : rewriteOrAppend(text, added);
    const [before, after] = [trimmedLines(step.before), trimmedLines(step.after)];
    for (const line of subtractLines(before, after)) credits.get(line)?.pop();
    for (const line of subtractLines(after, before)) addTo(credits, line, edit.by);
    text = step.text;
  }
  return { text, credits };
}

/** The file after one edit, and the whole lines that the edit changed, before and after. */
interface ReplayStep {
  text: string;
  before: string;
  after: string;
}

function replaceIn(text: string, removed: string, added: string): ReplayStep {
  const first = text.indexOf(removed);
  if (first < 0) return { text: `${text}\n${added}`, before: removed, after: added };
  // Whole lines are replaced once. A fragment that occurs twice can only have been replaced everywhere.
  const aligned = `\n${text}\n`.indexOf(`\n${removed.replace(/\n$/, '')}\n`);
  const [from, last] = aligned >= 0 ? [aligned, aligned] : [first, text.lastIndexOf(removed)];
  const start = from === 0 ? 0 : text.lastIndexOf('\n', from - 1) + 1;
  const lineEnd = text.indexOf('\n', last + removed.length);
  const end = lineEnd < 0 ? text.length : lineEnd + 1;
  const before = text.slice(start, end);
  const after = aligned >= 0 ? before.replace(removed, () => added) : before.replaceAll(removed, () => added);
  return { text: text.slice(0, start) + after + text.slice(end), before, after };
}

/** Text that replaces nothing is the whole new file if it holds half of the old one, or else an addition. */
function rewriteOrAppend(text: string, added: string): ReplayStep {
  const old = trimmedLines(text);
  const isWhole = 2 * subtractLines(old, trimmedLines(added)).length <= old.length;
  return isWhole
    ? { text: added, before: text, after: added }
    : { text: `${text}\n${added}`, before: '', after: added };
}

/** Maps the number of each line that the commit really added to the agent that wrote it, if one did. */
export function creditLines(added: AddedLine[], replayed: ReplayedFile): Map<number, string> {
  const { credits } = replayed;
  const copies = new Map<string, number>();
  for (const { text } of added) copies.set(text.trim(), (copies.get(text.trim()) ?? 0) + 1);
  const certain = added.filter(
    ({ text }) => (credits.get(text.trim())?.length ?? 0) >= (copies.get(text.trim()) ?? 0),
  );
  const writers = new Map<number, string>();
  const take = ({ number, text }: AddedLine): void => {
    const by = writers.has(number) ? undefined : credits.get(text.trim())?.shift();
    if (by) writers.set(number, by);
  };
  certain.forEach(take);
  // Where the commit has more copies of a line than the agent wrote, credit those next to its other lines.
  const takeNeighbours = (): void => {
    for (const line of added) if (writers.has(line.number - 1)) take(line);
    for (const line of added.toReversed()) if (writers.has(line.number + 1)) take(line);
  };
  takeNeighbours();
  creditReformatted(added, replayed, writers);
  takeNeighbours();
  return writers;
}
