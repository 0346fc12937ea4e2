import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  bash,
  drafts,
  edit,
  plainShop,
  quietShop,
  ran,
  sessionIn,
  summaries,
  write,
} from './support/fixtures.mjs';

const DAY = 86_400_000;
const leakError = (n) => `Error: the handle of \`close${n}\` is still open at exit (leaked-handle)`;
const dated = (age) => new Date(Date.now() - age).toISOString();

/** A session from before heed that leaks a handle, mends it, and whose work is then committed. */
function pastWork(box, n, age) {
  const session = sessionIn(box, { age });
  const file = `src/job${n}.js`;
  session.log('user', 'Add a job.');
  session.unwatched(write(file, `close${n}();\n`), ran('npm test', leakError(n)));
  session.unwatched(edit(file, `close${n}();`, `must(close${n}());`), ran('npm test'));
  session.log('user', n % 2 ? 'No, we use pnpm in this repository.' : 'no, use pnpm in this repository');
  fs.utimesSync(session.transcript, new Date(dated(age)), new Date(dated(age)));
  box.commit(`Job ${n}`, Date.now() - age + 60_000);
  return session;
}

function shopWithPast(ages = [40, 20, 10, 5, 2]) {
  const box = plainShop();
  const date = dated(60 * DAY);
  box.must('git', ['commit', '-q', '--amend', '-m', 'Start', '--date', date], {
    env: { GIT_COMMITTER_DATE: date },
  });
  const sessions = ages.map((days, i) => pastWork(box, i + 1, days * DAY));
  box.heed('init');
  fs.rmSync(box.path('.git/hooks/post-commit'));
  return { box, sessions };
}

test('capture --since summarises past commits, says what recurs, and asks nobody', () => {
  const { box, sessions } = shopWithPast();
  const { stdout } = box.heed('capture', '--since', '30d');

  expect(stdout).toContain('Read 4 sessions (claude-code 4) and 4 commits of yours.');
  expect(stdout).toMatch(
    /4 sessions +npm test: Error: the handle of … is still open at exit \(leaked-handle\) \(draft \w{12}\)/,
  );
  expect(stdout).toMatch(/4 sessions +you said: "no, use pnpm/);
  expect(summaries(box).map((file) => /^sessions: \["?([\w-]+)/m.exec(box.read(file))[1])).toEqual(
    sessions.slice(1).map(({ id }) => id),
  );
  expect(sessionIn(box).start().text).not.toContain('may have taught');
});

test('an error that comes back recalls its latest fix, once, in another worktree too', () => {
  const { box } = shopWithPast();
  box.heed('capture', '--since', '30d');
  box.git('worktree', 'add', '-q', '../second');
  const { text } = sessionIn(box.at('../second')).batch(ran('npm test', leakError(4)));

  expect(text.match(/unconfirmed draft/g)).toHaveLength(1);
  expect(text).toMatch(/- close5\(\);\n +\+ must\(close5\(\)\);/);
});

test('a draft that the person changed is kept, and one that they dropped stays away', () => {
  const { box } = shopWithPast();
  const { draft } = box.json('capture', '--since', '30d').recurrences.find(({ kind }) => kind === 'error');
  const again = (n) => {
    pastWork(box, n, DAY / n);
    box.heed('capture', '--since', '30d');
  };
  box.heed('revise', draft, '--body', 'Wrap each close in must().');
  again(6);
  expect(box.json('read', draft).text).toContain('Wrap each close in must().');

  box.heed('revise', draft, '--drop');
  again(7);
  expect(box.heed('read', draft).status).toBe(1);
});

test('an error that an entry already answers makes no draft', () => {
  const { box } = shopWithPast();
  box.pattern('lint', { errors: ['(leaked-handle)'] }, 'Wrap each close in must().');
  box.heed('index');
  const { recurrences } = box.json('capture', '--since', '30d');

  expect(recurrences.find(({ kind }) => kind === 'error')).toEqual(
    expect.not.objectContaining({ draft: expect.anything() }),
  );
  expect(
    drafts(box)
      .map((file) => box.read(file))
      .join(),
  ).not.toContain('leaked-handle');
});

test('a run that is killed anywhere resumes to the same result, and a second run changes nothing', () => {
  const { box } = shopWithPast([10, 5, 2]);
  const outcome = () => {
    const { recurrences, sessions } = box.json('capture', '--since', '30d');
    return [recurrences, sessions, [...box.files('.heed'), ...drafts(box)].map((file) => box.read(file))];
  };
  const restore = box.snapshot();
  const whole = outcome();
  expect(outcome()).toEqual(whole);

  for (let at = 2, status = null; status === null; at += 5) {
    restore();
    ({ status } = box.killedAt(at, 'capture', '--since', '30d'));
    expect(outcome(), `killed at ${at}`).toEqual(whole);
  }
});

test("rebased commits each get their own part of a session, and a teammate's commit gets none", () => {
  const box = plainShop();
  const session = sessionIn(box);
  for (const [name, hours, author = 'Dev <dev@example.com>'] of [
    ['one', 5],
    ['two', 4],
    ['three', 3, 'Other <other@example.com>'],
  ]) {
    session.age = hours * 3_600_000;
    session.unwatched(write(`${name}.js`, name), ran(`npm run test:${name}`));
    box.git('add', '.');
    box.must('git', ['commit', '-qm', name, '--author', author, '--date', dated(session.age - 60_000)], {
      env: { GIT_COMMITTER_DATE: dated(30_000) },
    });
  }
  box.heed('init');
  box.heed('capture', '--since', '1w');

  expect(summaries(box).map((file) => box.read(file).match(/test:\w+/g))).toEqual([
    ['test:one'],
    ['test:two'],
  ]);
});

test('a hook that would have to wait leaves capture to the background, and asks at the next prompt', async () => {
  const box = quietShop();
  const session = sessionIn(box);
  session.batch(write('src/theme.js', 'plum\n'));
  session.log('user', 'No, we use rose here.');
  box.write('.git/heed/store.lock', String(process.pid));

  expect(session.batch(bash('git commit -qam Plum')).notice).toBe('');
  fs.rmSync(box.path('.git/heed/store.lock'));
  await box.settle();
  expect(session.prompt('Thanks.').text).toContain('may have taught something');
  expect(box.json('doctor').ok).toBe(true);
});

test('a date that cannot be read says what would work', () => {
  const { status, stderr } = quietShop().heed('capture', '--since', 'last month');
  expect([status, stderr]).toEqual([2, expect.stringContaining('an age such as 30d')]);
});

test('sessions with one correction share a draft, unless it says too little to mean the same', () => {
  const box = quietShop();
  const same = ['No, use pnpm, not npm', 'no, use pnpm not npm.', 'Nope. Use pnpm, not npm!'];
  for (const prompt of [...same, 'No, use npm, not pnpm', "No, don't do that", "No, don't do that"]) {
    const session = sessionIn(box);
    session.unwatched(write('src/theme.js', 'plum\n'));
    session.log('user', prompt);
  }

  expect(box.json('capture', '--since', '1d').drafts).toHaveLength(4);
});
