import fs from 'node:fs';
import { readBlobTexts } from '../../base/git/blobs';
import { readFileStats } from '../../base/git/diff';
import { addTo, sumBy } from '../../base/util/collections';
import { hashText, splitLines } from '../../base/util/text';
import type { EditEvent } from '../transcripts/session';
import { replayEdits } from './credit';
import { stripFormatting } from './reformatted';

/* git sees no rename of a file that it never held, so an agent's new file is followed by its content. */

const MAX_FILES = 200;
const MAX_LINES = 5_000;
const MARKS_PER_FILE = 4;
/** A formatter is likely to break a longer line. */
const MAX_MARK_CHARS = 60;

/** The files that a commit created, each as its squeezed lines. */
type NewFiles = Map<string, string[]>;

const stripLines = (text = ''): string[] => splitLines(text).map(stripFormatting).filter(Boolean);

export function readNewFiles(root: string, sha: string, among: Set<string>): NewFiles {
  const files = readFileStats(root, sha)
    .filter(
      ({ file, added, blobs }) => among.has(file) && added && added <= MAX_LINES && /^0+$/.test(blobs.before),
    )
    .slice(0, MAX_FILES);
  const ids = files.map(({ blobs }) => blobs.after);
  const texts = readBlobTexts(root, ids);
  return new Map(files.map(({ file }, i) => [file, stripLines(texts[i])]));
}

/** Hashes a few lines of each file that was written whole. They tell a commit which sessions to reread. */
export function markWrittenFiles(edits: EditEvent[]): string[] {
  const written = new Map(
    edits.flatMap(({ path, text }) => (text && !text.removed ? [[path, text.added]] : [])),
  );
  const rank = ({ length }: string): number => (length > MAX_MARK_CHARS ? 0 : length);
  return [...written.values()].flatMap((text) =>
    stripLines(text)
      .sort((a, b) => rank(b) - rank(a))
      .slice(0, MARKS_PER_FILE)
      .map((line) => hashText(line)),
  );
}

/** Lists every mark that one of these files could have. */
export function markNewFiles(files: NewFiles): Set<string> {
  return new Set([...files.values()].flat().map((line) => hashText(line)));
}

/** Maps each edited path that is gone to the new file that is at least half the same, as git would. */
export function findRenames(edits: EditEvent[], newFiles: () => NewFiles): Map<string, string> {
  const byPath = new Map<string, EditEvent[]>();
  for (const edit of edits) addTo(byPath, edit.path, edit);
  const renames = new Map<string, string>();
  for (const [path, its] of byPath) {
    if (fs.existsSync(path) || newFiles().size === 0) continue;
    const texts = its.flatMap(({ text }) => (text ? { ...text, by: '' } : []));
    const lines = stripLines(replayEdits('', texts).text);
    let best = 0.5;
    for (const [file, committed] of newFiles()) {
      const share = measureLikeness(lines, committed.join(''), best);
      if (share <= best) continue;
      best = share;
      renames.set(path, file);
    }
  }
  return renames;
}

/** The share of the larger text that both have. Texts whose sizes rule out `least` are not compared. */
function measureLikeness(lines: string[], whole: string, least: number): number {
  const size = sumBy(lines, ({ length }) => length);
  const larger = Math.max(size, whole.length, 1);
  if (Math.min(size, whole.length) / larger <= least) return 0;
  return sumBy(lines, (line) => (whole.includes(line) ? line.length : 0)) / larger;
}
