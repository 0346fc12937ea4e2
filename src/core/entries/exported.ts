import { findFences } from '../../base/util/fences';
import type { TextProblem } from '../../base/util/problem';
import { hashText } from '../../base/util/text';

/* heed marks its own exports: a file that is all heed's has a seal, and a person's file has a block. */

export const BLOCK_BEGIN = '<!-- heed:begin -->';
export const BLOCK_END = '<!-- heed:end -->';

const SEAL = /^<!-- heed:export (\w+)\b.*-->[ \t]*$/m;
const DIGEST = /^<!-- heed:entry (\w+) -->/gm;
const MARK = /^[ \t]*<!--\s*heed:(begin|end|entry|note)\b(.*-->)?/;

export interface ManagedBlock {
  /** Offsets of the first marker and of the end of the last one's line, without its line break. */
  start: number;
  end: number;
  /** What is wrong with the markers, if they are not one of each, in order. */
  damage?: string;
}

/** This mark says which entry the text above it came from, as that entry was when it was exported. */
export const digestMark = (digest: string): string => `<!-- heed:entry ${digest} -->`;

/** An entry's text can quote a mark, and must not act as one. */
export function escapeMarks(text: string): string {
  return text.replace(/^([ \t]*<!--\s*heed):/gm, '$1 :');
}

/** Only letters and digits count, so that neither a formatter nor git's line ends break a seal. */
function computeSeal(text: string): string {
  return hashText(text.replace(/[^\p{L}\p{N}]+/gu, ''));
}

/** Builds a file that is all heed's, with its seal. `head` is its frontmatter, if it has any. */
export function sealFile(head: string, body: string, origin: string): string {
  const note = `Generated from ${origin.replace(/[\s<>]+/g, ' ')}. Change that, then run heed export again.`;
  return `${head}<!-- heed:export ${computeSeal(head + body)} ${note} -->\n\n${body}`;
}

/** Returns undefined for a file that heed did not write. */
export function checkSeal(text: string): 'intact' | 'edited' | undefined {
  const match = SEAL.exec(text);
  // A seal comes first, or straight after the frontmatter. Anywhere else it is only being quoted.
  if (!match || !/^\s*(?:---\n(?:(?!---).*\n)*---\s*)?$/.test(text.slice(0, match.index))) return undefined;
  return computeSeal(text.replace(SEAL, '')) === match[1] ? 'intact' : 'edited';
}

export const EDITED_EXPORT: TextProblem = {
  code: 'export-edited',
  cause: 'heed exported it, and it has been edited since',
  fix: 'Make the change in its entry and delete this file; or rename it and delete its heed: comments, to keep it as your own.',
};

/** Finds heed's block in text with any line ends. Markers in a person's code fence are only an example. */
export function findManagedBlock(text: string): ManagedBlock | undefined {
  if (!text.includes('heed:')) return undefined;
  const lines = Array.from(text.matchAll(/([^\r\n]*)(?:\r*\n|\r|$)/g), ({ 1: line = '', index }) => ({
    line,
    index,
  }));
  const marks: { kind: string; number: number; start: number; end: number; isWhole: boolean }[] = [];
  const fences = findFences(lines.map(({ line }) => line)).filter(({ isClosed }) => isClosed);
  for (const [i, { line, index }] of lines.entries()) {
    const [whole, kind, closed] = MARK.exec(line) ?? [];
    const isOutside = (marks.at(-1)?.kind ?? 'end') === 'end';
    if (!kind || (isOutside && fences.some(({ first, last }) => first < i && i < last))) continue;
    const isWhole = Boolean(closed) && whole === line.trimEnd();
    marks.push({ kind, number: i + 1, start: index, end: index + line.length, isWhole });
  }
  const [first, last] = [marks[0], marks.at(-1)];
  if (!first || !last) return undefined;
  const those = (kind: string): typeof marks => marks.filter((mark) => mark.kind === kind);
  const faultOf = (kind: string, marker: string, place: typeof first): string | undefined => {
    const [one, other] = those(kind);
    if (!one) return `${marker} is missing`;
    if (other) return `${marker} stands on both line ${one.number} and line ${other.number}`;
    if (!one.isWhole) return `line ${one.number} should hold ${marker} and nothing else`;
    return one === place ? undefined : `${marker} on line ${one.number} is out of order`;
  };
  return {
    start: first.start,
    end: last.end,
    damage: faultOf('begin', BLOCK_BEGIN, first) ?? faultOf('end', BLOCK_END, last),
  };
}

export function describeBlockDamage(damage: string): TextProblem {
  return {
    code: 'export-damaged',
    cause: `the markers of heed's block are damaged: ${damage}`,
    fix: `Put one ${BLOCK_BEGIN} line above the block and one ${BLOCK_END} line below it, or delete the whole block.`,
  };
}

export interface ExportSplit {
  /** What a person wrote, with its line numbers preserved. */
  own: string;
  /** The digests of the entries that heed exported to the file. */
  digests: string[];
  isBlock: boolean;
  faults: TextProblem[];
}

/** Separates the person's text from what heed exported, which must not be read back as new entries. */
export function splitExported(text: string): ExportSplit {
  const digestsIn = (part: string): string[] =>
    Array.from(part.matchAll(DIGEST), ([, digest = '']) => digest);
  const seal = checkSeal(text);
  if (seal === 'intact') return { own: '', digests: digestsIn(text), isBlock: false, faults: [] };
  if (seal) return { own: '', digests: [], isBlock: false, faults: [EDITED_EXPORT] };
  const block = findManagedBlock(text);
  if (!block) return { own: text, digests: [], isBlock: false, faults: [] };
  const { start, end, damage } = block;
  const exported = text.slice(start, end);
  return {
    own: text.slice(0, start) + exported.replace(/[^\n]+/g, '') + text.slice(end),
    digests: digestsIn(exported),
    isBlock: true,
    faults: damage ? [describeBlockDamage(damage)] : [],
  };
}
