import yaml from 'js-yaml';
import type { TextProblem } from '../../base/util/problem';

interface KeyLines {
  /** Undefined for comments and stray lines. */
  key?: string;
  text: string;
}

const KEY = /^["']?([A-Za-z_$][\w .$-]*?)["']?[ \t]*:(?!\/\/)/;
/** Lines longer than this are written as one item a line. */
const LINE_WIDTH = 100;
/** Only heed reads a summary's bookkeeping keys, so each takes one line of a diff however long it is. */
const ONE_LINE_KEYS = ['files', 'sessions', 'work'];

/** A block's lines, grouped by the top-level key they belong to. */
export function splitKeys(block: string): KeyLines[] {
  const groups: KeyLines[] = [];
  for (const line of block.match(/[^\n]*\n|[^\n]+/g) ?? []) {
    const key = KEY.exec(line)?.[1];
    const last = groups.at(-1);
    if (key === undefined && last) last.text += line;
    else groups.push({ key, text: line });
  }
  return groups;
}

/**
 * Reads each key on its own: as YAML if it is YAML, and otherwise as its author meant it.
 * Most rule files in the wild are not valid YAML, since `globs: *.ts` names an alias.
 */
export function readYaml(block: string, faults: TextProblem[]): Record<string, unknown> {
  const data: Record<string, unknown> = {};
  for (const { key, text } of splitKeys(dedent(block.replace(/\u00a0/g, ' ')))) {
    if (key === undefined || key === '__proto__') continue;
    const value = text.replace(KEY, '');
    data[key] =
      key === 'tags' && /^\s*#\S/.test(value)
        ? value.trim()
        : (parseStrictly(value) ?? parseLeniently(value));
    if (data[key] !== undefined) continue;
    const cause = `the list after \`${key}:\` is never closed`;
    faults.push({ code: 'list-unclosed', key, cause, fix: 'End it with `]`.' });
  }
  return data;
}

function dedent(block: string): string {
  const indent = /^\n*([ \t]*)/.exec(block)?.[1];
  return indent ? block.replace(new RegExp(`^${indent}`, 'gm'), '') : block;
}

function parseStrictly(value: string): unknown {
  // `!dist/**` is a negated glob here, never a YAML tag; and anchors could expand without end.
  const unquoted = value.replace(/"(?:[^"\\]|\\.)*"|'[^']*'/g, '""');
  if (/(?:^\s*(?:- +)?|[[{,:] *)[!&]/m.test(unquoted) && !/^\s*[|>]/.test(value)) return undefined;
  try {
    const parsed = yaml.load(`key: ${value}`, { schema: yaml.FAILSAFE_SCHEMA }) as { key: unknown };
    // `{a,b}` alone is a glob that YAML would read as a mapping without values.
    return /^\s*\{[^:]*\}\s*$/.test(value) ? undefined : (parsed.key ?? '');
  } catch {
    return undefined;
  }
}

function parseLeniently(value: string): string | string[] | undefined {
  const lines = value
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !line.startsWith('#'));
  if (lines.length > 0 && lines.every((line) => /^-(\s|$)/.test(line)))
    return lines.map((line) => parseScalar(line.slice(1)));
  const text = lines.map(withoutComment).join(' ');
  if (!text.startsWith('[') || text.startsWith('[[')) return parseScalar(text);
  if (text.endsWith(']')) return splitList(text.slice(1, -1));
  return text.includes(']') ? text : undefined;
}

function withoutComment(text: string): string {
  return /^(["']).*\1$/.test(text) ? text : text.replace(/\s+#\s.*$/, '');
}

function parseScalar(text: string): string {
  const value = withoutComment(text.trim());
  return /^["'“‘].*["'”’]$/.test(value) && !/["'”’]\s*,\s*["'“‘]/.test(value) ? value.slice(1, -1) : value;
}

/** Splits at commas and bars that are outside quotes, braces and brackets. */
export function splitList(text: string): string[] {
  const items = [''];
  let depth = 0;
  let quote = '';
  for (const char of text) {
    const item = items.at(-1) ?? '';
    if (quote) quote = char === quote ? '' : quote;
    else if (!item.trim() && `"'`.includes(char)) quote = char;
    else if ('{[('.includes(char)) depth++;
    else if ('}])'.includes(char)) depth = Math.max(0, depth - 1);
    else if (depth === 0 && ',|'.includes(char)) {
      items.push('');
      continue;
    }
    items[items.length - 1] = item + char;
  }
  return items.map(parseScalar).filter(Boolean);
}

/** Strict YAML that any tool can read. Empty values are left out. */
export function writeYaml(data: Record<string, unknown>): string {
  return Object.entries(data)
    .filter(
      ([, value]) => value !== undefined && value !== '' && !(Array.isArray(value) && value.length === 0),
    )
    .map(([key, value]) => {
      const line = dump({ [key]: value }, 1);
      const fitsOnOneLine = Array.isArray(value) ? line.length <= LINE_WIDTH : typeof value !== 'object';
      return fitsOnOneLine || ONE_LINE_KEYS.includes(key) ? line : dump({ [key]: value }, 2);
    })
    .join('');
}

/** Values nested `flowLevel` deep go on one line. The core schema has no dates, so they need no quotes. */
function dump(data: object, flowLevel: number): string {
  // `readYaml` takes a bare quote, `!` or `&` for a person's slip, so a value that holds one is quoted.
  // So is one with a comma or beyond ASCII, which readers disagree on.
  const forceQuotes = JSON.stringify(data)
    .match(/"(?:[^"\\]|\\.)*"/g)
    ?.some((text) => /\\"|['!&,\u0080-\uffff]/.test(text));
  return yaml.dump(data, {
    forceQuotes,
    flowLevel,
    schema: yaml.CORE_SCHEMA,
    lineWidth: -1,
    quotingType: '"',
    noRefs: true,
    skipInvalid: true,
  });
}
