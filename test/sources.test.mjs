import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { bash, PLUGIN, plainShop, quietShop, read, sessionIn, write } from './support/fixtures.mjs';

const SAMPLES = path.join(PLUGIN, 'test/fixtures/frontmatter');
const PLACES = {
  cursor: '.cursor/rules',
  copilot: '.github/instructions',
  claude: '.claude/rules',
  kiro: '.kiro/steering',
  windsurf: '.windsurf/rules',
  cline: '.clinerules',
  adr: 'docs/adr',
  obsidian: '.heed/docs',
  generic: '.heed/patterns',
};

const sentFor = (box, file) => sessionIn(box).before(write(file, 'x')).text;
const filesOf = (box) => box.json('list').entries.map(({ file }) => file);

test('frontmatter as people write it is read as they meant it, and no byte changes', () => {
  const box = plainShop();
  for (const [tool, place] of Object.entries(PLACES))
    fs.cpSync(path.join(SAMPLES, tool), box.path(place), { recursive: true });
  box.commit('Rules');
  const { entries } = box.json('list');

  const expected = Object.entries(JSON.parse(fs.readFileSync(path.join(SAMPLES, 'expected.json'), 'utf8')));
  expect(entries).toHaveLength(expected.length);
  for (const [sample, { title, tags, globs, alwaysOn, description, status, matches = [] }] of expected) {
    const [tool, name] = sample.split('/');
    expect(
      entries.find(({ file }) => file === `${PLACES[tool]}/${name}`),
      sample,
    ).toMatchObject({
      title,
      tags,
      paths: globs,
      always: alwaysOn,
      status: status === 'superseded' ? status : 'active',
      ...(description && { description }),
    });
    for (const file of matches) expect(sentFor(box, file)).toContain(title);
  }
  expect(box.json('status').problems.map(({ file }) => file)).toEqual(['.heed/patterns/unclosed.md']);
  expect(box.git('status', '--porcelain')).toBe('');
});

test("a sub-project's rules apply under it, and not in ignored folders", () => {
  const box = plainShop({
    '.gitignore': 'vendor/\n',
    'apps/web/.cursor/rules/ts.mdc': '---\nglobs: *.ts\n---\nWeb types.\n',
    'apps/web/.clinerules': 'Web always.\n',
    'apps/api/.kiro/steering/db.md': '---\ninclusion: fileMatch\nfileMatchPattern: db/**\n---\nApi tables.\n',
    'vendor/lib/.cursor/rules/x.mdc': '---\nalwaysApply: true\n---\nVendored.\n',
  });

  expect(sessionIn(box).start().text).not.toMatch(/Web always|Vendored/);
  expect(sentFor(box, 'apps/web/src/a.ts')).toMatch(/Web types[\s\S]*Web always|Web always[\s\S]*Web types/);
  expect(sentFor(box, 'apps/api/db/a.ts')).toMatch(/^(?![\s\S]*Web)[\s\S]*Api tables/);
  expect([sentFor(box, 'db/a.ts'), sentFor(box, 'vendor/lib/a.ts')]).toEqual(['', '']);
});

test('only the current decision record is offered, under its paths', () => {
  const adr = (keys, text) => `---\naffects: [src/]\n${keys}\n---\n# ${text}\n\nSo: ${text}.\n`;
  const box = plainShop({
    'docs/adr/README.md': '# Our decisions\n\nAn index.\n',
    'docs/adr/0001-poll.md': adr('status: accepted', 'Poll'),
    'docs/adr/0002-queue.md': adr('status: Accepted\nsupersedes: ADR-0001', 'Use a queue'),
    'docs/adr/0004-table.md': '# Dynamo\n\n| Status | Deprecated |\n|---|---|\n',
    'docs/adr/0003-stream.md': adr('status: proposed\nsupersedes: 2', 'Stream'),
  });

  expect(box.json('list').entries.map(({ kind, status }) => `${kind} ${status}`)).toEqual([
    'decision superseded',
    'decision active',
    'decision proposed',
    'decision deprecated',
  ]);
  expect(sentFor(box, 'src/a.js').match(/So: .*/g)).toEqual(['So: Use a queue.']);
});

test('a lore folder named in the settings keeps its meaning', () => {
  const box = quietShop({
    '.heed/config.json': '{"format": 1, "sources": ["lore", {"path": "wiki", "kind": "doc"}]}',
    'lore/.loreignore': 'drafts/\n',
    'lore/drafts/x.md': 'Unfinished.\n',
    'lore/tone.md': '---\ntags: [universal]\n---\nBe brief.\n',
    'lore/git.md':
      '---\ntags: [universal]\napplies_when:\n  tools: [Bash]\n  bash_command_starts_with: [git]\n---\nSign commits.\n',
    'lore/errors.md': '---\ntags: [universal]\nlanguage: rust\n---\nNo unwrap.\n',
    'wiki/home.md': '---\nalways: true\n---\nWiki text.\n',
  });

  expect(
    sessionIn(box)
      .start()
      .text.match(/Be brief|Sign|unwrap|Wiki/g),
  ).toEqual(['Be brief']);
  expect(sessionIn(box).before(bash('git tag v1')).text).toContain('Sign commits.');
  expect([sentFor(box, 'src/a.rs'), sentFor(box, 'src/a.go')]).toEqual([
    expect.stringContaining('No unwrap.'),
    '',
  ]);
  expect(filesOf(box)).not.toContain('lore/drafts/x.md');
});

test("the person's own folders serve every project; a project's settings cannot reach outside it", () => {
  const rule = (text) => `---\npaths: [src/**]\n---\n${text}\n`;
  const box = quietShop({
    '.heed/config.json':
      '{"sources": ["../home/notes", "~/notes"], "embeddings": {"url": "http://127.0.0.1:9", "model": "m"}}',
  });
  box.write('../home/.config/heed/patterns/mine.md', rule('My own habit.'));
  box.write('../home/notes/n.md', rule('From my notes.'));
  expect(
    sessionIn(box)
      .batch(read('src/price.js'))
      .text.match(/My own habit|From my notes/g),
  ).toEqual(['My own habit']);
  expect(box.json('status').problems.map(({ cause }) => cause)).toEqual(
    Array(3).fill(expect.stringContaining('is ignored')),
  );

  box.write('../home/.config/heed/config.json', '{"sources": ["~/notes"]}');
  expect(sentFor(box, 'src/a.js')).toContain('From my notes.');
});

test('.heedignore leaves files out from the next lookup on, and a manual rule is only searched', () => {
  const box = quietShop({
    '.cursor/rules/old.mdc': '---\nglobs: src/**\n---\nOld advice.\n',
    '.kiro/steering/drill.md': '---\ninclusion: manual\npaths: src/**\n---\nRestore drill.\n',
  });
  expect(sentFor(box, 'src/a.js')).toContain('Old advice.');
  box.write('.heedignore', '\uFEFF# not ours\r\n.cursor/\r\n');

  expect(sentFor(box, 'src/a.js')).toBe('');
  expect(filesOf(box)).toEqual(['.heed/patterns/sql.md', '.kiro/steering/drill.md']);
});

test("lore's rule for every edit comes before the first one", () => {
  const box = quietShop({
    '.heed/patterns/small.md':
      '---\ntags: [universal]\napplies_when: {tools: [Edit, Write]}\n---\nKeep diffs small.\n',
  });
  expect([sessionIn(box).start().text.includes('diffs'), sentFor(box, 'src/a.js').includes('diffs')]).toEqual(
    [false, true],
  );
});
