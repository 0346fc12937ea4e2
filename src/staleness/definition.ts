import { partsOf, WORD } from './fingerprint';

const KEYWORD =
  /\b(?:function\*?|def|defp|fn|fun|func(?: \(.*\))?|sub|class|struct|enum|interface|trait|type|module|const|let|var|val|static|define|table|view)\s+(?:self\.)?$/i;
const NOT_CODE = /^\s*(?:\/\/|\/?\*|#\s|--|import\b|from\b|use\b)/;
/** Strings and comments, which are passed over, and then the marks that can end a definition. */
const MARK =
  /"""[\s\S]*?"""|'''[\s\S]*?'''|"(?:\\.|[^"\\\n])*"|(?<![\w<&])'(?:\\.|[^'\\\n])*'|`[^`]*`|\/\*[\s\S]*?\*\/|(?:\/\/|# ).*|\\.|[[\]{}();\n]/g;
const MAX_MENTIONS = 500;
const MAX_LINE = 500;

/**
 * The text from a symbol's name to the end of its definition, or undefined if the file does not hold the name.
 * It goes by brackets and indentation, and knows no language.
 */
export function definitionOf(text: string, name: string): string | undefined {
  const extent = extentOf(text, name);
  return extent && text.slice(extent.start, extent.end);
}

export function linesOfDefinition(text: string, name: string): { first: number; last: number } | undefined {
  const extent = extentOf(text, name);
  const lineAt = (at: number): number => text.slice(0, at).split('\n').length;
  return extent && { first: lineAt(extent.start), last: lineAt(Math.min(extent.end, text.trimEnd().length)) };
}

function extentOf(text: string, name: string): Extent | undefined {
  let owner: (Extent & { name: string }) | undefined;
  for (const part of partsOf(name)) {
    const start = likeliestMention(text, part.replace(/\(\)$/, ''), owner);
    if (start === undefined) return undefined;
    owner = { name: part, start, end: endOf(text, start) };
  }
  return owner;
}

interface Extent {
  start: number;
  end: number;
}

function likeliestMention(text: string, name: string, owner?: Extent & { name: string }): number | undefined {
  const pattern = new RegExp(`(?<!${WORD})${name.replace(/[^\w]/g, '\\$&')}(?!${WORD})`, 'g');
  const scored = Array.from(text.matchAll(pattern), ({ index }) => index)
    .slice(0, MAX_MENTIONS)
    .map((at) => {
      const before = lineBefore(text, at);
      const after = text.slice(at + name.length, at + name.length + MAX_LINE);
      const isOwned = owner && ((at > owner.start && at < owner.end) || before.includes(owner.name));
      const score = NOT_CODE.test(before) ? -9 : likeness(before, after) + (isOwned ? 2.5 : 0);
      // Of two that look alike, the outer one: the inner is a local of the same name.
      const indent = indentOf(before);
      return { at, score: score - indent / 100 - (indent > 0 && !owner ? 1.5 : 0) };
    });
  return scored.sort((a, b) => b.score - a.score)[0]?.at;
}

/** How much a mention looks like a definition. */
function likeness(before: string, after: string): number {
  if (KEYWORD.test(before)) return 6;
  const startsStatement =
    /^[\w\s.:*&<>[\],"'@#]*$/.test(before) && !/\b(?:return|await|new|if)\b/.test(before);
  const hasBody = /^(?:<.*>)?\s*\((?:[^()]|\([^()]*\))*\)[^;=(){\n]*\s*\{/.test(after);
  return startsStatement && (hasBody || /^["'?]?\s*(?:=(?!=)|:(?!:)|\{)/.test(after)) ? 5 : 0;
}

function endOf(text: string, start: number, countBrackets = true): number {
  const indent = indentOf(lineBefore(text, start));
  let depth = 0;
  for (const { 0: mark, index } of text.slice(start).matchAll(MARK)) {
    if (mark.length > 1) continue;
    if (countBrackets) depth += Number('[{('.includes(mark)) - Number(']})'.includes(mark));
    if (depth < 0 || (depth === 0 && countBrackets && mark === ';')) return start + index;
    if (depth > 0 || mark !== '\n') continue;
    const [, space = '', next = ''] = /^([ \t]*)(\S+)/m.exec(text.slice(start + index + 1)) ?? [];
    const goesOn = space.length === indent && /^(?:[{})]|end\b|where\b)/.test(next);
    if (space.length <= indent && !goesOn) return start + index;
  }
  // A bracket in a regular expression, say, was never closed.
  return depth > 0 ? endOf(text, start, false) : text.length;
}

function lineBefore(text: string, at: number): string {
  return (
    text
      .slice(Math.max(0, at - MAX_LINE), at)
      .split('\n')
      .at(-1) ?? ''
  );
}

function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}
