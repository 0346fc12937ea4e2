/* The one place that finds fenced code in markdown. Hooks use it too, so it needs no parser. */

const FENCE = /^([ \t>]*(?:(?:[-*+]|\d+[.)]) +)?)(`{3,}(?!.*`)|~{3,})(.*)/;

/** A block of fenced code, by the positions of its lines. */
export interface Fence {
  first: number;
  /** The closing line, or the text's last if nothing closes it. */
  last: number;
  isClosed: boolean;
  /** A line that would close it. */
  closing: string;
}

export function findFences(lines: readonly string[]): Fence[] {
  const fences: Fence[] = [];
  let open: Fence | undefined;
  lines.forEach((line, at) => {
    // A fence in a quote or a list ends with it.
    if (open && /^(?:\s*>|\t| {4})/.test(open.closing) && /^[^\s>]/.test(line)) {
      Object.assign(open, { last: at - 1, isClosed: true });
      open = undefined;
    }
    const [, prefix = '', marks, rest] = FENCE.exec(line) ?? [];
    if (!marks) return;
    const closing = prefix.replace(/[^\s>]/g, ' ') + marks;
    if (!open) {
      open = { first: at, last: lines.length - 1, isClosed: false, closing };
      fences.push(open);
    } else if (!rest?.trim() && isClosingFence(prefix, marks, open)) {
      Object.assign(open, { last: at, isClosed: true });
      open = undefined;
    }
  });
  return fences;
}

/** Marks that are quoted, listed or indented further than the opening ones are part of the code. */
function isClosingFence(prefix: string, marks: string, { closing }: Fence): boolean {
  const indent = closing.search(/[`~]/);
  return (
    marks.startsWith(closing.slice(indent)) &&
    prefix.length < indent + 4 &&
    prefix.trim() === closing.slice(0, indent).trim()
  );
}

/** Replaces each fenced block with what `replace` returns for its lines, which include the fence's own. */
export function replaceFences(markdown: string, replace: (lines: string[], fence: Fence) => string): string {
  const lines = markdown.split('\n');
  const parts: string[][] = [];
  let next = 0;
  for (const fence of findFences(lines)) {
    parts.push(lines.slice(next, fence.first), [replace(lines.slice(fence.first, fence.last + 1), fence)]);
    next = fence.last + 1;
  }
  return [...parts, lines.slice(next)].flat().join('\n');
}

/** Replaces fenced code with spaces, so that all else keeps its offset. An unclosed fence is kept. */
export function blankFences(markdown: string): string {
  return replaceFences(markdown, (lines, { isClosed }) =>
    lines.map((line) => (isClosed ? ' '.repeat(line.length) : line)).join('\n'),
  );
}

/** The markdown without its fenced code, closed or not. */
export function dropFences(markdown: string): string {
  return replaceFences(markdown, () => '');
}

/** The markdown with its last fence closed, so that what is put after it is not taken for code. */
export function closeFence(markdown: string): string {
  const last = findFences(markdown.split(/\r\n?|\n/)).at(-1);
  return last && !last.isClosed ? `${markdown}\n${last.closing}` : markdown;
}

/** The code in a text that is one fenced block. Any other text is given back as it is. */
export function unwrapFence(text: string): string {
  const lines = text.trim().split('\n');
  const [fence] = findFences(lines);
  return fence?.first === 0 && fence.last === lines.length - 1
    ? lines.slice(1, fence.isClosed ? -1 : undefined).join('\n')
    : text;
}
