import fs from 'node:fs';
import path from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { gunzipSync } from 'node:zlib';
import { Language as Grammar, Parser, type Tree } from 'web-tree-sitter';
import type { Language } from './language';
import { Node } from './syntax';

/** Recovering from errors can take a parser minutes on text that is not in its language. */
const PARSE_LIMIT_MS = 5_000;
/** Most files parse within this time, so processor time is only measured after it. */
const QUICK_MS = 200;
/** What lies deeper is left out, so that nothing that walks the tree runs out of stack. */
const MAX_DEPTH = 500;
/** A chunk of this size fits tree-sitter's buffer. */
const CHUNK_CHARS = 4_096;

export interface SyntaxTree {
  root: Node;
  /** The offset of the first syntax error. */
  errorAt?: number;
  isTooDeep: boolean;
}

interface LoadedGrammar {
  parser: Parser;
  /** The names of node types, by id. Those of punctuation and keywords are empty. */
  types: string[];
  fields: (string | null)[];
}

let runtime: Promise<void> | undefined;
const grammars = new Map<string, Promise<LoadedGrammar>>();

/** The build puts these beside the bundle, compressed to a tenth. */
const wasm = (name: string): Buffer =>
  gunzipSync(fs.readFileSync(path.join(__dirname, 'grammars', `${name}.wasm.gz`)));

async function loadGrammar(name: string): Promise<LoadedGrammar> {
  runtime ??= Parser.init({ wasmBinary: wasm('runtime') });
  await runtime;
  const grammar = await Grammar.load(wasm(name));
  const types = Array.from(grammar.types, (type, id) => (grammar.nodeTypeIsNamed(id) && type) || '');
  return { parser: new Parser().setLanguage(grammar), types, fields: grammar.fields };
}

/** Turns off optimisation of the parser. For a few files, waiting for it would take longer than the work. */
export function expectFewFiles(): void {
  if (!runtime) setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
}

/** The limit is on processor time, so that a busy machine does not make a sound file look like a runaway. */
function timeLimit(): () => boolean {
  const began = Date.now();
  let used: NodeJS.CpuUsage | undefined;
  return () => {
    if (Date.now() - began < QUICK_MS) return false;
    used ??= process.cpuUsage();
    return process.cpuUsage(used).user / 1000 > PARSE_LIMIT_MS;
  };
}

/** The library's own chunks can end in the middle of an emoji, which it then takes for an error. */
function readInChunks(text: string): (start: number) => string {
  return (start) => {
    const end = start + CHUNK_CHARS;
    return text.slice(start, (text.codePointAt(end - 1) ?? 0) > 0xffff ? end - 1 : end);
  };
}

/** Undefined if it took too long. */
export async function parseSource(text: string, language: Language): Promise<SyntaxTree | undefined> {
  const loading = grammars.get(language.grammar) ?? loadGrammar(language.grammar);
  grammars.set(language.grammar, loading);
  const loaded = await loading;
  const progressCallback = timeLimit();
  const tree = loaded.parser.parse(readInChunks(language.prepare?.(text) ?? text), null, {
    progressCallback,
  });
  if (!tree) {
    loaded.parser.reset();
    return undefined;
  }
  try {
    return copyTree(tree, text, loaded);
  } finally {
    tree.delete();
  }
}

function copyTree(tree: Tree, text: string, { types, fields }: LoadedGrammar): SyntaxTree {
  const root = new Node(text, tree.rootNode.type, '', 0, text.length);
  const parsed: SyntaxTree = { root, isTooDeep: false, errorAt: firstError(tree) };
  const cursor = tree.walk();
  const copyChildren = (parent: Node, depth: number): void => {
    if (!cursor.gotoFirstChild()) return;
    let previous: Node | undefined;
    do {
      const type = types[cursor.nodeTypeId] ?? 'ERROR';
      if (!type) continue;
      const field = fields[cursor.currentFieldId] ?? '';
      previous = new Node(text, type, field, cursor.startIndex, cursor.endIndex, parent, previous);
      parent.children.push(previous);
      if (depth < MAX_DEPTH) copyChildren(previous, depth + 1);
      else parsed.isTooDeep = true;
    } while (cursor.gotoNextSibling());
    cursor.gotoParent();
  };
  copyChildren(root, 0);
  cursor.delete();
  return parsed;
}

function firstError({ rootNode }: Tree): number | undefined {
  if (!rootNode.hasError) return undefined;
  let node = rootNode;
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const inner = node.children.find((child) => child.hasError);
    if (!inner) break;
    node = inner;
  }
  return node.startIndex;
}
