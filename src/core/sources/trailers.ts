import { replaceFences } from '../../base/util/fences';

/** One `Key: value` of a commit message. The key is spelled as in `TRAILER_KEYS`. */
export interface Trailer {
  key: string;
  value: string;
}

/** The trailers that are wisdom, and the kind of each. The first for a kind is the one that heed writes. */
export const WISDOM_TRAILERS: Record<string, string> = {
  Gotcha: 'gotcha',
  Decision: 'decision',
  'Dead-end': 'dead-end',
  Insight: 'insight',
  Todo: 'todo',
  Constraint: 'gotcha',
  Directive: 'gotcha',
  Rejected: 'dead-end',
};

/** The Lore protocol's remarks on the commit itself. */
export const REMARK_TRAILERS = ['Tested', 'Not-tested', 'Confidence', 'Scope-risk', 'Reversibility'];
export const LINK_TRAILERS = ['Supersedes', 'Depends-on', 'Related'];

export const TRAILER_KEYS = [
  ...Object.keys(WISDOM_TRAILERS),
  ...REMARK_TRAILERS,
  ...LINK_TRAILERS,
  'Lore-id',
];

const KNOWN = new Map(TRAILER_KEYS.map((key) => [key.toLowerCase(), key]));
const TRAILER = /^([A-Za-z][\w-]*)[ \t]*:(?!\/\/)\s*(.*)$/;

export interface CommitMessage {
  /** What is left without any trailers. */
  prose: string;
  /** One list for each message in it: a squash holds several. */
  blocks: Trailer[][];
}

/**
 * git reads trailers only in the last paragraph. A squash leaves its commits' trailers in the middle, so here
 * they count wherever they open or end a paragraph.
 */
export function parseCommitMessage(body: string): CommitMessage {
  const blocks: Trailer[][] = [];
  const prose: string[] = [];
  let isInBlock = false;
  for (const lines of splitParagraphs(body)) {
    const start = lines.findIndex((_, at) => isTrailerStart(lines, at));
    if (start !== 0) prose.push(lines.slice(0, start < 0 ? undefined : start).join('\n'));
    if (start >= 0 && (start > 0 || !isInBlock)) blocks.push([]);
    if (start >= 0) blocks.at(-1)?.push(...parseTrailers(lines.slice(start)));
    isInBlock = start >= 0;
  }
  return { prose: prose.join('\n\n'), blocks: blocks.filter((block) => block.length > 0) };
}

function splitParagraphs(body: string): string[][] {
  const text = body.replace(/\r\n?/g, '\n');
  // `git merge --squash` quotes each message as `git log` shows it.
  const isSquash = /^commit [0-9a-f]{40,64}\n(?:Merge: .*\n)?Author: /m.test(text);
  const message = isSquash ? text.replace(/^commit \w+\n(?:\w+: .*\n)+|^ {4}/gm, '') : text;
  // A line of code must not pass for a trailer.
  return replaceFences(message, (lines, { isClosed }) =>
    lines.map((line) => (isClosed ? line.replace(/^(?=\w)/, ' ') : line)).join('\n'),
  )
    .split(/\n\s*\n/)
    .map((paragraph) => paragraph.replace(/^\n+/, '').trimEnd().split('\n'))
    .filter(([first]) => first);
}

function isTrailerStart(lines: string[], at: number): boolean {
  const [, key = '', value] = TRAILER.exec(lines[at] ?? '') ?? [];
  // A key alone above a list is a heading, as in a pull request's description that a squash has kept.
  if (!value && /^\s*(?:[-*+]|\d+\.) /.test(lines[at + 1] ?? '')) return false;
  if (!KNOWN.has(key.toLowerCase()) && !/-(?:by|id)$/i.test(key)) return false;
  // Further down, it may be a sentence that happens to wrap before "decision:".
  return (
    at === 0 ||
    (/^[A-Z]/.test(key) && lines.slice(at).every((line) => TRAILER.test(line) || /^\s/.test(line)))
  );
}

/** A line that is not a trailer continues the one before it, whether or not it is indented. */
function parseTrailers(lines: string[]): Trailer[] {
  const all: Trailer[] = [];
  for (const line of lines) {
    const [, key = '', value = ''] = TRAILER.exec(line) ?? [];
    const last = all.at(-1);
    if (KNOWN.has(key.toLowerCase()) || /^[A-Z]|-/.test(key))
      all.push({ key: KNOWN.get(key.toLowerCase()) ?? '', value });
    else if (last && !line.startsWith('(cherry picked from ')) last.value += ` ${line.trim()}`;
  }
  return all.map(({ key, value }) => ({ key, value: value.trim() })).filter(({ key, value }) => key && value);
}

export function trailerValues(trailers: Trailer[], ...keys: string[]): string[] {
  return trailers.flatMap(({ key, value }) => (keys.includes(key) ? [value] : []));
}

/** The end of a trailer that was exported from an entry. It keeps the two from counting twice. */
export const EXPORT_SUFFIX = / \(heed ([a-z][a-z2-7]{11})\)$/;

/** A trailer's value as a sentence. The Lore protocol writes `alternative | reason`. */
export function wisdomText({ key, value }: Trailer): string {
  const text = value.replace(EXPORT_SUFFIX, '');
  return key === 'Rejected' ? text.replace(/\s*\|\s*/, ': ') : text;
}

/** Formats a trailer as one line, so that its value cannot start another. */
export function formatTrailer({ key, value }: Trailer): string {
  return `${key}: ${value.replace(/[\s\p{Cc}]+/gu, ' ').trim()}`;
}

const SIGNATURE = /^[^\w\n]*Generated with .*$/gim;

/** What a message's body says in its own words: no trailers, and no tool's signature. */
export function readMessageProse(body: string): string {
  const paragraphs = splitParagraphs(body.replace(SIGNATURE, ''));
  const prose = paragraphs.filter((lines, i) => !isTrailerBlock(lines, i === paragraphs.length - 1));
  return parseCommitMessage(prose.map((lines) => lines.join('\n')).join('\n\n')).prose.trim();
}

/**
 * git takes a last paragraph of only `Key: value` lines for trailers, whatever the keys. Further up, where a
 * squash leaves them, only a hyphenated key with a one-word value tells a trailer from a sentence.
 */
function isTrailerBlock(lines: string[], isLast: boolean): boolean {
  const shape = isLast ? /^[a-z][\w-]*[ \t]*:(?!\/\/)\s*\S/i : /^[A-Z]\w*(?:-\w+)+: \S+$/;
  const isTrailer = (line: string, at: number): boolean =>
    shape.test(line) || line.startsWith('(cherry picked from ') || (at > 0 && /^\s/.test(line));
  return lines.every(isTrailer);
}
