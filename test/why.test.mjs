import { describe, expect, test } from 'vitest';
import { committed, edit, GOTCHA, quietShop, ran, sessionIn } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';

const PRICE = Array.from({ length: 12 }, (_, i) => `exports.step${i + 1} = () => compute(${i + 1});\n`).join(
  '',
);
const TRAILER = 'Constraint: totals must match the ledger to the cent';
const titles = ({ entries }) => entries.map(({ title }) => title);
const subjects = ({ commits }) => commits.map(({ subject }) => subject);

/** A branch with two commits of an agent: the first changes line 5, and the second line 11. */
function feature() {
  const box = quietShop({ 'src/price.js': PRICE });
  box.git('init', '-q', '--bare', '../remote.git');
  box.git('remote', 'add', 'origin', box.path('../remote.git'));
  box.git('push', '-q', 'origin', 'main');
  box.git('switch', '-qc', 'rounding');
  const session = sessionIn(box);
  const first = committed(
    session,
    `Round once\n\nThe ledger rounds half up.\n\n${TRAILER}`,
    edit('src/price.js', 'compute(5)', 'roundOnce(5)'),
    ran('npm test'),
  );
  box.record({ commit: 'HEAD', entries: [GOTCHA] });
  const second = committed(session, 'Add tax', edit('src/price.js', 'compute(11)', 'withTax(11)'));
  return { box, session, first, second };
}

function expectSame(box, target, { summary }) {
  const answer = box.json('why', target);
  expect(titles(answer).sort()).toEqual([GOTCHA.title, 'totals must match the ledger to the cent']);
  expect(answer.commits.flatMap(({ summaries }) => summaries.map(({ file }) => file))).toEqual([summary]);
  expect(answer.commits.find((commit) => commit.summary).summary).toBe(summary);
  // With nothing left to index, another bundle answers.
  expect(box.json('why', target)).toEqual(answer);
  return answer;
}

function freshClone(box, ...flags) {
  box.git('push', '-q', 'origin', 'main');
  box.git('clone', '-q', ...flags, `file://${box.path('../remote.git')}`, '../fresh');
  return box.at('../fresh');
}

describe('a line gives the same wisdom and summary', () => {
  test('on the branch, and under uncommitted edits above it', () => {
    const { box, first } = feature();
    expect(expectSame(box, 'src/price.js:5', first).commits[0].writers).toEqual({
      'claude-code/scripted': 1,
    });
    expect(box.heed('why', 'src/price.js:5').stdout).toMatch(
      /^gotcha[\s\S]*Flooring loses[\s\S]*Round once \(.*Dev with claude-code\)\n {2}Why: The ledger[\s\S]*`npm test` passed[\s\S]*wrote 1 of 1/,
    );

    box.write('src/price.js', `// one\n// two\n${box.read('src/price.js')}`);
    expectSame(box, 'src/price.js:7', first);
    expect(box.json('why', 'src/price.js:1')).toMatchObject({
      commits: [],
      notes: ['1 line of these is not committed yet.'],
    });
  });

  test('after an amend that rewords it and takes in the summary', () => {
    const { box, first } = feature();
    box.git('reset', '-q', '--hard', 'HEAD~');
    box.git('add', '-A');
    box.git('commit', '-q', '--amend', '-m', `Round a single time\n\n${TRAILER}`);
    expectSame(box, 'src/price.js:5', first);
  });

  test('after a rebase past a nearby edit, which moves it', () => {
    const { box, first } = feature();
    box.heed('commit');
    box.git('switch', '-q', 'main');
    box.write('src/price.js', `// head\n${PRICE.replace('compute(3)', 'other(3)')}`);
    box.commit('Nearby');
    box.git('rebase', '-q', 'main', 'rounding');
    expect(expectSame(box, 'src/price.js:6', first).commits[0].writers).toEqual({
      'claude-code/scripted': 1,
    });
  });

  test('after a cherry-pick that leaves the summary on its branch', () => {
    const { box, first } = feature();
    box.heed('commit');
    box.git('switch', '-q', 'main');
    box.commit('Meanwhile');
    box.git('cherry-pick', '-x', first.commit);
    expect(box.exists(first.summary)).toBe(false);
    expectSame(box, 'src/price.js:5', first);
  });

  test.for(['in the squash', 'afterwards'])(
    'after a squash merge with the entries committed %s, in a fresh clone, and a rename',
    (when) => {
      const { box, first, second } = feature();
      if (when === 'in the squash') box.heed('commit');
      box.git('switch', '-q', 'main');
      box.git('merge', '-q', '--squash', 'rounding');
      box.git('commit', '-q', '--no-edit', '--date', new Date(Date.now() + 5_000).toISOString());
      box.heed('commit');
      box.git('branch', '-qD', 'rounding');
      const fresh = freshClone(box);
      expect(fresh.run('git', ['cat-file', '-e', first.commit]).status).not.toBe(0);

      expectSame(fresh, 'src/price.js:5', first);
      expect(fresh.json('why', 'src/price.js:11').commits[0].summary).toBe(second.summary);
      expect(fresh.json('why', 'rounding').commits[0].summaries).toHaveLength(2);
      expect(titles(fresh.json('why', first.commit.slice(0, 8)))).toEqual([GOTCHA.title]);

      fresh.git('mv', 'src/price.js', 'src/tötal price.js');
      expectSame(fresh, 'src/tötal price.js:5', first);
      fresh.commit('Rename');
      expectSame(fresh, 'src/tötal price.js:5', first);
      expect(
        fresh.json('why', 'src/tötal price.js').commits.map(({ summaries }) => summaries.length),
      ).toEqual([0, 2, 0]);
    },
  );
});

test("a commit that only carries another's summary does not get it", () => {
  const { box, first, second } = feature();
  box.write('src/price.js', box.read('src/price.js').replace('compute(1)', 'byHand(1)'));
  box.commit('By hand, with the entries');
  expect(box.json('why', 'src/price.js').commits.map(({ summary }) => summary)).toEqual([
    null,
    second.summary,
    first.summary,
    null,
  ]);
  expect(box.json('why', 'HEAD').commits[0].summaries).toEqual([]);
});

test('a shallow clone says what it cannot see, and still gives the wisdom in the store', () => {
  const { box } = feature();
  box.heed('commit');
  box.git('switch', '-q', 'main');
  box.git('merge', '-q', 'rounding');
  const shallow = freshClone(box, '--depth', '1');

  expect(shallow.heed('why', 'src/price.js:5').stdout).toMatch(
    /Round totals[\s\S]*shallow clone.*git fetch --unshallow/,
  );
  shallow.git('fetch', '-q', '--unshallow');
  expect(shallow.json('why', 'src/price.js:5')).toMatchObject({
    shallow: false,
    total: { entries: 2, commits: 2 },
  });
});

test('a folder, a symbol, a commit, a range, a branch and nothing are targets', () => {
  const { box, first } = feature();
  box.heed('commit');
  const both = ['Add tax', 'Round once'];
  const own = (...args) =>
    subjects(box.json('why', ...args)).filter((subject) => !subject.startsWith('Update team'));

  expect(own('src')).toEqual([...both, 'Start']);
  expect(titles(box.json('why', 'db'))).toEqual(['Bind every parameter']);
  expect(own('src/price.js:4-11')).toEqual([...both, 'Start']);
  expect(own('src/price.js::step11')).toEqual(['Add tax', 'Start']);
  expect(titles(box.json('why', first.commit))).toHaveLength(2);
  expect(own('main..HEAD')).toEqual(both);
  expect(own()).toEqual([...both, 'Start']);
  expect(
    JSON.parse(box.run(box.bin, ['why', 'price.js:5', '--json'], { cwd: box.path('src') }).stdout).total
      .entries,
  ).toBe(2);

  box.git('switch', '-q', 'main');
  expect(titles(box.json('why', 'rounding'))).toContain(GOTCHA.title);
  box.commit('Meanwhile');
  box.git('merge', '-q', '--no-ff', '--no-edit', 'rounding');
  expect(own('rounding')).toEqual(both);
  box.git('branch', '-qd', 'rounding');
  expect(own('rounding')).toEqual(both);

  box.git('rm', '-q', 'src/price.js');
  box.commit('Drop it');
  expect(own('src/price.js')).toEqual(['Drop it', ...both, 'Start']);
});

test('a file gives the rules that the host loads itself, from its own folder or from an export', () => {
  const rule = '---\npaths: [src/price.js]\n---\n# Keep cents whole\n\nStore money as integers.\n';
  const box = quietShop({ '.claude/rules/cents.md': rule });
  box.record({ entries: [GOTCHA] });
  const both = ['Keep cents whole', GOTCHA.title];
  expect(titles(box.json('why', 'src/price.js')).sort()).toEqual(both);

  expect(box.heed('export', 'claude-rules').status).toBe(0);
  expect(
    box
      .files('.claude/rules')
      .map((file) => box.read(file))
      .join(),
  ).toContain(GOTCHA.title);
  expect(titles(box.json('why', 'src/price.js')).sort()).toEqual(both);
  expect(titles(box.json('why', 'src/price.js:1')).sort()).toEqual(both);
  expect(titles(box.json('why', 'README.md'))).toEqual([]);
});

test('an entity is found by its prefix, and an id gives its chain and its history', () => {
  const box = quietShop();
  const add = (title, body, keys) => {
    const [{ id }] = box.record({ entries: [{ kind: 'decision', title, body, ...keys }] }).recorded;
    box.heed('commit', '-m', `Note: ${title}`);
    return id;
  };
  const old = add('Addresses keep their case', 'Some mail servers tell Ann from ann in the local part.', {
    entities: ['users.email'],
  });
  const related = add('Logins are throttled', 'Five failures lock the account for ten minutes.', {
    entities: ['users_archive.login'],
  });
  const current = add('Lower-case addresses on write', 'Duplicates by case broke password resets.', {
    entities: ['users.email'],
    supersedes: [old],
    related: [related],
  });

  expect(box.json('why', 'users').entries.map(({ id }) => id)).toEqual([current]);
  expect(box.json('why', 'users.email', '--all').entries.map(({ id }) => id)).toEqual([current, old]);
  const chain = box.json('why', old);
  expect(chain.entries.map(({ id, status }) => [id, status]).at(-1)).toEqual([old, 'superseded']);
  expect(chain.entries.map(({ id }) => id).sort()).toEqual([old, related, current].sort());
  expect(subjects(chain)).toContain('Note: Addresses keep their case');
});

test('filters keep a kind, an author, an agent or a time', () => {
  const { box } = feature();
  box.write('src/price.js', `${box.read('src/price.js')}// more\n`);
  box.git(
    'commit',
    '-qam',
    'Old\n\nDecision: no currency conversion here',
    '--author',
    'Other <other@example.com>',
    '--date',
    '2020-01-02T00:00:00Z',
  );
  const kept = (...flags) => {
    const answer = box.json('why', 'src/price.js', ...flags);
    return [answer.entries.length, ...subjects(answer)];
  };

  expect(kept('--kind', 'decision')).toEqual([1, 'Old']);
  expect(kept('--author', 'OTHER@')).toEqual([1, 'Old']);
  expect(kept('--agent', 'claude')).toEqual([2, 'Add tax', 'Round once']);
  expect(kept('--since', '30d')).toEqual([2, 'Add tax', 'Round once', 'Start']);
  expect(box.heed('why', 'src/price.js', '--limit', '1').stdout).toMatch(
    /2 more entries[\s\S]*3 more commits/,
  );
});

test('an unknown target, line or date gets an error that says what would work', () => {
  const box = quietShop();
  const failure = (...args) => {
    const { status, stderr } = box.heed('why', ...args);
    return `${status} ${stderr}`;
  };
  expect(failure('src/prise.js')).toMatch(
    /^1 .*Did you mean src\/price.js\? Give a file, a folder, FILE:LINE/,
  );
  expect(failure('--', '--output=x')).toMatch(/^1 .*Nothing here is called/);
  expect(failure('src/price.js:99')).toMatch(/^1 .*has 1 line/);
  expect(failure('src/price.js::nothing')).toMatch(/^1 .*does not define nothing/);
  expect(failure('--since', 'last tuesday')).toMatch(/^2 .*is no date. Write 2026-03-01/);
  expect(box.git('status', '--porcelain')).toBe('');
});

test('the tool gives the same answer, and needs no permission', async () => {
  const { box, session } = feature();
  const { call } = await connect(box);
  expect((await call('why', { target: 'src/price.js:5' })).text).toBe(
    box.heed('why', 'src/price.js:5').stdout.trimEnd(),
  );
  expect(await call('why', { target: 'nowhere' })).toMatchObject({ isError: true });
  expect(session.before({ name: 'mcp__plugin_heed_heed__why', input: {} }).output.permissionDecision).toBe(
    'allow',
  );
});
