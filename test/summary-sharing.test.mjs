import { describe, expect, test } from 'vitest';
import {
  bash,
  committed,
  GOTCHA,
  quietShop,
  ran,
  sessionIn,
  struggle,
  summaries,
  write,
} from './support/fixtures.mjs';

const CLAUDE = 'Co-Authored-By: Claude <noreply@anthropic.com>';
const plum = write('src/theme.js', 'plum\n');
const kept = (box) => box.files('.git/heed/private/commits');
const counts = (box) => ({ shared: summaries(box).length, kept: kept(box).length });

function shopWith(setting) {
  const box = quietShop({ '.heed/config.json': JSON.stringify({ format: 1, summaries: setting }) });
  return { box, session: sessionIn(box) };
}

describe('"summaries": "notable"', () => {
  test.for([
    ['nothing to tell', `Plum\n\nBuild-Checkpoint: 37\n${CLAUDE}`, [plum, ran('npm test')], 0],
    ['a reason', 'Plum\n\nTeal is taken.', [plum], 1],
    ['a lesson', 'Plum\n\nGotcha: teal is taken by the logo', [plum], 1],
    ['a failure', 'Plum', [ran('npm test', 'Error: no colour'), plum, ran('npm test')], 1],
  ])('a commit with %s', ([, message, calls, shared]) => {
    const { box, session } = shopWith('notable');
    committed(session, message, ...calls);

    expect(counts(box)).toEqual({ shared, kept: 1 - shared });
    expect(box.json('why', 'src/theme.js').commits[0].summaries).toMatchObject([{ lines: { agent: 1 } }]);
  });

  test.for([
    ['a reason is recorded', (box) => box.record({ commit: 'HEAD', summary: 'Teal is taken.' })],
    ['a lesson is recorded', (box) => box.record({ commit: 'HEAD', entries: [GOTCHA] })],
    [
      'an amend gives a reason',
      (_, session) => session.batch(bash('git commit -q --amend -m Plum -m "Teal is taken."')),
    ],
    [
      'its commit is captured again, after a rebase gave it a reason',
      (box) => {
        const env = {
          GIT_SEQUENCE_EDITOR: `sh -c 'sed s/^pick/reword/ "$0" >"$0.new" && mv "$0.new" "$0"'`,
          GIT_EDITOR: `printf 'Plum\\n\\nTeal is taken.' >`,
        };
        box.must('git', ['rebase', '-qi', 'HEAD~'], { env });
        box.heed('capture', 'HEAD');
      },
    ],
  ])('a summary is shared, whole, once %s', ([, tell]) => {
    const { box, session } = shopWith('notable');
    expect(session.batch(plum, bash('git commit -qam Plum')).notice).toMatch(
      /summarised \w+ privately, in this clone$/,
    );
    expect(box.git('status', '--porcelain')).toBe('');
    tell(box, session);

    expect(counts(box)).toEqual({ shared: 1, kept: 0 });
    expect(box.json('why', 'HEAD').commits[0].summaries).toMatchObject([
      { file: summaries(box)[0], lines: { agent: 1 } },
    ]);
  });

  test('the check asks only for the summaries of commits whose message is notable', () => {
    const { box, session } = shopWith('notable');
    committed(session, `Plum\n\n${CLAUDE}`, plum);
    committed(session, `Rose\n\nPlum is taken.\n\n${CLAUDE}`, write('src/theme.js', 'rose\n'));
    const check = (where, range) => JSON.parse(where.heed('check', '--summaries', range, '--json').stdout);

    expect(check(box, 'HEAD~2..HEAD')).toMatchObject({ ok: true, checked: 1, uncommitted: summaries(box) });
    const teammate = box.clone();
    expect(check(teammate, 'HEAD~2..HEAD').missing).toMatchObject([{ subject: 'Rose' }]);
    box.heed('commit');
    teammate.git('pull', '-q');
    expect(check(teammate, 'HEAD~3..HEAD').ok).toBe(true);
  });
});

describe('"summaries": "private"', () => {
  test('the agent is asked, wisdom alone is shared, and a teammate finds it under its commit', () => {
    const { box, session } = shopWith('private');
    session.start();
    struggle(session);
    const { text, notice } = session.batch(bash(`git commit -qam Round -m "It drifts." -m "${CLAUDE}"`));
    const sha = box.git('rev-parse', 'HEAD');
    expect(text).toContain(sha.slice(0, 12));
    expect(notice).toContain('privately, in this clone');

    const input = JSON.stringify({ commit: 'HEAD', summary: 'The ledger rounds.' });
    expect(box.run(process.execPath, [box.bin, 'record'], { input }).stdout).toContain('reasons privately');
    box.record({ commit: 'HEAD', entries: [GOTCHA] });
    expect(box.json('commit').files).toEqual([expect.stringMatching(/^\.heed\/wisdom\//)]);
    expect(box.heed('why', sha).stdout).toContain('The ledger rounds.');

    const teammate = box.clone();
    expect(teammate.json('why', sha)).toMatchObject({
      entries: [{ title: GOTCHA.title }],
      commits: [{ summary: null }],
    });
    expect(teammate.heed('check', '--summaries', 'HEAD~2..HEAD')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('none is asked for'),
    });
    expect(teammate.heed('lint').status).toBe(0);
  });

  test('one summary follows an amend, and is no opt-in once the store is gone', () => {
    const { box, session } = shopWith('private');
    session.batch(plum, bash('git commit -qam Plum'));
    session.batch(
      write('src/tax.js', 'rate\n'),
      bash('git add src && git commit -q --amend -m Both -m Because.'),
    );
    expect(counts(box)).toEqual({ shared: 0, kept: 1 });
    expect(box.read(kept(box)[0])).toContain(box.git('rev-parse', 'HEAD'));

    box.git('rm', '-qr', '.heed');
    expect(box.json('status').initialised).toBe(false);
  });

  test("the past is summarised privately, and a person's own setting does not undo the team's", () => {
    const { box, session } = shopWith('private');
    box.write('.git/heed/config.json', '{"summaries": "all"}');
    session.unwatched(plum);
    box.git('commit', '-qam', 'Plum');
    expect(box.heed('capture', '--since', '1d').stdout).toContain('Summarised 1 commit privately');
  });

  test('a misspelt value shares nothing', () => {
    const { box, session } = shopWith('all');
    box.write('.heed/config.json', '{"summaries": "privat"}');
    session.unwatched(plum);
    box.git('commit', '-qam', 'Plum');
    expect(box.heed('capture')).toMatchObject({ status: 1, stderr: expect.stringContaining('"summaries"') });
    expect(counts(box)).toEqual({ shared: 0, kept: 0 });
  });
});
