// A project for the viewer's tests, with heed's own manual as its long documents.
import fs from 'node:fs';
import path from 'node:path';
import { Sandbox } from '../../scripts/support/sandbox.mjs';
import { PLUGIN, SHOP, SQL_PATTERN } from './fixtures.mjs';
import { TOOLS } from './learning.mjs';
import { keeping } from './notes.mjs';

const DOCS = path.join(PLUGIN, 'docs');
const COMMITS = 120;

/** It has the manual in `.heed/docs/`, a long history, and transcripts on. */
export function handbookShop() {
  const manual = fs
    .readdirSync(DOCS)
    .filter((name) => name.endsWith('.md'))
    .map((name) => [`.heed/docs/${name}`, fs.readFileSync(path.join(DOCS, name), 'utf8')]);
  const box = Sandbox.create({
    ...SHOP,
    ...TOOLS,
    ...Object.fromEntries(manual),
    '.heed/config.json': '{"format": 1}\n',
    '.heed/patterns/sql.md': SQL_PATTERN,
  });
  const steps = `for n in $(seq ${COMMITS}); do git -c gc.auto=0 commit -q --allow-empty -m "Step $n"; done`;
  box.must('/bin/sh', ['-c', steps]);
  return keeping(box);
}
