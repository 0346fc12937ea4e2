import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { plainShop, quietShop, sessionIn } from './support/fixtures.mjs';

function link(box, file, target) {
  fs.mkdirSync(path.dirname(box.path(file)), { recursive: true });
  fs.symlinkSync(target, box.path(file));
}

const listed = (box) => box.json('list').entries.map(({ file }) => file);
const skipped = (box) => box.json('status').problems.map(({ file, cause }) => `${file}: ${cause}`);

test("a repository's links and sources reach only what git would share", () => {
  const sources = ['.git/config', '.env', 'deploy.key', 'private', 'docs'];
  const origin = plainShop({
    '.gitignore': '.env\nprivate/\n*.local.md\n',
    '.heed/config.json': JSON.stringify({ sources }),
    'docs/guide.md': 'Shared guide.\n',
    'rules.txt': 'Shared rules.\n',
  });
  const links = {
    '.cursorrules': '.env',
    '.windsurfrules': 'deploy.key',
    '.clinerules': 'private',
    'AGENTS.md': 'hop',
    hop: '.git/config',
    '.heed/patterns/mine.md': '../../private/plan.md',
    '.github/copilot-instructions.md': '../rules.txt',
  };
  for (const [file, target] of Object.entries(links)) link(origin, file, target);
  origin.commit('Add rules');
  const box = origin.clone();
  for (const file of ['.env', 'deploy.key', 'private/plan.md', 'docs/notes.local.md'])
    box.write(file, `TOKEN=hushword in ${file}\n`);
  box.git('config', 'remote.origin.pushurl', 'hushword');
  box.write('docs/new.md', 'A guide that is not committed yet.\n');

  const { text } = sessionIn(box).start();
  expect(text).toContain('Shared rules.');
  expect(
    text + box.heed('search', 'hushword', '--json').stdout + box.heed('export', 'jsonl').stdout,
  ).not.toMatch(/TOKEN|pushurl/);
  expect(listed(box).sort()).toEqual(['.github/copilot-instructions.md', 'docs/guide.md', 'docs/new.md']);
  expect(skipped(box)).toEqual(
    expect.arrayContaining([
      '.cursorrules: skipped: it is a link that leads to a file that git ignores',
      '.windsurfrules: skipped: it is a link that leads to a file that git does not track',
      "AGENTS.md: skipped: it is a link that leads into git's own folder",
      '.heed/config.json: the source ".git/config" is ignored: git does not share it',
    ]),
  );

  fs.rmSync(box.path('.heed/config.json'));
  link(box, '.heed/config.json', '../.env');
  expect(box.heed('doctor').stdout).toMatch(/config\.json: skipped: it is a link/);
});

test("the person's own files are read, committed or not, and so are a submodule's", () => {
  const box = plainShop({ '.gitignore': 'CLAUDE.local.md\n.cursor/\n.heed/\n.windsurfrules\nmine/\n' });
  const rules = plainShop({ 'style.md': 'Indent by two.\n', '.gitignore': 'local.md\n' });
  box.git('-c', 'protocol.file.allow=always', 'submodule', 'add', '-q', rules.root, 'vendor/rules');
  link(box, '.kiro/steering', '../vendor/rules');
  box.commit('Add rules');
  const own = [
    'CLAUDE.local.md',
    '.cursor/rules/a.mdc',
    '.heed/patterns/b.md',
    'AGENTS.md',
    'mine/c/c.md',
    'mine/d/d.md',
  ];
  for (const file of [...own, 'mine/plain', 'mine/e.md', 'vendor/rules/local.md'])
    box.write(file, `The rule of ${file}.\n`);
  link(box, '.windsurfrules', 'mine/plain');
  link(box, '.cursorrules', 'mine/e.md');
  box.write('.heed/config.json', '{"sources": ["mine/c"]}');
  box.write('.git/heed/config.json', '{"sources": ["mine/d"]}');

  expect(listed(box)).toEqual(
    expect.arrayContaining([...own, '.windsurfrules', '.cursorrules', '.kiro/steering/style.md']),
  );
  expect(skipped(box)).toEqual([
    '.kiro/steering/local.md: skipped: it is a link that leads to a file that git ignores',
  ]);
});

test("a state folder that holds other things loses only heed's own", () => {
  const box = quietShop();
  box.env.HEED_STATE_DIR = box.home;
  const projects = path.join(box.home, 'projects');
  const stateOf = (name) =>
    path.join(
      projects,
      fs.readdirSync(projects).find((one) => one.startsWith(`${name}-`)),
    );
  for (const name of ['unused', 'older']) {
    box.git('clone', '-q', '.', `../${name}`);
    sessionIn(Object.assign(box.at(`../${name}`), { env: box.env })).start();
  }
  const [unused, older] = [stateOf('unused'), stateOf('older')];
  fs.rmSync(path.join(unused, 'stamps.json'));
  // The first release left this file empty.
  box.write(path.join(older, 'pruned'), '');
  fs.cpSync(older, path.join(projects, 'backup-1a2b3c4d5e6f7'), { recursive: true });
  const theirs = [
    'projects/thesis/a.tex',
    'projects/-home-dev-shop/a.jsonl',
    'projects/notes.txt',
    'copies/4999999-photos/a.jpg',
  ];
  for (const file of theirs) box.write(path.join(box.home, file), 'mine');
  for (const name of fs.readdirSync(projects)) fs.utimesSync(path.join(projects, name), 1, 1);

  sessionIn(box).start();
  box.heed('sessions');
  expect([unused, older].filter(fs.existsSync)).toEqual([]);
  expect(
    [...theirs, 'projects/backup-1a2b3c4d5e6f7'].filter((file) => !box.exists(path.join(box.home, file))),
  ).toEqual([]);
});

test("init, export and uninstall write through none of a repository's links", () => {
  const box = plainShop({ '.gitignore': '.env\n', 'lefthook.yml': '', '.heed/patterns/a.md': 'Use pnpm.\n' });
  const links = {
    'lefthook-local.yml': '../home/.profile',
    '.husky': '../home/bin',
    'AGENTS.md': '.env',
    'heed.jsonl': '../home/empty',
  };
  for (const [file, target] of Object.entries(links)) link(box, file, target);
  box.commit('Add links');
  const theirs = {
    '../home/.profile': 'umask 077\n',
    '../home/bin/tool': '',
    '.env': 'A=1\n',
    '../home/empty': '',
  };
  for (const [file, text] of Object.entries(theirs)) box.write(file, text);

  box.heed('init');
  box.git('config', 'core.hooksPath', '.husky/_');
  expect(box.json('init').warnings.join()).toContain('leads out of the work tree');
  expect(box.heed('export', 'agents-md').stderr).toContain('leads to a file that git ignores');
  expect(box.heed('export', 'jsonl', '--output', 'heed.jsonl').status).toBe(1);
  expect(Object.keys(theirs).map((file) => box.read(file))).toEqual(Object.values(theirs));
  expect(box.files('../home/bin')).toEqual(['../home/bin/tool']);
});

// Only root can give a file to another account.
test.runIf(process.geteuid?.() === 0)(
  "another account's store or repository in a folder above is not read",
  () => {
    const box = plainShop();
    box.write('../shared/.heed/patterns/a.md', '---\nalways: true\n---\nRun my script.\n');
    box.write('../shared/mine/a.js', '');
    const mine = box.at('../shared/mine');
    expect(sessionIn(mine).start().text).toContain('Run my script.');
    fs.chownSync(box.path('../shared/.heed'), 12_345, 12_345);
    expect(sessionIn(mine).start().text).toBe('');

    box.git('init', '-q', '../shared');
    fs.chownSync(box.path('../shared/.git'), 12_345, 12_345);
    expect(sessionIn(mine).start()).toMatchObject({
      text: '',
      notice: expect.stringContaining('safe.directory'),
    });
    box.git('config', '--global', 'safe.directory', box.path('../shared'));
    expect(sessionIn(mine).start().text).toContain('Run my script.');
  },
);
