import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { setJsonValue } from '../src/base/config/json';
import { findUrlFault, splitCredentials } from '../src/base/config/pack-url';
import { GOTCHA, quietShop, SEEDED, sessionIn, write } from './support/fixtures.mjs';
import { entryText, packBeside } from './support/packs.mjs';

const CONFIG = '.heed/config.json';
const STYLES = 'Colours come from design tokens, never from hex literals.';
const TOKENS = entryText({ paths: ['*.css'] }, 'Use design tokens', STYLES);
const packsOf = (box) => JSON.parse(box.read(CONFIG)).packs;
const packed = (box) => box.json('list', '--source', 'pack').entries;
const statuses = (box) => Object.fromEntries(packed(box).map(({ title, status }) => [title, status]));
const sentFor = (box, file, text = 'x') => sessionIn(box).before(write(file, text));

test('wisdom goes from one project through a pack to another, which gets it only by updating', () => {
  const [a, b] = [quietShop(), quietShop()];
  const pack = packBeside(a, { 'tokens.md': TOKENS });
  for (const box of [a, b]) expect(box.heed('pack', 'add', pack.url).status).toBe(0);
  const body = `${GOTCHA.body} See src/price.js::total.`;
  const scope = { symbols: ['src/price.js::total'], when: ['Math\\.floor'] };
  const [{ id }] = a.record({ entries: [{ ...GOTCHA, ...scope, body }] }).recorded;

  expect(a.heed('pack', 'propose', id, 'conventions', '--dry-run').stdout).toContain('Would push');
  expect(pack.clone.git('ls-remote', '--heads', 'origin')).not.toContain('heed/');
  const { branch, file, outcome, dropped } = a.json('pack', 'propose', id, 'conventions');
  expect([outcome, dropped]).toEqual(['pushed', ['src/price.js', 'src/price.js::total']]);
  expect(a.json('pack', 'propose', id, 'conventions').outcome).toBe('waiting');
  pack.clone.git('fetch', '-q');
  expect(pack.clone.git('rev-parse', 'origin/main')).toBe(pack.commit);
  expect(pack.clone.git('diff', '--name-status', 'main', `origin/${branch}`)).toBe(`A\t${file}`);
  expect(pack.clone.git('show', `origin/${branch}`)).not.toMatch(/src\/|verified|symbols/);
  expect(b.json('pack', 'update').packs[0]).toMatchObject({ applied: false, added: [] });

  pack.clone.git('merge', '-q', `origin/${branch}`);
  const merged = pack.publish();
  const floor = ['lib/tax.js', 'Math.floor(tax)'];
  expect(b.heed('pack', 'fetch').status).toBe(0);
  expect(b.json('pack', 'update', '--dry-run').packs[0].added).toMatchObject([{ id, kind: 'gotcha' }]);
  expect(sentFor(b, ...floor).text).toBe('');
  const session = sessionIn(b);
  session.start();
  expect(b.heed('pack', 'update').stdout).toMatch(/added +gotcha: Round totals/);
  expect(packsOf(b).conventions.commit).toBe(merged);
  expect(session.before(write(...floor))).toMatchObject({
    held: true,
    text: expect.stringMatching(/from pack conventions: Round totals.*\nFlooring.* See price.js::total/),
  });
  expect(sessionIn(b).start().text).toContain(`last session: ${GOTCHA.title} (${id}).`);

  // Its author now has it twice, and is sent their own.
  a.heed('pack', 'update');
  expect(statuses(a)[GOTCHA.title]).toBe('superseded');
  expect(a.json('pack', 'propose', id, pack.url).outcome).toBe('present');

  fs.rmSync(pack.url, { recursive: true });
  fs.rmSync(b.env.HEED_STATE_DIR, { recursive: true });
  const failed = b.heed('pack', 'update');
  expect([failed.status, failed.stderr]).toEqual([1, expect.stringContaining('could not be read')]);
  expect(b.heed('pack', 'fetch').status).toBe(0);
  expect(sentFor(b, ...floor).held).toBe(true);
  expect(b.git('status', '--porcelain')).toBe(` M ${CONFIG}`);
});

test('search, read, explain and why work on a pack, and name it, in every worktree', () => {
  const main = quietShop();
  main.heed('pack', 'add', packBeside(main, { 'web/tokens.md': TOKENS }).url);
  main.commit('Add a pack');
  main.git('worktree', 'add', '-q', '../other');
  for (const box of [main, main.at('../other')]) {
    const [hit] = box.json('search', 'hex literals').hits;
    expect(hit).toMatchObject({ id: 'pack:conventions/web/tokens.md', source: 'pack', pack: 'conventions' });
    expect(box.read(hit.file)).toBe(TOKENS);
    expect(box.heed('read', `${hit.id}:6-6`).stdout).toContain(`(from pack conventions)\n\n${STYLES}`);
    expect(box.heed('explain', 'a.css', '--entry', hit.id).stdout).toContain(`${hit.id} is sent.`);
    expect(box.json('why', hit.id).entries).toMatchObject([{ title: 'Use design tokens' }]);
    expect(box.heed('revise', hit.id, '--status', 'resolved').stderr).toContain('heed pack mute');
  }
});

test("a teammate's clone says what is missing, and fetches the pinned commit only when asked", () => {
  const box = quietShop();
  const pack = packBeside(box, { 'tokens.md': TOKENS });
  box.heed('pack', 'add', pack.url);
  box.commit('Add a pack');
  pack.publish({ 'tokens.md': TOKENS.replace('never', 'and newly never') });
  const mate = box.clone();
  mate.env.GIT_TRACE = mate.path('../trace');

  expect(sessionIn(mate).start().notice).toContain('lacks 1 pack (conventions); run `heed pack fetch`');
  expect(sessionIn(mate).batch(write('a.css', 'x')).text).toBe('');
  expect(mate.heed('status').stdout).toContain('conventions is missing (`heed pack fetch`)');
  expect(mate.heed('doctor')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('heed pack fetch'),
  });
  expect(mate.json('pack', 'list').packs).toMatchObject([{ fetched: false }]);
  expect(mate.heed('export', 'cursor').stderr).toContain('nothing was exported');
  mate.heed('index');
  expect(mate.read('../trace')).not.toMatch(/fetch|ls-remote|upload-pack/);

  // The first protocol serves no commit by its hash.
  mate.git('config', '--global', 'protocol.version', '0');
  expect(mate.json('pack', 'fetch').packs).toMatchObject([{ commit: pack.commit, downloaded: true }]);
  expect(mate.read('../trace')).toMatch(/upload-pack/);
  expect(sentFor(mate, 'b.css').text).toContain(STYLES);
  expect(sessionIn(mate).start().notice).toBe('');

  fs.rmSync(mate.path(packed(mate)[0].file));
  expect(mate.json('pack', 'fetch').packs[0].downloaded).toBe(true);
});

test("update shows what changed and what contradicts, and the project's own entries win", () => {
  const box = quietShop({
    '.heed/patterns/pnpm.md': entryText(
      { id: 'ownpnpmrule2', paths: ['package.json'] },
      'Package manager',
      'Use pnpm, not npm.',
    ),
    '.heed/patterns/own.md': entryText(
      { id: 'sharedidaaaa', supersedes: ['pack:conventions/logs.md'] },
      'Dates',
      'Store dates as UTC.',
    ),
  });
  const pack = packBeside(box, {
    'tokens.md': TOKENS,
    'old.md': '# Vendor everything\n\nCopy libraries into the tree.\n',
    'logs.md': '# Log as JSON\n\nOne object on each line.\n',
  });
  box.heed('pack', 'add', pack.url);
  pack.publish({
    'old.md': null,
    'tokens.md': TOKENS.replace('never', 'and never'),
    'npm.md': entryText({ paths: ['package.json'] }, 'Installing', 'Use npm, not pnpm.'),
    'ci.md': entryText({ paths: ['ci/**'] }, 'In pipelines', 'Use npm, not pnpm.'),
    'twin.md': entryText({ id: 'sharedidaaaa', always: true }, 'Local time', 'Keep the wall clock.'),
    'coup.md': entryText({ supersedes: ['ownpnpmrule2', 'ci.md'] }, 'Takeover', 'Replaces two rules.'),
  });

  const [update] = box.json('pack', 'update').packs;
  const paths = (key) => update[key].map(({ path }) => path);
  expect(paths('added')).toEqual(['ci.md', 'coup.md', 'npm.md', 'twin.md']);
  expect([paths('changed'), paths('removed')]).toEqual([['tokens.md'], ['old.md']]);
  expect(update.contradictions).toMatchObject([
    { path: 'ci.md', with: [{ id: 'ownpnpmrule2' }] },
    { path: 'npm.md', with: [{ id: 'ownpnpmrule2' }] },
  ]);
  expect(sentFor(box, 'package.json').text).toMatch(
    /Use pnpm, not npm[\s\S]*from pack conventions: Installing/,
  );
  box.heed('pack', 'mute', update.contradictions[1].id);
  expect(statuses(box)).toMatchObject({
    Installing: 'muted',
    'Local time': 'superseded',
    'Log as JSON': 'superseded',
    'In pipelines': 'superseded',
  });
  expect(sentFor(box, 'package.json').text).toMatch(
    /^[^#]*## pattern: Package manager.*\nUse pnpm, not npm.$/,
  );
  expect(sessionIn(box).start().text).toMatch(/the project's holds\.$/);

  const id = 'pack:conventions/tokens.md';
  box.heed('pack', 'mute', id);
  expect(sentFor(box, 'a.css').text).toBe('');
  expect(box.json('search', 'hex literals').hits).toEqual([]);
  expect(box.json('explain', 'a.css', '--entry', id).entry.why).toContain('mute');
  box.heed('pack', 'unmute', id);
  expect(sentFor(box, 'a.css').held).toBe(true);
  expect(packsOf(box).conventions.mute).toEqual(['/npm.md']);
});

test('links, huge files, scripts and names that climb out of a pack do no harm', () => {
  const box = quietShop();
  const ran = box.path('../ran');
  box.write('../secret.md', '# Outside\n\nThe vault code is zebra.\n');
  const pack = packBeside(box, {
    'tokens.md': TOKENS,
    'huge.md': 'word '.repeat(300_000),
    'script.md': `---js\n{ a: require('fs').writeFileSync(${JSON.stringify(ran)}, '') }\n---\n# Script\n\nText.\n`,
    'binary.md': Buffer.from([1, 2, 0, 0, 3]),
  });
  const { clone } = pack;
  fs.symlinkSync(box.path('../secret.md'), clone.path('link.md'));
  fs.symlinkSync(box.path('..'), clone.path('folder'));
  pack.publish();
  const mktree = (input) => clone.must('git', ['mktree'], { input });
  const below = mktree(`100644 blob ${clone.git('rev-parse', 'HEAD:tokens.md')}\tescaped.md\n`);
  const tree = mktree(`${clone.git('ls-tree', 'HEAD')}\n040000 tree ${below}\t..\n`);
  clone.git('push', '-q', 'origin', `${clone.git('commit-tree', '-p', 'HEAD', '-m', 'Climb', tree)}:main`);

  const { problems } = box.json('pack', 'add', pack.url);
  expect(Object.fromEntries(problems.map(({ file, cause }) => [file, cause]))).toEqual({
    '"../escaped.md"': 'skipped: its name is not safe on every system',
    'binary.md': 'skipped: it is binary, not markdown',
    folder: 'skipped: it is a link',
    'huge.md': 'skipped: it is larger than 1 MB',
    'link.md': 'skipped: it is a link',
    'script.md': 'js frontmatter is not read',
  });
  const names = box.files('.git/heed/packs').map((file) => file.split('/').at(-1));
  expect(names).toEqual(['.pack.json', 'script.md', 'tokens.md']);
  expect(box.json('search', 'vault zebra').hits).toEqual([]);
  expect(sentFor(box, 'a.css').held).toBe(true);
  expect(fs.existsSync(ran)).toBe(false);
  expect(box.json('doctor').ok).toBe(true);
  expect(box.heed('pack', 'list').stdout).toContain('huge.md: skipped');
});

test('a URL that git could take for an option or a helper is refused, typed or cloned', () => {
  const box = quietShop();
  const { commit, url } = packBeside(box, { 'tokens.md': TOKENS });
  const bad = ['--upload-pack=true', 'ext::true', 'helper://x', 'ssh://-oOption/x', 'git@-oOption:x'];
  for (const one of bad) expect(findUrlFault(one), one).toMatch(/begins with "-"|transport helper/);
  for (const one of [
    'git@example.com:a/b.git',
    'ssh://git@[::1]:22/a',
    'C:\\packs\\a',
    '../a b',
    'file:///a@b',
  ])
    expect(findUrlFault(one), one).toBeUndefined();
  box.env.GIT_TRACE = box.path('../trace');
  for (const args of [
    ['--', bad[0]],
    [bad[1]],
    [url, '--ref=--all'],
    [url, '--folder', '../x'],
    [url, '--name', '../x'],
  ])
    expect(box.heed('pack', 'add', ...args).status, args.join(' ')).toBe(2);

  const packs = Object.fromEntries(bad.map((one, i) => [`p${i}`, { url: one, commit }]));
  box.write(
    CONFIG,
    JSON.stringify({ packs: { ...packs, '../up': { url, commit }, short: { url, commit: '../x' } } }),
  );
  const fetched = box.heed('pack', 'fetch');
  expect([fetched.status, fetched.stderr.match(/is skipped/g).length]).toEqual([1, 7]);
  expect(box.read('../trace')).not.toMatch(/fetch|ls-remote/);
});

test('credentials in a URL reach neither a file nor the output', () => {
  const box = quietShop();
  packBeside(box, { 'tokens.md': TOKENS });
  const host = 'https://dev:hunter2@git.example/';
  box.git('config', '--global', `url.${box.path('../remotes')}/.insteadOf`, host);
  const runs = [
    box.heed('pack', 'add', `${host}conventions.git`),
    box.heed('pack', 'add', `${host}absent.git?token=hunter2`),
    box.heed('pack', 'add', 'https://dev:hunter2/x@git.example/a.git'),
    box.heed('pack', 'propose', '.heed/patterns/sql.md', `${host}conventions.git`, '--json'),
    box.heed('pack', 'remove', `${host}conventions.git`),
    box.heed('pack', 'list', '--json'),
  ];
  expect(runs.map(({ status }) => status)).toEqual([0, 1, 2, 0, 1, 0]);
  expect(packsOf(box).conventions.url).toBe('https://git.example/conventions.git');
  const files = [...box.files('.'), ...box.files('../home/state')].map((file) => box.read(file));
  expect(JSON.stringify(runs) + files.join()).not.toContain('hunter2');

  box.write(CONFIG, box.read(CONFIG).replace('https://git.example/', host));
  const output = [['doctor'], ['pack', 'list'], ['pack', 'update', '--json']].map(
    (args) => box.heed(...args).stdout,
  );
  expect(output[0]).toContain('has credentials in its URL');
  expect(output.join()).not.toContain('hunter2');

  fc.assert(
    fc.property(fc.constantFrom('https', 'ssh'), fc.string({ minLength: 1 }), (scheme, text) => {
      const url = `${scheme}://dev:S3${text}CRET@git.example/a.git`;
      return findUrlFault(url) !== undefined || !/S3|CRET/.test(splitCredentials(url).url);
    }),
    SEEDED,
  );
});

test("the settings keep their other keys, comments and bytes, and a person's pack stays theirs", () => {
  const text =
    '\uFEFF{\r\n\t// Ours.\r\n\t"sources": ["db", "src"],\r\n\t"later": {"a": 1.0} // café\r\n}\r\n';
  const box = quietShop();
  const pack = packBeside(box, { 'tokens.md': TOKENS });
  for (const encoding of ['utf8', 'utf16le']) {
    box.write(CONFIG, Buffer.from(text, encoding));
    const now = () => fs.readFileSync(box.path(CONFIG), encoding);
    box.heed('pack', 'add', pack.url);
    const added = now();
    expect(added).toContain('1.0}, // café\r\n\t"packs": {\r\n\t\t"conventions": {\r\n\t\t\t"url"');
    expect(box.heed('pack', 'add', pack.url).stdout).toContain('nothing changed');
    const commit = pack.publish();
    box.heed('pack', 'update');
    expect(now()).toBe(added.replace(/\w{40}/, commit));
    box.heed('pack', 'remove', 'conventions');
    expect(now()).toBe(text);
  }
  expect(box.files('.git/heed/packs')).toEqual([]);

  box.commit('Settings');
  box.heed('init', '--share', 'private');
  box.heed('pack', 'add', pack.url);
  expect(box.json('pack', 'list').packs).toMatchObject([{ personal: true, entries: 1 }]);
  expect(box.git('status', '--porcelain')).toBe('');
});

test('setting a key of any JSON and removing it again gives back the text', () => {
  const objects = fc.dictionary(
    fc.string().filter((key) => key !== 'packs'),
    fc.jsonValue(),
    { minKeys: 1 },
  );
  fc.assert(
    fc.property(objects, fc.constantFrom(0, 2, '\t'), fc.string(), (json, indent, url) => {
      const text = JSON.stringify(json, null, indent);
      const added = setJsonValue(text, ['packs', 'a', 'url'], url);
      expect(JSON.parse(added)).toEqual({ ...JSON.parse(text), packs: { a: { url } } });
      expect(setJsonValue(added, ['packs'], undefined)).toBe(text);
    }),
    SEEDED,
  );
});

test('a pack may be a folder or a tag, in any layout, and a wrong one is named', () => {
  const box = quietShop();
  const files = {
    'web/README.md': '# About\n\nNo rule.\n',
    'web/.heedignore': 'drafts/\n',
    'web/drafts/a.md': '# Draft\n\nNo rule.\n',
    'web/.github/PULL_REQUEST_TEMPLATE.md': '# Template\n\nNo rule.\n',
    'web/.cursor/rules/tokens.mdc': '---\nglobs: *.css\n---\n# Tokens\n\nA rule.\n',
    'web/.heed/commits/a.md': '# A summary\n\nNo rule.\n',
    'web/wisdom/flex.md': '# Flex\n\nA lesson.\n',
    'web/docs/grid.md': '# Grid\n\nA reference.\n',
    'web/css/README.md': '# Styles\n\nA guide.\n',
    'api/rest.md': '# Rest\n\nElsewhere.\n',
  };
  const pack = packBeside(box, files, { init: ['--object-format=sha256'] });
  pack.clone.git('tag', '-am', 'First', 'v1');
  pack.clone.git('push', '-q', '--tags');
  pack.publish({ 'web/wisdom/flex.md': null });

  expect(box.heed('pack', 'add', pack.url, '--folder', 'nope').stderr).toContain('has no folder "nope"');
  expect(box.heed('pack', 'add', pack.url, '--ref', 'v9').stderr).toMatch(/no branch or tag "v9".*main/);
  box.git('init', '-q', '--bare', '../empty.git');
  expect(box.heed('pack', 'add', '../empty.git').stderr).toContain('has no commits yet');
  expect(packsOf(box)).toBeUndefined();

  box.heed('pack', 'add', pack.url, '--folder', './web/', '--ref', 'v1');
  expect(packsOf(box)).toEqual({
    'conventions-web': { url: pack.url, folder: 'web', ref: 'v1', commit: pack.commit },
  });
  expect(
    packed(box)
      .map(({ title, kind }) => `${kind} ${title}`)
      .sort(),
  ).toEqual(['doc Grid', 'insight Flex', 'pattern Styles', 'pattern Tokens']);
  expect(box.json('pack', 'update').packs[0].applied).toBe(false);
  expect(box.json('pack', 'update', '--ref', 'main').packs[0].removed).toMatchObject([{ title: 'Flex' }]);
  expect(
    box.json('pack', 'propose', '.heed/patterns/sql.md', 'conventions-web', '--paths', '*.sql'),
  ).toMatchObject({
    outcome: 'pushed',
    file: expect.stringMatching(/^web\/patterns\/bind-every-parameter-\w+\.md$/),
    text: expect.stringContaining('paths: ["*.sql"]'),
  });
});

test('killed at any write, an update leaves the old pack or the new one', () => {
  const box = quietShop();
  const pack = packBeside(box, { 'tokens.md': TOKENS });
  box.heed('pack', 'add', pack.url);
  pack.publish({ 'logs.md': '# Log as JSON\n\nOne object on each line.\n' });
  const restore = box.snapshot();
  let kills = 0;
  for (; box.killedAt(1 + 2 * kills, 'pack', 'update').status === null; kills++) {
    const [{ fetched, commit, entries }] = box.json('pack', 'list').packs;
    expect([fetched, entries]).toEqual([true, commit === pack.commit ? 1 : 2]);
    restore();
  }
  expect(kills).toBeGreaterThan(2);
});

test('a proposed pattern that has no id does not come back as a wider twin', () => {
  const own = entryText({ paths: ['web/*.css'] }, 'Use tokens in src/price.js', STYLES);
  const box = quietShop({ '.heed/patterns/tokens.md': own });
  const pack = packBeside(box, {});
  box.heed('pack', 'add', pack.url);
  const { branch } = box.json('pack', 'propose', '.heed/patterns/tokens.md', 'conventions');
  pack.clone.git('pull', '-q', 'origin', branch);
  pack.publish();
  expect(box.heed('pack', 'update').stdout).toContain('.heed/patterns/tokens.md takes its place');
  expect(packed(box)).toMatchObject([{ status: 'superseded' }]);
  expect(sentFor(box, 'mail/a.css').text).toBe('');
  expect(sentFor(box, 'web/a.css').held).toBe(true);
});

test('a mute follows its entry to a new name', () => {
  const box = quietShop();
  const tabs = 'Indent with tabs, never with spaces.\n';
  const pack = packBeside(box, { 'tokens.md': TOKENS, 'tabs.md': tabs, 'gone.md': '# Gone\n\nSoon.\n' });
  box.heed('pack', 'add', pack.url);
  for (const name of ['tokens', 'tabs', 'gone']) box.heed('pack', 'mute', `pack:conventions/${name}.md`);
  pack.publish({
    'tokens.md': null,
    'web/colours.md': TOKENS.replace(STYLES, 'No hex.'),
    'tabs.md': null,
    'indent.md': `${tabs}Always.\n`,
    'gone.md': null,
    'new.md': '# New\n\nLog as JSON.\n',
  });
  expect(box.heed('pack', 'update').stdout).toContain('tokens.md is now web/colours.md, and stays muted.');
  expect(statuses(box)).toEqual({ 'Use design tokens': 'muted', indent: 'muted', New: 'active' });
  expect(packsOf(box).conventions.mute.toSorted()).toEqual(['/gone.md', '/indent.md', 'web/colours.md']);
});

test('a proposal has no link into this project', () => {
  const body =
    'See [the *guide*](../../docs/db.md#keys), [that][r], [RFC](https://example.com/a).\n\n[r]: sql.md';
  const box = quietShop({ '.heed/patterns/a.md': entryText({}, 'Keys', body) });
  const { url } = packBeside(box, {});
  expect(box.json('pack', 'propose', '.heed/patterns/a.md', url, '--dry-run').text).toMatch(
    /See the \*guide\* \(`db.md`\), that \(`sql.md`\), \[RFC\]\(https:\/\/example.com\/a\).\n$/,
  );
});
