import matter from 'gray-matter';
import { readYaml, splitKeys, writeYaml } from './yaml';

export interface Document {
  /** Every scalar is a string, so `1.10` and `no` stay as they were typed. */
  data: Record<string, unknown>;
  body: string;
  /** How many lines come before the body. */
  bodyOffset: number;
  faults: { cause: string; fix: string }[];
}

const BLOCK = /^(\s*---[ \t]*([a-z]*)[ \t]*\n)((?:[^\n]*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n|$)/i;
const KEY_LINE = /^["']?[\w-]+["']?[ \t]*:/m;

/** Reads text that `decodeText` has given `\n` line ends. Never throws, and never runs `---js`. */
export function parseDocument(text: string): Document {
  const document: Document = { data: {}, body: text, bodyOffset: 0, faults: [] };
  if (takeBlock(document, true)) {
    // Sync tools put a block of their own above the author's. After a block with an id, all is body.
    if (!document.data.id) takeBlock(document, false);
  } else if (/^\s*---\s*\n(?:#+ )?[\w-]+:/.test(text)) {
    document.faults.push({
      cause: 'the frontmatter is never closed',
      fix: 'End it with a line of three dashes.',
    });
  }
  return document;
}

function takeBlock(document: Document, first: boolean): boolean {
  const [whole, , language = '', block = ''] = BLOCK.exec(document.body) ?? [];
  if (whole === undefined) return false;
  const isRule = first
    ? !language && !KEY_LINE.test(block.trimStart()) && /^[^#\n]/m.test(block)
    : !/^[a-z][\w-]*:/.test(block);
  if (isRule) return false;
  if (/^(ya?ml)?$/i.test(language)) {
    // Options also turn off gray-matter's cache, which would share one result between callers.
    const engines = { yaml: (yaml: string): object => readYaml(yaml, document.faults) };
    Object.assign(document.data, matter(`---\n${block}---\n`, { engines }).data);
  } else {
    document.faults.push({
      cause: `${language} frontmatter is not read`,
      fix: 'Write it as YAML, after a plain `---`.',
    });
  }
  document.body = document.body.slice(whole.length);
  document.bodyOffset += whole.split('\n').length - 1;
  return true;
}

/** A top-level key's lines, and where they start in the file. */
export interface PlacedKey {
  key: string;
  text: string;
  at: number;
}

export function keysIn(text: string, { body }: Document): PlacedKey[] {
  const head = text.slice(0, text.length - body.length);
  const indent = /---.*\n+([ \t]*)/.exec(head)?.[1] ?? '';
  const keys: PlacedKey[] = [];
  let open: PlacedKey | undefined;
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
  const [whole = '', opening = '---\n', , block = ''] = (bodyOffset > 0 && BLOCK.exec(text)) || [];
  const remaining = { ...changes };
  const kept = splitKeys(block).map(({ key, text: lines }) => {
    if (key === undefined || !Object.hasOwn(changes, key)) return lines;
    const replacement = writeYaml({ [key]: remaining[key] });
    delete remaining[key];
    return replacement;
  });
  const laterBlock = text.slice(whole.length, text.length - oldBody.length);
  const head = `${opening}${kept.join('')}${writeYaml(remaining)}---\n${laterBlock}`;
  return head + (body === undefined ? oldBody : formatBody(body));
}
