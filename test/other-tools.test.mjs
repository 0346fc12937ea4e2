import { expect, test } from 'vitest';
import { bash, plainShop, quietShop, read, sessionIn } from './support/fixtures.mjs';

const files = (box) => box.json('list').entries.map(({ file, source }) => `${source} ${file}`);

test('records, lessons and rules are found in their usual folders, and init offers the rest', () => {
  const found = [
    'adr adr/0001-a.md',
    'adr docs/architecture/decisions/use-queues.md',
    'adr packages/api/docs/adr/0001-a.md',
    'cline .cline/rules/a.md',
    'cline .clinerules/a.txt',
    'devin .devin/rules/a.md',
    'solutions docs/solutions/build/a.md',
  ];
  const others = [
    'skills/adr/SKILL.md',
    'test/fixtures/docs/adr/0001-a.md',
    'site/decisions/1-a.md',
    '.roo/rules/a.md',
  ];
  const names = [...found.map((one) => one.split(' ')[1]), ...others];
  const box = plainShop(Object.fromEntries(names.map((name) => [name, `# About ${name}\n\nSome text.\n`])));
  expect(box.heed('init').stdout).toMatch(
    /starts +2 .*\n.*match a call +5 [\s\S]*"sources": \[".roo\/rules"\]/,
  );
  expect(files(box).sort()).toEqual(found);
});

test('applies_when may list occasions, or name the shell alone', () => {
  const box = quietShop({
    'docs/solutions/locks.md':
      '---\nstatus: resolved\napplies_when:\n  - "A migration hangs on a busy table"\n---\n# Locks\n\nSet a timeout.\n',
    '.heed/patterns/shell.md': '---\napplies_when: {tools: [Bash]}\n---\nQuote every variable.\n',
  });
  expect(box.json('status').problems).toEqual([]);
  expect(box.json('search', 'migration hangs').hits[0]).toMatchObject({ file: 'docs/solutions/locks.md' });
  expect(box.json('list', '--source', 'solutions').entries[0].status).toBe('active');
  const session = sessionIn(box);
  expect(session.batch(read('src/price.js')).text).toBe('');
  expect(session.before(bash('node test.js')).text).toContain('Quote every variable');
});

test('a rule that is turned off, or is only for reviews, is searched and not sent', () => {
  const copilot = (agent) =>
    `---\napplyTo: src/**\nexcludeAgent: ${agent}\n---\nZebra for all but ${agent}.\n`;
  const box = plainShop({
    '.clinerules/off.md': '---\npaths: []\n---\nZebra is off.\n',
    '.github/instructions/a.instructions.md': copilot('"coding-agent"'),
    '.github/instructions/b.instructions.md': copilot('[cloud-agent]'),
    '.github/instructions/c.instructions.md': copilot('code-review'),
  });
  const session = sessionIn(box);
  const text = session.start().text + session.batch(read('src/price.js')).text;
  expect(text.match(/Zebra.*/g)).toEqual(['Zebra for all but code-review.']);
  expect(box.json('search', 'zebra').hits).toHaveLength(4);
});

test('a rule that is only a link brings the linked file, if git shares it, and lint names a dead one', () => {
  const rule = (glob, link) => `---\nglobs: ${glob}\n---\n${link}\n`;
  const box = plainShop({
    '.cursor/rules/tests.mdc': rule('src/**', '[tests.md](mdc:ai/tests.md)'),
    '.cursor/rules/again.mdc': rule('db/**', '@ai/tests.md'),
    '.cursor/rules/dead.mdc': rule('src/**', '[gone.md](mdc:ai/gone.md)'),
    '.cursor/rules/private.mdc': rule('src/**', '[mine](mdc:mine.md) [out](mdc:../out.md)'),
    '.gitignore': 'mine.md\n',
    'ai/tests.md': '# Tests\n\nOne assertion a test.\n',
  });
  for (const file of ['mine.md', '../out.md']) box.write(file, 'My own notes.\n');
  const sentFor = (file) => sessionIn(box).batch(read(file)).text;
  expect(sentFor('src/price.js')).toMatch(
    /^.*\n\n## pattern: Tests \(ai\/tests.md:1-3\)\nOne assertion a test.$/,
  );
  box.write('ai/tests.md', '# Tests\n\nName each test.\n');
  box.write('db/a.js', '');
  expect(sentFor('db/a.js')).toContain('Name each test');
  expect(box.json('search', 'notes').hits).toEqual([]);
  expect(box.json('lint').findings.filter(({ rule }) => rule === 'link')).toMatchObject([
    { file: '.cursor/rules/dead.mdc', line: 4, cause: 'the link to ai/gone.md leads nowhere' },
  ]);
});

test('conflict markers in any kind of fence are an example, and outside one a conflict', () => {
  const markers = '<<<<<<< ours\na\n=======\nb\n>>>>>>> theirs';
  const box = plainShop({
    '.heed/patterns/tildes.md': `# Merging\n\n~~~diff\n${markers}\n~~~\n`,
    '.heed/patterns/nested.md': `# Merging\n\n\`\`\`\`md\n\`\`\`\n${markers}\n\`\`\`\n\`\`\`\`\n`,
    '.heed/patterns/real.md': `# Merging\n\n~~~\nx\n~~~\n\n${markers}\n\n~~~\ny\n~~~\n`,
  });
  expect(box.json('status').problems.map(({ file }) => file)).toEqual(['.heed/patterns/real.md']);
});
