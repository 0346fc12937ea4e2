import { splitQualifiedName, WORD_CHAR } from './fingerprint';

const KEYWORD =
  /\b(?:function\*?|def|defp|fn|fun|func(?: \(.*\))?|sub|class|struct|enum|interface|trait|type|module|const|let|var|val|static|define|table|view)\s+(?:self\.)?$/i;
const NOT_CODE = /^\s*(?:\/\/|\/?\*|#\s|--|import\b|from\b|use\b)/;
/** Matches strings, regular expressions and comments, to skip them, or a mark that can end a definition. */
const MARK =
  /"""[\s\S]*?"""|'''[\s\S]*?'''|"(?:\\.|[^"\\\n])*"|(?<![\w<&])'(?:\\.|[^'\\\n])*'|`[^`]*`|\/\*[\s\S]*?\*\/|(?:\/\/|# ).*|\/(?<=(?:[=(,:!&|?]|return) ?\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\/|\\.|[[\]{}();\n]/g;
const COMMENT = /^\s*(?:\/\/|\/\*|\* |# )/;
/** The next line of code. A comment may stand at any indentation. */
const NEXT_LINE = /^(?![ \t]*(?:\/\/|# )|#)([ \t]*)(\S+)/m;
const DECORATOR = /^\s*(?:@\w|#\[|\[[A-Z].*\]\s*$)/;
const MAX_MENTIONS = 500;
const MAX_LINE = 500;

/**
 * Returns the text from a symbol's name to the end of its definition, or undefined if the name is absent.
 * It goes by brackets and indentation, and knows no language.
 */
export function findDefinitionText(text: string, name: string): string | undefined {
  const extent = findExtent(text, name);
  return extent && text.slice(extent.start, extent.end);
}

/** Returns the first and last lines of a definition, including the decorators above it. */
export function findDefinitionLines(text: string, name: string): { first: number; last: number } | undefined {
  const extent = findExtent(text, name);
  if (!extent) return undefined;
  const above = linesAbove(text, extent.start);
  const last = linesAbove(text, Math.min(extent.end, text.trimEnd().length)).length + 1;
  return { first: above.findLastIndex((line) => !DECORATOR.test(line)) + 2, last };
}

/** Whether anything but a comment still holds the symbol's name. */
export function isNamedInCode(text: string, name: string): boolean {
  return findMentions(text, splitQualifiedName(name).at(-1) ?? '').some(
    (at) => !COMMENT.test(lineBefore(text, at)),
  );
}

interface Extent {
  start: number;
  end: number;
}

type Owner = Extent & { name: string };

function findExtent(text: string, name: string): Extent | undefined {
  let owner: Owner | undefined;
  for (const part of splitQualifiedName(name)) {
    const [start, ...equals] = likeliestMentions(text, part, owner);
    if (start === undefined) return undefined;
    let end = findDefinitionEnd(text, start);
    // Overloads, or a getter and its setter, are one symbol.
    for (const next of equals)
      if (next > end && isOnlyPreamble(text.slice(end + 1, next))) end = findDefinitionEnd(text, next);
    owner = { name: part, start, end };
  }
  return owner;
}

function isOnlyPreamble(between: string): boolean {
  return linesAbove(between).every((line) => !line.trim() || NOT_CODE.test(line) || DECORATOR.test(line));
}

function findMentions(text: string, name: string): number[] {
  const pattern = new RegExp(`(?<!${WORD_CHAR})${name.replace(/[^\w]/g, '\\$&')}(?!${WORD_CHAR})`, 'g');
  return Array.from(text.matchAll(pattern), ({ index }) => index).slice(0, MAX_MENTIONS);
}

/** The mentions that look most like the name's definition, in order. */
function likeliestMentions(text: string, name: string, owner?: Owner): number[] {
  const scored = findMentions(text, name).map((at) => {
    const before = lineBefore(text, at);
    const like = scoreAsDefinition(before, text.slice(at + name.length, at + MAX_LINE));
    const isOwned =
      owner &&
      ((at > owner.start && at < owner.end) ||
        findMentions(like > 0 ? `${findBlockHeader(text, at)} ${before}` : before, owner.name).length > 0);
    // Inside a type, a keyword as often marks a local as a member, so it only breaks a tie.
    const score = NOT_CODE.test(before) ? -9 : (owner ? Math.min(like, 5.005) : like) + (isOwned ? 2.5 : 0);
    // Of two that look alike, the outer one wins, since the inner is a local of the same name.
    const indent = indentWidth(before);
    return { at, score: score - indent / 100 - (indent > 0 && !owner ? 1.5 : 0) };
  });
  const best = Math.max(...scored.map(({ score }) => score));
  return scored.filter(({ score }) => score === best).map(({ at }) => at);
}

/** Finds the line that opens the enclosing block, such as `impl Cart {`. It may be far from the type. */
function findBlockHeader(text: string, at: number): string {
  const indent = indentWidth(lineBefore(text, at));
  for (let end = at; indent > 0 && end > 0; ) {
    end = text.lastIndexOf('\n', end - 1);
    const line = lineBefore(text, Math.max(0, end));
    if (indentWidth(line) < indent && /^\s*(?!where\b)\w/.test(line)) return line;
  }
  return '';
}

function scoreAsDefinition(before: string, after: string): number {
  if (KEYWORD.test(before)) return 6;
  const startsStatement =
    /^[\w\s.:*&<>[\],"'@#]*$/.test(before) && !/\b(?:return|await|new|if)\b/.test(before);
  const hasBody = /^(?:<.*>)?\s*\((?:[^()]|\([^()]*\))*\)[^;=(){\n]*\s*\{/.test(after);
  return startsStatement && (hasBody || /^["'?]?\s*(?:=(?!=)|:(?!:)|\{)/.test(after)) ? 5 : 0;
}

function findDefinitionEnd(text: string, start: number, countBrackets = true): number {
  const indent = indentWidth(lineBefore(text, start));
  let depth = 0;
  let isOneStatement = countBrackets;
  for (const { 0: mark, index } of text.slice(start).matchAll(MARK)) {
    if (mark.length > 1) continue;
    if (countBrackets) depth += Number('[{('.includes(mark)) - Number(']})'.includes(mark));
    if (depth < 0 || (depth === 0 && isOneStatement && mark === ';')) return start + index;
    if (depth > 0 || mark !== '\n') continue;
    const [, space = '', next = ''] = NEXT_LINE.exec(text.slice(start + index + 1)) ?? [];
    const goesOn = space.length === indent && /^(?:[{})]|end\b|where\b)/.test(next);
    if (space.length <= indent && !goesOn) return start + index;
    isOneStatement = false;
  }
  // A bracket in a regular expression, say, was never closed.
  return depth > 0 ? findDefinitionEnd(text, start, false) : text.length;
}

function lineBefore(text: string, at: number): string {
  const before = text.slice(Math.max(0, at - MAX_LINE), at);
  return before.slice(before.lastIndexOf('\n') + 1);
}

function linesAbove(text: string, at = text.length): string[] {
  return text.slice(0, at).split('\n').slice(0, -1);
}

function indentWidth(line: string): number {
  return line.length - line.trimStart().length;
}
