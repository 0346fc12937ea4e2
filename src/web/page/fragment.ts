/* Finds the part of a markdown document that an address names after its `#`. */

import type { Token } from 'markdown-it';

/** Lines counted from 0, without the last one, as markdown-it gives them. */
type Lines = [from: number, to: number];

export function toLineFragment({ startLine, endLine }: { startLine: number; endLine: number }): string {
  return `L${startLine}-L${endLine}`;
}

/** Sets `data-target` on the outermost blocks that lie in the part. */
export function markFragment(tokens: Token[], fragment: string, firstLine: number): void {
  const [, first, last = first] = /^L(\d+)(?:-L(\d+))?$/.exec(fragment) ?? [];
  const lines: Lines | undefined = first
    ? [Number(first) - firstLine, Number(last) - firstLine + 1]
    : findHeading(tokens, fragment.toLowerCase());
  if (!lines) return;
  let markedTo = 0;
  for (const [at, token] of tokens.entries()) {
    const [from, to] = token.map ?? [0, 0];
    if (token.hidden || token.type === 'inline' || from < markedTo || to <= lines[0] || from >= lines[1])
      continue;
    // A list or its item counts the blank line after it.
    const isInside = from >= lines[0] && to <= lines[1] + 1;
    const holdsBlocks = token.nesting === 1 && tokens[at + 1]?.type !== 'inline' && !tokens[at + 1]?.hidden;
    if (holdsBlocks && !isInside) continue;
    token.attrSet('data-target', '');
    markedTo = to;
  }
}

/** Anchors are spelled as on GitHub, where a repeated heading gets a number. */
function findHeading(tokens: Token[], anchor: string): Lines | undefined {
  const counts = new Map<string, number>();
  for (const [at, { type, map }] of tokens.entries()) {
    if (type !== 'heading_open' || !map || !anchor) continue;
    const name = readPlainText(tokens[at + 1])
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-');
    const count = counts.get(name) ?? 0;
    if (anchor === (count > 0 ? `${name}-${count}` : name)) return map;
    counts.set(name, count + 1);
  }
  return undefined;
}

export function readPlainText(inline: Token | undefined): string {
  return (inline?.children ?? []).map(({ content }) => content).join('');
}
