import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bash, GOTCHA, plainShop, quietShop, read, SQL_RULE, sessionIn } from './support/fixtures.mjs';

const recordOne = (box, entry = {}) => box.record({ entries: [{ ...GOTCHA, ...entry }] }).recorded[0];
const sentFor = (box, file) => sessionIn(box).batch(read(file)).text;

describe('record', () => {
  test('keeps the good entries, and gives a reason for each of the others', () => {
    const box = quietShop();
    const bad = [
      { kind: 'rumour' },
      { body: ' ' },
      { paths: ['../../etc/passwd'] },
      { forbid: ['('] },
      { supersedes: ['nobody'] },
      { body: SQL_RULE, paths: ['db/**'], errors: undefined },
      { path: 'x' },
    ];
    const { recorded, rejected } = box.record({
      entries: [GOTCHA, GOTCHA, ...bad.map((keys) => ({ ...GOTCHA, body: 'Other words.', ...keys }))],
    });

    expect(recorded).toMatchObject([
      {
        id: expect.stringMatching(/^[a-z][a-z2-7]{11}$/),
        file: expect.stringMatching(/^\.heed\/wisdom\/[\d-]{11}round-totals-never-floor-them-\w{12}\.md$/),
      },
    ]);
    const reasons = [
      /already known/,
      /^kind/,
      /^body/,
      /outside the repository/,
      /regular expression/,
      /no entry/,
      /already known as store:/,
      /Use `paths`/,
    ];
    expect(rejected.map(({ reason }) => reason)).toEqual(
      reasons.map((reason) => expect.stringMatching(reason)),
    );
  });

  test('gives any title a distinct, portable file inside the store, and reads it back', () => {
    const box = quietShop();
    const titles = ['../../.git/hooks/x', 'Cache', 'cache', '価格は整数', 'a: "b" #c\n---\nalways: true'];
    const { recorded } = box.record({
      entries: titles.map((title, i) => ({ kind: 'insight', title, body: `Body ${i}.` })),
    });

    expect(new Set(recorded.map(({ file }) => /^\.heed\/wisdom\/[a-z\d-]+\.md$/.exec(file)[0])).size).toBe(
      titles.length,
    );
    const listed = box.json('list', '--kind', 'insight').entries;
    expect(listed.map(({ title }) => title).sort()).toEqual(
      titles.map((title) => title.replace(/\n/g, ' ')).sort(),
    );
    expect(listed.some(({ always }) => always)).toBe(false);
  });

  test('redacts, and makes paths relative', () => {
    const box = quietShop();
    const { file } = recordOne(box, {
      title: 'Set DB_PASSWORD=hunter2 first',
      body: `See ${box.root}/src/price.js and postgres://app:s3cret@db/x.`,
      paths: [box.path('src/price.js')],
    });

    expect(file + box.read(file)).not.toMatch(/hunter2|s3cret|\/tmp/);
    expect(box.read(file)).toContain('paths: [src/price.js]');
  });

  test("scopes unscoped wisdom to its commit's files", () => {
    const box = quietShop();
    box.write('src/price.js', 'changed\n');
    box.record({
      commit: box.commit('Change'),
      entries: [{ ...GOTCHA, paths: undefined, errors: undefined }],
    });
    expect(sentFor(box, 'src/price.js')).toContain(GOTCHA.body);
  });

  test('writes nothing before init, through a link that leads out, or into a newer store', () => {
    const attempt = (box) => box.heed('record', '--kind', 'gotcha', '--title', 'A', '--body', 'B');
    const plain = plainShop();
    expect(attempt(plain)).toMatchObject({ status: 1, stderr: expect.stringContaining('heed init') });
    expect(plain.exists('.heed')).toBe(false);

    const box = quietShop();
    box.write('../out/keep', '');
    fs.symlinkSync(box.path('../out'), box.path('.heed/wisdom'));
    expect(attempt(box)).toMatchObject({ status: 1, stdout: expect.stringContaining('leads outside') });
    expect(box.files('../out')).toHaveLength(1);

    box.write('.heed/config.json', '{"format": 2, "future": true}');
    expect(attempt(box).stdout).toContain('Update heed');
    expect(sentFor(box, 'db/users.js')).toContain(SQL_RULE);
  });

  test('supersedes without changing the old file, and only the successor is offered', () => {
    const box = quietShop();
    const old = recordOne(box);
    const text = box.read(old.file);
    recordOne(box, { title: 'Floor totals after all', body: 'The ledger now floors.', supersedes: [old.id] });

    expect(box.read(old.file)).toBe(text);
    expect(box.json('list').entries.find(({ id }) => id === old.id).status).toBe('superseded');
    expect(sentFor(box, 'src/price.js')).not.toContain(GOTCHA.body);
    expect(box.json('search', 'ledger').hits.map(({ title }) => title)).toEqual(['Floor totals after all']);
  });
});

describe('revise', () => {
  test('changes only what it is given', () => {
    const box = quietShop();
    const lines = [
      '---',
      '# Ours',
      'globs: *.sql',
      'future: {a: 1}',
      'tags:',
      '  - old',
      '---',
      'Name every constraint.',
      '',
    ];
    box.write('.heed/patterns/ddl.md', lines.join('\r\n'));
    expect(box.heed('revise', '.heed/patterns/ddl.md', '--tags', 'new', '--status', 'disputed').status).toBe(
      0,
    );

    expect(box.read('.heed/patterns/ddl.md')).toBe(
      lines.toSpliced(4, 2, 'tags: [new]', 'status: disputed').join('\r\n'),
    );
  });

  test("never rewrites another tool's file, or one from a later version", () => {
    const box = quietShop({
      '.cursor/rules/a.mdc': 'Theirs.\n',
      '.heed/wisdom/b.md': '---\nformat: 2\n---\nLater.\n',
    });
    for (const file of ['.cursor/rules/a.mdc', '.heed/wisdom/b.md']) {
      expect(box.heed('revise', file, '--status', 'resolved')).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(file),
      });
    }
    expect(box.git('status', '--porcelain')).toBe('');
  });
});

describe('heed commit', () => {
  test('commits the store alone, and leaves staged work staged', () => {
    const box = quietShop();
    const { file } = recordOne(box);
    box.write('src/theme.js', 'staged\n');
    box.git('add', 'src');

    expect(box.json('commit').files).toEqual([file]);
    expect(box.git('show', '--name-only', '--format=')).toBe(file);
    expect(box.git('status', '--porcelain')).toBe('M  src/theme.js');
    expect(box.json('commit')).toEqual({ commit: null, files: [] });
  });

  test("is recalled to the person, and not to the model, before the agent's push", () => {
    const box = quietShop();
    const push = () => sessionIn(box).before(bash('git push origin main'));
    recordOne(box);
    expect(push()).toMatchObject({
      held: false,
      text: '',
      notice: expect.stringContaining('1 file in .heed/ not committed'),
    });

    box.heed('commit');
    expect(push().stdout).toBe('');
  });

  test('leaves nothing staged when a hook rejects it', () => {
    const box = quietShop();
    recordOne(box);
    box.write('.git/hooks/pre-commit', '#!/bin/sh\necho "lint says no" >&2\nexit 1\n', 0o755);

    expect(box.heed('commit')).toMatchObject({ status: 1, stderr: expect.stringContaining('lint says no') });
    expect(box.git('status', '--porcelain')).toBe('?? .heed/wisdom/');
  });

  test('on two branches merges cleanly', () => {
    const box = quietShop();
    for (const branch of ['one', 'two']) {
      box.git('checkout', '-qb', branch, 'main');
      recordOne(box, { body: `From ${branch}.` });
      box.heed('commit');
    }
    box.git('merge', '-q', '--no-edit', 'one');
    expect(box.json('status').kinds.gotcha).toBe(2);
  });
});

describe('worktrees', () => {
  test('an entry whose record was killed at any write, and tried again, outlives its worktree once', () => {
    const args = ['record', '--kind', 'gotcha', '--title', GOTCHA.title, '--body', GOTCHA.body];
    for (let at = 1, isWritten = false, wasWritten = false; !wasWritten; at++) {
      const box = quietShop();
      box.git('worktree', 'add', '-q', '../side');
      const side = box.at('../side');
      side.heed('index');
      side.killedAt(at, ...args);
      [wasWritten, isWritten] = [isWritten, side.files('.heed/wisdom').some((file) => file.endsWith('.md'))];
      side.heed(...args);
      box.git('worktree', 'remove', '--force', '../side');
      box.heed('commit');
      expect(box.files('.heed/wisdom'), `killed at write ${at}`).toHaveLength(1);
    }
  });

  function withSide() {
    const box = quietShop();
    box.git('worktree', 'add', '-q', '../side');
    const side = box.at('../side');
    return { box, side, file: recordOne(side).file };
  }

  test('share uncommitted wisdom at once, and lose none when one is removed', () => {
    const { box, file } = withSide();
    expect(sentFor(box, 'src/price.js')).toContain(GOTCHA.body);

    box.git('worktree', 'remove', '--force', '../side');
    expect(sentFor(box, 'src/price.js')).toContain(GOTCHA.body);
    expect(box.json('commit').files).toEqual([file]);
    expect(box.json('list', '--kind', 'gotcha').entries).toMatchObject([{ source: 'store', file }]);
  });

  test('do not bring back an entry that a person deleted', () => {
    const { box, side, file } = withSide();
    fs.rmSync(side.path(file));
    expect([sentFor(box, 'src/price.js'), sentFor(side, 'src/price.js')]).toEqual(['', '']);

    box.git('worktree', 'remove', '--force', '../side');
    expect(box.json('commit').files).toEqual([]);
  });
});

test('revisions at the same time each keep their change', async () => {
  const box = quietShop();
  const [{ id, file }] = box.record({ entries: [GOTCHA] }).recorded;
  const keys = ['tags', 'keywords', 'errors', 'commands', 'entities'];
  await Promise.all(
    keys.map((key) =>
      box.start(process.execPath, [box.bin, 'revise', id], {
        input: JSON.stringify({ [key]: [`some ${key}`] }),
      }),
    ),
  );
  for (const key of keys) expect(box.read(file)).toContain(`some ${key}`);
});
