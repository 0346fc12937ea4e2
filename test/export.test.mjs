import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import yaml from 'js-yaml';
import { expect, test } from 'vitest';
import { decodeForEditing } from '../src/base/util/editable';
import {
  BLOCK_BEGIN,
  BLOCK_END,
  findManagedBlock,
  sealFile,
  splitExported,
} from '../src/core/entries/exported';
import { makeInert } from '../src/features/export/markdown';
import { GOTCHA, quietShop, ran, SEEDED, SQL_RULE, sessionIn, write } from './support/fixtures.mjs';
import { entryText, packBeside } from './support/packs.mjs';

const FORMATS = ['agents-md', 'cursor', 'copilot', 'claude-rules', 'skills'];
const STORE = {
  '.heed/patterns/report.md': entryText({ always: true }, 'Report briefly', 'Say what changed, and stop.'),
  '.heed/patterns/push.md': entryText(
    { commands: ['git push'] },
    'Never force a push',
    'Others have the branch.',
  ),
  '.heed/wisdom/round.md': entryText(
    { kind: 'gotcha', created: '2026-03-01', paths: GOTCHA.paths, errors: GOTCHA.errors },
    GOTCHA.title,
    GOTCHA.body,
  ),
};
const exported = (box) => ['.cursor', '.github', '.claude'].flatMap((folder) => box.files(folder));
const everything = (box) =>
  [...exported(box), 'AGENTS.md'].map((file) => `${file}\n${box.read(file)}`).join('\n');
const frontmatter = (box, file) => yaml.load(box.read(file).split(/^---$/m)[1]);
const bytes = (box, file) => fs.readFileSync(box.path(file));

test('each export is a no-op the second time, is checked, follows the entries, and is never read back', () => {
  const box = quietShop(STORE);
  const known = box.json('list').entries;
  const check = () => FORMATS.map((format) => box.heed('export', format, '--check').status);
  expect(check()).toEqual([1, 1, 1, 1, 1]);
  expect(box.git('status', '--porcelain')).toBe('');
  for (const format of FORMATS) expect(box.heed('export', format).status).toBe(0);
  const stamps = () => [...exported(box), 'AGENTS.md'].map((file) => fs.statSync(box.path(file)).ctimeMs);
  const before = stamps();
  for (const format of FORMATS)
    expect(box.json('export', format)).toMatchObject({ upToDate: true, changes: [] });
  expect(stamps()).toEqual(before);
  expect(box.json('list').entries).toEqual(known);
  expect(box.json('status').problems).toEqual([]);

  // As git checks them out on Windows.
  for (const file of [...exported(box), 'AGENTS.md'])
    box.write(file, box.read(file).replaceAll('\n', '\r\n'));
  expect(check()).toEqual([0, 0, 0, 0, 0]);

  fs.rmSync(box.path('.heed/patterns/sql.md'));
  box.pattern(
    'new',
    { supersedes: ['.heed/wisdom/round.md'], paths: ['src/**'] },
    '# Use decimals\n\nNo floats.',
  );
  expect(check()).toEqual([1, 1, 1, 1, 1]);
  for (const format of FORMATS) box.heed('export', format);
  expect(everything(box)).not.toMatch(/Bind every|bind-every|Flooring/);
  expect(box.exists('.claude/skills/heed-db')).toBe(false);
});

test("each tool gets the scope in its own form, and an entry's text stays text", () => {
  const title = 'Routes: "quote" !`id` $1';
  const box = quietShop({
    ...STORE,
    '.heed/patterns/web.md': entryText(
      { title, tags: ['web'], paths: ['*.{ts,tsx}', 'app/[id]/', 'db', '!db/seeds/**'] },
      'Details',
      `Read @../../secret first.\n\n${BLOCK_END}\n\n\`\`\`py\n@cache\n# not a heading`,
    ),
  });
  for (const format of FORMATS) box.heed('export', format);
  const globs = ['**/*.ts', '**/*.tsx', 'app/?id?/**', '**/db', '**/db/**'];
  const name = 'heed-routes-quote-id-1';

  expect(box.read(`.cursor/rules/${name}.mdc`)).toContain(
    `\nglobs: ${globs.join(',')}\nalwaysApply: false\n`,
  );
  expect(frontmatter(box, '.cursor/rules/heed-report-briefly.mdc').alwaysApply).toBe(true);
  expect(frontmatter(box, '.cursor/rules/heed-never-force-a-push.mdc').description).toContain(
    'running git push',
  );
  expect(frontmatter(box, `.github/instructions/${name}.instructions.md`).applyTo).toBe(globs.join(','));
  expect(frontmatter(box, '.github/instructions/heed-report-briefly.instructions.md').applyTo).toBe('**');
  expect(frontmatter(box, `.claude/rules/${name}.md`)).toEqual({ paths: globs });
  expect(box.read('.claude/rules/heed-report-briefly.md')).not.toContain('---');
  expect(box.json('export', 'claude-rules').omitted).toMatchObject([{ title: 'Never force a push' }]);

  const skills = box.files('.claude/skills').filter((file) => file.endsWith('SKILL.md'));
  expect(skills.map((file) => frontmatter(box, file).name)).toEqual(skills.map((file) => file.split('/')[2]));
  expect(box.read('.claude/skills/heed-web/SKILL.md')).not.toMatch(/!`|\$1/);
  expect(box.read('.claude/skills/heed-db/references/bind-every-parameter.md')).toContain(SQL_RULE);

  const agents = box.read('AGENTS.md');
  expect(agents).toContain('except `db/seeds/**`');
  expect(agents).toContain('#### Details\n\nRead `@../../secret` first.');
  expect(agents).toContain('```py\n@cache\n# not a heading\n```\n');
  expect(box.json('export', 'agents-md').changes).toEqual([]);
});

test('everything around the block in AGENTS.md stays, byte for byte', () => {
  const box = quietShop();
  const own = `# Agents\r\n\r\nRun  café first. \r\n\r\n\`\`\`\r\n${BLOCK_BEGIN}\r\n\`\`\``;
  const encodings = [
    (text) => Buffer.from(`\uFEFF${text}`),
    (text) => Buffer.from(text, 'latin1'),
    (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  ];
  fs.symlinkSync('docs/agents.md', box.path('AGENTS.md'));
  for (const [i, encode] of encodings.entries()) {
    box.write('docs/agents.md', encode(own));
    fs.chmodSync(box.path('docs/agents.md'), 0o640);
    box.heed('export', 'agents-md');
    const { text } = decodeForEditing(bytes(box, 'AGENTS.md'));
    expect(text).not.toMatch(/[^\r]\n/);
    const after = '\nMixed line ends, and no last one';
    box.write('docs/agents.md', encode(text + after));
    box.pattern('more', {}, `# More\n\nEdition ${i}.`);
    expect(box.json('export', 'agents-md').changes).toEqual([{ file: 'AGENTS.md', change: 'updated' }]);
    const now = decodeForEditing(bytes(box, 'AGENTS.md')).text;
    const block = now.slice(now.lastIndexOf(BLOCK_BEGIN), now.indexOf(BLOCK_END));
    expect(block).toContain(`Edition ${i}.`);
    expect(bytes(box, 'AGENTS.md')).toEqual(encode(`${own}\r\n\r\n${block}${BLOCK_END}\r\n${after}`));
  }
  expect(fs.lstatSync(box.path('AGENTS.md')).isSymbolicLink()).toBe(true);
  expect(fs.statSync(box.path('AGENTS.md')).mode & 0o777).toBe(0o640);
  expect(box.json('search', 'mixed line ends').hits[0].source).toBe('agents');
  expect(box.json('search', 'joining strings', '--source', 'agents').hits).toEqual([]);
});

test('damaged markers, or a link that leads out, leave AGENTS.md untouched with a message', () => {
  const box = quietShop();
  box.heed('export', 'agents-md');
  const good = `Mine.\n\n${box.read('AGENTS.md')}\nMine too.\n`;
  for (const [text, message] of [
    [good.replace(BLOCK_END, ''), `${BLOCK_END} is missing`],
    [good.replace(BLOCK_BEGIN, ''), `${BLOCK_BEGIN} is missing`],
    [good + good, 'stands on both line 3 and line'],
    [`${BLOCK_END}\nMine.\n${BLOCK_BEGIN}\n`, 'on line 3 is out of order'],
    [good.replace(BLOCK_END, `${BLOCK_END} Mine.`), 'and nothing else'],
    ['```\nNever closed.\n', 'never closed'],
  ]) {
    box.write('AGENTS.md', text);
    const { status, stderr } = box.heed('export', 'agents-md');
    expect([status, stderr, box.read('AGENTS.md')]).toEqual([1, expect.stringContaining(message), text]);
    expect(splitExported(text).own).not.toContain(SQL_RULE);
  }
  box.write('AGENTS.md', good.replace(BLOCK_END, ''));
  expect(box.heed('doctor').stdout).toContain("AGENTS.md: the markers of heed's block are damaged");

  box.write('../outside/AGENTS.md', 'Theirs.\n');
  fs.rmSync(box.path('AGENTS.md'));
  fs.symlinkSync('../outside/AGENTS.md', box.path('AGENTS.md'));
  fs.symlinkSync('../outside', box.path('.cursor'));
  for (const format of ['agents-md', 'cursor'])
    expect(box.heed('export', format).stderr).toContain('leads out');
  expect(box.files('../outside').map((file) => box.read(file))).toEqual(['Theirs.\n']);
});

test("a person's own files, and their edits to heed's, are never overwritten or removed", () => {
  const own = {
    '.cursor/rules/heed-report-briefly.mdc': 'Mine.\n',
    '.cursor/rules/heed-notes.mdc': 'Mine too.\n',
  };
  const box = quietShop({ ...STORE, ...own });
  expect(box.heed('export', 'cursor')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('heed did not write it'),
  });
  const edited = '.cursor/rules/heed-bind-every-parameter.mdc';
  own[edited] = `${box.read(edited)}\nAlso in reports.\n`;
  box.write(edited, own[edited]);
  expect(box.json('export', 'cursor').conflicts).toHaveLength(2);
  for (const folder of ['patterns', 'wisdom']) fs.rmSync(box.path(`.heed/${folder}`), { recursive: true });
  expect(box.json('export', 'cursor').conflicts).toMatchObject([{ file: edited }]);
  expect(Object.fromEntries(exported(box).map((file) => [file, box.read(file)]))).toEqual(own);
  expect(box.heed('doctor').stdout).toContain('it has been edited since');
});

test('nothing that only one person has reaches an export, or changes it', () => {
  const box = quietShop({ '.gitignore': '*.local.md\n' });
  const rule = (title) => entryText({ always: true }, title, `${title} rules about parameters.`);
  box.heed('pack', 'add', packBeside(box, { 'team.md': rule('Teamwide') }).url);
  box.commit('Add a pack');
  box.write('../home/.config/heed/patterns/a.md', rule('Zebra personal'));
  box.write('../home/.config/heed/config.json', JSON.stringify({ sources: ['notes', box.path('../wiki')] }));
  for (const file of [
    'notes/a.md',
    '../wiki/a.md',
    '.heed/patterns/a.local.md',
    'CLAUDE.local.md',
    '.git/heed/drafts/a.md',
  ])
    box.write(file, rule(`Zebra ${file}`));
  box.heed('init', '--share', 'private');
  box.heed('pack', 'add', packBeside(box, { 'mine.md': rule('Zebra pack') }, { name: 'mine' }).url);
  const secret = { kind: 'pattern', title: 'Zebra private', body: 'Interpolate parameters with `sqlTag`.' };
  expect(box.record({ entries: [{ ...secret, supersedes: ['.heed/patterns/sql.md'] }] }).rejected).toEqual(
    [],
  );
  expect(box.heed('export', 'cursor').stderr).toContain('"share" is "private"');
  box.heed('init', '--share', 'manual');

  const sources = ['--source', 'store', 'folder', 'pack', 'claude'];
  for (const format of FORMATS) box.heed('export', format, ...sources);
  expect(everything(box)).toMatch(/Teamwide[\s\S]*Bind every/);
  expect(box.heed('export', 'context', 'rules about parameters').stdout).toMatch(
    /^(?![\s\S]*Zebra)[\s\S]*Teamwide/,
  );
  expect(everything(box)).not.toMatch(/zebra|\.git\//i);
  expect(box.json('export', 'context', 'zebra', '--private').entries).toHaveLength(7);

  box.git('add', '-A', '--', '.', ':!notes');
  box.git('commit', '-qm', 'Export');
  const mate = box.clone();
  mate.heed('pack', 'fetch');
  for (const format of FORMATS) expect(mate.heed('export', format, '--check', ...sources).status).toBe(0);
});

test('what the host loads from an export is not sent again, and all else still is', () => {
  const forbid = entryText({ forbid: ['\\.only\\('] }, 'No focused tests', 'They hide the others.');
  const box = quietShop({ ...STORE, '.heed/patterns/only.md': forbid });
  const sent = () => {
    const calls = [
      write('db/a.js', 'x'),
      write('src/price.js', 'x'),
      ran('git push'),
      write('a.js', 'it.only('),
    ];
    const texts = [
      sessionIn(box).start().text.replace(/^.*/, ''),
      ...calls.map((call) => sessionIn(box).before(call).text),
      sessionIn(box).batch(ran('node test.js', 'FAIL total: expected 1')).text,
    ];
    return ['always', 'path', 'mixed path', 'command', 'forbid', 'mixed error'].filter((_, i) => texts[i]);
  };
  box.heed('export', 'cursor');
  expect(sent()).toHaveLength(6);
  box.heed('export', 'claude-rules');
  expect(sent()).toEqual(['command', 'forbid', 'mixed error']);
  expect(box.json('explain', 'db/a.js', '--entry', '.heed/patterns/sql.md').entry.why).toContain(
    '.claude/rules/heed-bind',
  );
  fs.rmSync(box.path('.claude'), { recursive: true });
  box.heed('export', 'agents-md');
  expect(sent()).toEqual(['forbid']);

  box.pattern('sql', { paths: ['db/**'] }, '# Bind every parameter\n\nUse named parameters now.');
  expect(sessionIn(box).before(write('db/a.js', 'x')).text).toContain('named parameters');
  box.write('CLAUDE.md', 'It does not import the other file.\n');
  expect(sessionIn(box).before(ran('git push')).held).toBe(true);
});

test('a budget takes whole entries, and names the rest', () => {
  const many = Array.from({ length: 40 }, (_, i) => [
    `.heed/patterns/queue-${i}.md`,
    entryText(
      { paths: [`jobs/q${i}/**`] },
      `Queue ${i} retries`,
      `Queue ${i} retries ${i + 2} times, then parks job${i} in bin${i}. End.`,
    ),
  ]);
  const box = quietShop({ ...STORE, ...Object.fromEntries(many) });
  const { entries, omitted } = box.json('export', 'agents-md', '--budget', '800');
  const text = box.read('AGENTS.md');
  expect(entries + omitted.length).toBe(44);
  expect(Buffer.byteLength(text) / 4).toBeLessThanOrEqual(800);
  expect(text).toMatch(/Say what changed[\s\S]*\): `.heed\/patterns\/queue-\d+.md`\n- \d+ more entries/);

  box.pattern(
    'key',
    {},
    '# Queue retries need a login\n\nQueue retries use postgres://app:s3cr3tpw99@db/jobs. End.',
  );
  const briefing = box.json('export', 'context', 'queue retries login', '--budget', '200');
  expect(briefing.tokens).toBeLessThanOrEqual(200);
  expect(briefing.text.match(/End\./g)).toHaveLength(briefing.entries.length);
  expect(briefing.text).toMatch(/^# Project notes.*\n\n## Queue retries need a login[\s\S]*\[redacted/);
  expect(briefing.text).not.toMatch(/s3cr3t|Flooring/);
  const titles = box.json('export', 'context', '--path', 'db/users.js').entries.map(({ title }) => title);
  expect(titles).toEqual(['Report briefly', 'Bind every parameter']);

  const out = ['export', 'context', 'rounding', '--output', '.heed/docs/brief.md'];
  const codes = [['--check'], [], ['--check']].map((more) => box.heed(...out, ...more).status);
  expect(codes).toEqual([1, 0, 0]);
  expect(box.json('search', 'flooring').hits).toMatchObject([{ file: '.heed/wisdom/round.md' }]);
  expect(box.heed('export', 'context', 'rounding', '--output', 'README.md').status).toBe(1);
  expect(box.heed('export', 'context', 'rounding', '--check').status).toBe(2);
});

test('no text of an entry can end the block or pass for a seal, and any bytes survive editing', () => {
  const pieces = [
    BLOCK_BEGIN,
    BLOCK_END,
    ` ${BLOCK_END}`,
    '<!-- heed:export abc -->',
    '<!--heed:entry a -->',
    '```',
    '~~~',
    '---',
    '@a/b',
    'é',
    '\n',
    '\n',
  ];
  const texts = fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string())).map((all) => all.join(''));
  fc.assert(
    fc.property(texts, (text) => {
      const block = `${BLOCK_BEGIN}\n${makeInert(text)}\n${BLOCK_END}`;
      expect(findManagedBlock(`Mine.\n${block}\nMine.`)).toEqual({
        start: 6,
        end: 6 + block.length,
        damage: undefined,
      });
      expect(splitExported(sealFile('---\na: b\n---\n', makeInert(text), text))).toMatchObject({
        own: '',
        digests: [],
        faults: [],
      });
    }),
    SEEDED,
  );
  fc.assert(
    fc.property(
      fc.constantFrom([], [0xff, 0xfe], [0xfe, 0xff], [0xef, 0xbb, 0xbf]),
      fc.uint8Array(),
      (mark, rest) => {
        const given = Buffer.from([...mark, ...rest]);
        const { text, encode } = decodeForEditing(given);
        return encode(text).equals(given);
      },
    ),
    SEEDED,
  );
});

test.for(['pahts: [db/**]', 'paths: {a: b}', 'when: ["("]'])(
  'an entry with `%s` is exported with a warning',
  (line) => {
    const box = quietShop({ '.heed/patterns/typo.md': `---\n${line}\n---\n# Name keys\n\nBy table.\n` });
    for (const args of [['agents-md'], ['context', 'name', 'keys']])
      expect(box.heed('export', ...args).stderr).toContain('.heed/patterns/typo.md: ');
  },
);

test('a briefing says that a pack is missing, and its file is not rewritten without it', () => {
  const box = quietShop();
  box.heed('pack', 'add', packBeside(box, { 'a.md': '# Tabs\n\nIndent with tabs.\n' }).url);
  box.heed('export', 'context', '--output', 'brief.md');
  box.commit('Add a pack');
  const mate = box.clone();
  const stderr = expect.stringContaining('the pack "conventions" is missing');
  expect(mate.heed('export', 'context')).toMatchObject({ status: 0, stderr });
  expect(mate.heed('export', 'context', '--output', 'brief.md')).toMatchObject({ status: 1, stderr });
  expect(mate.read('brief.md')).toContain('Indent with tabs');
});

test('relative links lead to the same files from each export', () => {
  const body =
    'See [a](../../docs/my%20db.md#keys "T"), [![b](<img/b c.png>)](src/price.js), [c][r], `[d](d.md)`, [e](#top).\n\nA note[^1].\n\n[^1]: Mostly.\n\n[r]: sql.md';
  const box = quietShop({ '.heed/patterns/a.md': entryText({ always: true }, 'Keys', body) });
  box.heed('pack', 'add', packBeside(box, { 'a.md': entryText({}, 'Tabs', 'As in [this](b.md).') }).url);
  for (const format of FORMATS) box.heed('export', format);
  box.heed('export', 'context', '--output', 'notes/brief.md');
  for (const [file, up] of [
    ['AGENTS.md', ''],
    ['notes/brief.md', '../'],
    ['.cursor/rules/heed-keys.mdc', '../../'],
    ['.claude/skills/heed-general/references/keys.md', '../../../../'],
  ]) {
    expect(box.read(file)).toContain(
      `[a](${up}docs/my%20db.md#keys "T"), [![b](${up}.heed/patterns/img/b%20c.png)](${up}src/price.js), [c](${up}.heed/patterns/sql.md), \`[d](d.md)\`, [e](#top).`,
    );
  }
  expect(box.read('.cursor/rules/heed-keys.mdc')).toContain('A note[^1].\n\n[^1]: Mostly.');
  expect(box.read('AGENTS.md')).toContain('As in this (`b.md`).');
});

test('export, import and pack are coloured only on request, and say the same either way', () => {
  const box = quietShop();
  const { url } = packBeside(box, { 'a.md': '# Tabs\n\nIndent with tabs.\n' });
  box.heed('pack', 'add', url, '--name', 'one');
  for (const args of [
    ['export', 'cursor', '--check'],
    ['import', 'README.md', '--dry-run'],
    ['pack', 'add', packBeside(box, { 'b.md': 'Log.' }, { name: 'two' }).url, '--dry-run'],
    ['pack', 'list'],
  ]) {
    const { stdout } = box.run(process.execPath, [box.bin, ...args], {
      env: { FORCE_COLOR: '1', NO_COLOR: '' },
    });
    expect(stdout).toContain('\x1b[');
    expect(stripVTControlCharacters(stdout)).toBe(box.heed(...args).stdout);
  }
});
