// The floor for indexing: read each TypeScript file named on standard input, parse it, and drop the tree.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { Language, Parser } from 'web-tree-sitter';

await Parser.init();
const grammar = createRequire(import.meta.url).resolve(
  '@vscode/tree-sitter-wasm/wasm/tree-sitter-typescript.wasm',
);
const parser = new Parser().setLanguage(await Language.load(grammar));
for (const file of fs.readFileSync(0, 'utf8').split('\n'))
  parser.parse(fs.readFileSync(file, 'utf8')).delete();
