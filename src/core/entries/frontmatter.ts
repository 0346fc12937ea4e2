import matter from 'gray-matter';
import type { TextProblem } from '../../base/util/problem';
import { readYaml, splitKeys, writeYaml } from './yaml';

export interface ParsedDocument {
  /** Every scalar is a string, so `1.10` and `no` stay as they were typed. */
  data: Record<string, unknown>;
  body: string;
  /** How many lines come before the body. */
  bodyOffset: number;
  faults: TextProblem[];
}

const OPENING = /^\s*---[ \t]*([a-z]*)[ \t]*\n/i;
/** YAML also lets a block end in dots. */
const CLOSING = /(?<=\n)(?:---|\.\.\.)(?=[ \t]*(?:\n|$))/;
const KEY_LINE = /^["']?[\w-]+["']?[ \t]*:/m;

/** Reads text that `decodeText` has given `\n` line ends. Never throws, and never runs `---js`. */
export function parseDocument(text: string): ParsedDocument {
  const document: ParsedDocument = { data: {}, body: text, bodyOffset: 0, faults: [] };
  if (takeBlock(document, true)) {
    // Sync tools put their own block above the author's. Whatever follows a block with an id is body.
    if (!document.data.id) takeBlock(document, false);
  } else if (/^\s*---\s*\n(?:#+ )?[\w-]+:/.test(text)) {
    document.faults.push({
      code: 'frontmatter-unread',
      cause: 'the frontmatter is never closed',
      fix: 'End it with a line of three dashes.',
    });
  }
  return document;
}

/** The block that a text starts with, which may turn out to be prose between two horizontal rules. */
interface FrontmatterBlock extends Omit<ParsedDocument, 'bodyOffset'> {
  opening: string;
  language: string;
  lines: string;
}

function readBlock(text: string): FrontmatterBlock | undefined {
  const [opening, language = ''] = OPENING.exec(text) ?? [];
  const closing = opening && CLOSING.exec(text.slice(opening.length - 1))?.[0];
  if (!closing) return undefined;
  const faults: ParsedDocument['faults'] = [];
  const engine = (block: string): object => {
    if (/^(ya?ml)?$/i.test(language)) return readYaml(block, faults);
    faults.push({
      code: 'frontmatter-unread',
      cause: `${language} frontmatter is not read`,
      fix: 'Write it as YAML, after a plain `---`.',
    });
    return {};
  };
  // The engine replaces gray-matter's own for this language, which for JavaScript would run it.
  const file = matter(text.trimStart(), {
    delimiters: ['---', closing],
    engines: { [language || 'yaml']: engine },
  });
  const startsOnClosingLine = text.at(-file.content.length - 1) !== '\n';
  const body = startsOnClosingLine ? file.content.replace(/^.*\n?/, '') : file.content;
  return { opening, language, lines: `${file.matter}\n`.replace(/^.*\n/, ''), data: file.data, body, faults };
}

/** Moves a block from the start of the body into the data, and says whether there was one. */
function takeBlock(document: ParsedDocument, isFirst: boolean): boolean {
  const block = readBlock(document.body);
  if (!block) return false;
  const { language, lines, data, body, faults } = block;
  const isProse = isFirst
    ? !language && !KEY_LINE.test(lines.trimStart()) && /^[^#\n]/m.test(lines)
    : !/^[a-z][\w-]*:/.test(lines);
  if (isProse) return false;
  Object.assign(document.data, data);
  document.faults.push(...faults);
  document.bodyOffset += document.body.slice(0, document.body.length - body.length).split('\n').length - 1;
  document.body = body;
  return true;
}

/** A top-level key's lines, and where they start in the file. */
export interface KeySpan {
  key: string;
  text: string;
  at: number;
}

export function findKeySpans(text: string, { body }: ParsedDocument): KeySpan[] {
  const head = text.slice(0, text.length - body.length);
  const indent = /---.*\n+([ \t]*)/.exec(head)?.[1] ?? '';
  const keys: KeySpan[] = [];
  let open: KeySpan | undefined;
  for (const { 0: line, index: at } of head.matchAll(/[^\n]*\n|[^\n]+/g)) {
    const key = splitKeys(line.startsWith(indent) ? line.slice(indent.length) : line)[0]?.key;
    if (key !== undefined) {
      open = { key, text: line, at };
      keys.push(open);
    } else if (/^(?:---|\.\.\.)/.test(line)) open = undefined;
    else if (open) open.text += line;
  }
  return keys;
}

export function formatDocument(data: Record<string, unknown>, body: string): string {
  return `---\n${writeYaml(data)}---\n${formatBody(body)}`;
}

function formatBody(body: string): string {
  const text = body
    .replace(/\r\n?/g, '\n')
    .replace(/^\s*\n/, '')
    .trimEnd();
  return text ? `${text}\n` : '';
}

/** Sets these keys, and the body if one is given. Every other line stays as the person wrote it. */
export function editDocument(text: string, changes: Record<string, unknown>, body?: string): string {
  const { bodyOffset, body: oldBody } = parseDocument(text);
  const {
    opening = '---\n',
    lines: block = '',
    body: rest = text,
  } = (bodyOffset > 0 && readBlock(text)) || {};
  const remaining = { ...changes };
  const kept = splitKeys(block).map(({ key, text: lines }) => {
    if (key === undefined || !Object.hasOwn(changes, key)) return lines;
    const replacement = writeYaml({ [key]: remaining[key] });
    delete remaining[key];
    return replacement;
  });
  const laterBlock = rest.slice(0, rest.length - oldBody.length);
  const head = `${opening}${kept.join('')}${writeYaml(remaining)}---\n${laterBlock}`;
  return head + (body === undefined ? oldBody : formatBody(body));
}
