import { expect, test } from 'vitest';
import { occurrences, quietShop, read, sessionIn, write } from './support/fixtures.mjs';

const OUTCOME = 'We search with MiniSearch, because its index can be built ahead of time.';
const LOST =
  '* Good, because Fuse.js has fuzzy search with a threshold and weighted keys\n* Bad, because Fuse is slow';
const CODE =
  "import Fuse from 'fuse.js';\nconst fuzzy = new Fuse(items, { keys: weighted, threshold: 0.3 });\n";
const FILE = 'docs/adr/0004-search.md';
const record = (...parts) => `# 4. Options for search\n\nStatus: accepted\n\n${parts.join('\n\n')}\n`;
const CONTEXT = '## Context\n\nThe catalogue has grown.';

const TEMPLATES = {
  MADR: [
    CONTEXT,
    '## Decision Drivers\n\n* Speed',
    `## Decision Outcome\n\n${OUTCOME}`,
    '### Consequences\n\n* Bad, because the build takes longer',
    `## Pros and Cons of the Options\n\n### Option 1: Fuse.js\n\n${LOST}`,
  ],
  Nygard: [CONTEXT, `## Decision\n\n${OUTCOME}`, `## Alternatives considered\n\n### Fuse.js\n\n${LOST}`],
  'numbered headings, and a verdict on each option': [
    `## 1. Options\n\n### Fuse.js\n\n${LOST}\n\n#### Decision\n\nToo slow.`,
    `## 2. Decision: MiniSearch\n\n${OUTCOME}`,
  ],
  'options under the decision': [`## Decision\n\n${OUTCOME}\n\n### Rejected: Fuse.js\n\n${LOST}`],
  'a chosen option': [`## Option A: Fuse.js\n\n${LOST}`, `## Option B (chosen)\n\n${OUTCOME}`],
  'no heading for the outcome': [OUTCOME, `## Alternatives\n\n### Fuse.js\n\n${LOST}`],
  German: [`## Fuse.js\n\n${LOST}`, `## Entscheidung\n\n${OUTCOME}`],
  Japanese: [`## Fuse.js\n\n${LOST}`, `## 決定事項\n\n${OUTCOME}`],
};

test.for(Object.entries(TEMPLATES))('a record is sent for its outcome: %s', ([, parts]) => {
  const box = quietShop({ [FILE]: record(...parts) });
  const { text } = sessionIn(box).before(write('src/search.js', CODE));
  expect(occurrences(text, OUTCOME)).toBe(1);
  expect(text).not.toMatch(/because (?:Fuse|the build)|Too slow|Speed/);
  expect(box.json('search', 'weighted keys').hits[0].file).toBe(FILE);
});

test.for([1, 100])('a scoped record brings its outcome alone, at %i times the length', (times) => {
  const parts = [...TEMPLATES.MADR, `## More Information\n\n${'We met on a Tuesday. '.repeat(times)}`];
  const box = quietShop({ [FILE]: `---\naffects: [src/**]\n---\n${record(...parts)}` });
  const { text } = sessionIn(box).batch(read('src/price.js'));
  expect(text).toContain(OUTCOME);
  expect(text).not.toMatch(/Fuse|Tuesday|not shown/);
});

test('a record that always applies starts a session with its outcome alone', () => {
  const box = quietShop({ [FILE]: `---\nalways: true\n---\n${record(...TEMPLATES.MADR)}` });
  const { text } = sessionIn(box).start();
  expect(text).toContain(OUTCOME);
  expect(text).not.toContain('Fuse');
});

test('a record among the patterns is known by its headings, and a short decision of the store is sent whole', () => {
  const box = quietShop({
    '.heed/patterns/search.md': record(...TEMPLATES.MADR),
    '.heed/wisdom/cents.md':
      '---\nkind: decision\npaths: [src/price.js]\n---\n# Cents\n\n## Decision\n\nUse cents.\n\n## Why\n\nFloats drift.\n',
  });
  const { text } = sessionIn(box).before(write('src/search.js', CODE));
  expect(text).toContain(OUTCOME);
  expect(text).not.toContain('because Fuse');
  expect(sessionIn(box).batch(read('src/price.js')).text).toMatch(/Use cents[\s\S]*Floats drift/);
});
