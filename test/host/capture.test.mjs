import { expect, test } from 'vitest';
import { claude, heedTool, shell, struggleTurns, tool } from '../support/claude.mjs';
import { drafts, GOTCHA, occurrences, shop, summaries } from '../support/fixtures.mjs';

const ASK = 'may have taught something';

test("the agent's commit leaves a summary and wisdom, which warn a fresh clone", async () => {
  const box = shop();
  const turns = [
    ...struggleTurns(box),
    shell('git add src/price.js && git commit -q -m "Round totals"'),
    ({ fresh }) =>
      heedTool('record', {
        commit: /Commit (\w+)/.exec(fresh)[1],
        summary: 'The ledger rounds.',
        entries: [GOTCHA],
      }),
    shell('git status --short'),
    'done',
  ];
  const run = await claude(box, { prompt: ['Make the test pass.', 'Thanks.'], turns: [...turns, 'welcome'] });

  const [summary, ...others] = summaries(box);
  expect(others).toEqual([]);
  expect(box.read(summary)).toContain(box.git('rev-parse', 'HEAD'));
  expect(box.read(summary)).toMatch(
    /The ledger rounds\.[\s\S]*`node test.js` failed 3 times[\s\S]*`node test.js` passed\./,
  );
  expect(run.requests[9].fresh).toMatch(new RegExp(`${ASK}[\\s\\S]*expected 1199, got 1198.8`));
  expect(occurrences(run.window, ASK)).toBe(1);
  expect(run.events.flatMap((event) => event.permission_denials ?? [])).toEqual([]);
  expect(run.notices).toEqual([
    expect.stringMatching(/^heed: summarised \w{7} /),
    expect.stringMatching(/^heed: recorded gotcha "Round totals/),
  ]);
  expect(box.git('diff', '--cached', '--name-only')).toBe('');
  expect(box.git('log', '--format=%s')).toBe('Round totals\nStart');
  expect([run.requests.length, run.sideRequests.length, run.subagentRequests.length]).toEqual([
    turns.length + 1,
    0,
    0,
  ]);
  expect(drafts(box)).toEqual([]);

  expect(box.heed('commit').status).toBe(0);
  const teammate = box.clone();
  const first = await claude(teammate, {
    turns: [tool('Read', { file_path: teammate.path('src/price.js') }), 'seen'],
  });
  expect(first.requests[1].fresh).toContain(GOTCHA.body);
});

test("the person's commit from another terminal leaves a summary, and the next session is asked", async () => {
  const box = shop();
  const work = await claude(box, { turns: [...struggleTurns(box), 'done'] });
  expect(work.window).not.toContain(ASK);

  box.git('commit', '-qam', 'Round totals');
  await box.until(() => summaries(box).length > 0);
  expect(box.read(summaries(box)[0])).toContain(work.sessionId);

  const next = await claude(box, { turns: ['hello'] });
  expect(next.requests[0].fresh).toMatch(new RegExp(`"Round totals"\\) ${ASK}[\\s\\S]*failed 3 times`));
  expect((await claude(box, { turns: ['hello'] })).window).not.toContain(ASK);
});

test("a subagent's work is summarised too", async () => {
  const box = shop();
  const task = {
    description: 'Fix',
    prompt: 'Make the test pass.',
    subagent_type: 'general-purpose',
    run_in_background: false,
  };
  const run = await claude(box, {
    turns: [tool('Agent', task), shell('git commit -qam "Round totals"'), 'done'],
    subagentTurns: [...struggleTurns(box), 'fixed'],
  });

  expect(box.read(summaries(box)[0])).toContain('failed 3 times');
  expect(run.requests[2].fresh).toContain(ASK);
});

test('/search finds the gotcha, and runs nothing', async () => {
  const box = shop();
  box.record({ entries: [GOTCHA] });
  const question = "why don't we floor totals; $(touch x)";
  const run = await claude(box, {
    prompt: `/search ${question}`,
    turns: [({ fresh }) => heedTool('search', { query: /<question>\n(.*)\n/.exec(fresh)[1] }), 'answered'],
  });

  expect(run.requests[0].fresh).toContain(`<question>\n${question}\n`);
  expect(run.requests[1].fresh).toContain(GOTCHA.body);
  expect(box.exists('x')).toBe(false);
});

test('adding a pattern, superseding one and revising all ask for permission', async () => {
  const box = shop();
  const id = 'store:.heed/patterns/sql.md';
  const run = await claude(box, {
    turns: [
      heedTool('record', { entries: [{ ...GOTCHA, kind: 'pattern' }] }),
      heedTool('record', { entries: [{ ...GOTCHA, supersedes: [id] }] }),
      heedTool('revise', { id, status: 'resolved' }),
      heedTool('status', {}),
      'done',
    ],
  });

  expect(run.result.permission_denials.map(({ tool_name }) => tool_name.split('__').at(-1))).toEqual([
    'record',
    'record',
    'revise',
  ]);
  expect(run.requests[4].fresh).toContain('1 pattern');
  expect(box.git('status', '--porcelain')).toBe('');
});

test.for(['gotcha', 'pattern'])(
  'a %s is recorded in the worktree that the agent has moved to',
  async (kind) => {
    const box = shop({ '.gitignore': 'trees/\n' });
    box.git('worktree', 'add', '-q', 'trees/side');
    await claude(box, {
      allowedTools: ['Bash', 'mcp__plugin_heed_heed__record'],
      turns: [shell('cd trees/side'), heedTool('record', { entries: [{ ...GOTCHA, kind }] }), 'done'],
    });

    expect(box.at('trees/side').git('status', '--porcelain', '-uall')).toContain('round-totals');
    expect(box.git('status', '--porcelain')).toBe('');
  },
);

test('/heed:setup can run heed init without a prompt', async () => {
  const box = shop();
  box.heed('uninstall');
  const run = await claude(box, {
    prompt: '/heed:setup',
    allowedTools: [],
    turns: [shell('heed init'), shell('heed doctor'), 'done'],
  });

  expect(run.requests[1].fresh).toContain('.git/hooks/post-commit');
  expect(run.requests[2].fresh).toContain("git's post-commit hook starts capture");
});

test('/coverage-check tries calls against a pattern, and none of them is run', async () => {
  const box = shop();
  const trials = [{ file: 'db/orders.js', added: 'query(sql + id)' }, { command: 'touch ran' }];
  const run = await claude(box, {
    prompt: '/coverage-check .heed/patterns/sql.md',
    allowedTools: [],
    turns: [({ fresh }) => heedTool('explain', { trials, entry: /<entry>\n(.*)/.exec(fresh)[1] }), 'done'],
  });

  expect(run.requests[1].fresh).toMatch(
    /Trial 1[\s\S]*sql.md is sent[\s\S]*Trial 2[\s\S]*its scope does not cover this/,
  );
  expect(box.git('status', '--porcelain')).toBe('');
});
