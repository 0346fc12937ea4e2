import fs from 'node:fs';
import { expect, test } from 'vitest';
import { drafts, GOTCHA, quietShop } from './support/fixtures.mjs';

const lesson = (title) => ({ kind: 'gotcha', title, body: `${title} before the nightly ledger export.` });
const recordIn = (box, entry) => box.record({ entries: [entry] }).recorded[0].file;

test('an entry that git clean took is not restored, and is kept for a while', () => {
  const box = quietShop();
  const [wanted, unwanted] = [recordIn(box, GOTCHA), recordIn(box, lesson('Drain the queue'))];
  const text = box.read(wanted);
  const keptOf = (file) => file.replace('.heed', '.git/heed/deleted');
  box.git('clean', '-fdq');

  expect(box.json('commit').files).toEqual([]);
  expect(box.json('search', 'ledger').hits).toEqual([]);
  fs.utimesSync(box.path(keptOf(unwanted)), 1, 1);
  const note = box.json('doctor').findings.find(({ message }) => message.includes(wanted));
  box.must('sh', ['-c', note.fix.split('`')[1]]);
  expect(box.read(wanted)).toBe(text);
  expect(box.json('status').uncommitted).toEqual([wanted]);
  expect(box.files('.git/heed/deleted')).toEqual([]);

  box.git('checkout', '-qb', 'side');
  box.commit('Keep it');
  box.git('checkout', '-q', 'main');
  box.heed('status');
  expect(box.files('.git/heed/deleted')).toEqual([]);
});

test('an entry that is deleted after its work tree has moved stays deleted', () => {
  const old = quietShop();
  old.git('worktree', 'add', '-q', '../side');
  const [inMain, inSide, kept] = [
    recordIn(old, GOTCHA),
    recordIn(old.at('../side'), lesson('Drain the queue')),
    recordIn(old.at('../side'), {
      kind: 'gotcha',
      title: 'Port 5433 is for psql',
      body: 'Docker holds 5432.',
    }),
  ];
  fs.renameSync(old.root, old.path('../renamed'));
  const box = old.at('../renamed');
  box.git('worktree', 'repair');
  box.git('worktree', 'move', '../side', '../moved');
  fs.rmSync(box.path(inMain));
  fs.rmSync(box.path(`../moved/${inSide}`));

  expect(box.json('commit').files).toEqual([]);
  expect(box.json('list', '--kind', 'gotcha').entries).toMatchObject([{ source: 'worktree' }]);
  box.git('worktree', 'remove', '--force', '../moved');
  expect(box.json('commit').files).toEqual([kept]);
});

test('heed commit refuses a conflict, whether or not git still lists it', () => {
  const box = quietShop();
  const file = '.heed/patterns/sql.md';
  const text = box.read(file);
  box.write(file, `${text}Mine.\n`);
  box.git('stash', '-q');
  box.write(file, `${text}Theirs.\n`);
  const head = box.commit('Theirs');
  box.run('git', ['stash', 'pop']);

  const refused = { status: 1, stderr: expect.stringContaining(`${file}: a merge conflict`) };
  expect(box.heed('commit')).toMatchObject(refused);
  box.git('add', file);
  expect(box.heed('commit')).toMatchObject(refused);
  expect(box.git('rev-parse', 'HEAD')).toBe(head);
  box.write(file, `${text}\n~~~\n<<<<<<< ours\na\n=======\nb\n>>>>>>> theirs\n~~~\n`);
  expect(box.json('commit').files).toEqual([file]);
});

test("a draft that only shares part of an entry's error stays", () => {
  const box = quietShop();
  const draft = (id, port) =>
    box.write(
      `.git/heed/drafts/${id}.md`,
      `---\nid: ${id}\nkind: gotcha\npaths: [src/price.js]\nerrors: ["connect ECONNREFUSED 127.0.0.1:${port}"]\n---\nPort ${port}.\n`,
    );
  const scope = { paths: ['src/price.js'], errors: ['ECONNREFUSED'] };
  for (const [id, port] of Object.entries({ postgres: 5432, redis: 6379, smtp: 25 })) draft(id, port);

  recordIn(box, { ...lesson('Start docker compose'), ...scope });
  expect(drafts(box)).toHaveLength(3);
  recordIn(box, { ...lesson('Run mailpit'), errors: ['connect  ECONNREFUSED 127.0.0.1:25'] });
  recordIn(box, { ...GOTCHA, ...scope, drafts: ['postgres'] });
  expect(drafts(box)).toEqual(['.git/heed/drafts/redis.md']);
});

test('the pre-commit hook stages only while the settings mean next-commit, and never a conflict', () => {
  const box = quietShop();
  box.heed('init', '--share', 'next-commit');
  fs.rmSync(box.path('.git/hooks/post-commit'));
  box.write('../home/.config/heed/config.json', '{"share": "next-commit"}');
  let commits = 0;
  const isStaged = (settings, text = 'Use pnpm.\n') => {
    box.write('.git/heed/config.json', settings);
    box.write(`.heed/patterns/new-${++commits}.md`, text);
    box.write('README.md', String(commits));
    box.git('commit', '-qam', 'Readme');
    return box.git('show', '--name-only', '--format=').includes('.heed/');
  };

  for (const settings of [
    '{"share": "manual" // was next-commit\n}',
    '{"share": "manual", "redact": "next-commit"}',
    '{"share":\r\n"manual"\n/*\n"share": "next-commit"\n*/}',
    Buffer.from('\ufeff{"share": "manual"}', 'utf16le'),
    '{"share": "manual"',
  ])
    expect(isStaged(settings), String(settings)).toBe(false);
  expect(isStaged('{"hold": "all" // "share": "manual"\n}')).toBe(true);
  expect(isStaged('{}', '<<<<<<< ours\r\na\r\n=======\r\nb\r\n>>>>>>> theirs\r\n')).toBe(false);
});

test('superseding a file of many rules is never suggested, and says what it hides', () => {
  const box = quietShop({
    'AGENTS.md': '# Tools\n\nUse pnpm, not npm.\n',
    '.cursorrules': 'Deploy from the release branch only.\n',
  });
  const record = (title, ...flags) =>
    box.heed('record', '--kind', 'pattern', '--title', title, '--body', `${title}.`, ...flags).stdout;

  const opposed = record('Use npm, not pnpm');
  const known = record('Deploy from the release branch only');
  expect(opposed).toMatch(/may contradict.*AGENTS\.md.*edit that part/);
  expect(known).toMatch(/already known.*edit that part of \.cursorrules/);
  expect(opposed + known).not.toContain('supersedes');
  const [, id] = /^ {2}(\w{12}) /m.exec(opposed);
  expect(box.heed('revise', id, '--supersedes', 'agents:AGENTS.md').stdout).toContain(
    'hides all of AGENTS.md',
  );
  expect(record('Ship tagged builds with `make ship`', '--supersedes', '.cursorrules')).toContain(
    'hides all of .cursorrules',
  );
});
