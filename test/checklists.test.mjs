import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fitChecklists } from '../src/core/entries/checklist-text';
import {
  bash,
  edit,
  occurrences,
  plainShop,
  ran,
  read,
  SEEDED,
  sessionIn,
  write,
} from './support/fixtures.mjs';
import {
  breakRule,
  LINT,
  learn,
  learnTitles,
  lintedShop,
  looseCode,
  pastSession,
  printed,
  RIGHT_COMMAND,
  sentToNext,
  TOOLS,
  WRONG_COMMAND,
} from './support/learning.mjs';

const RULE = 'strict-equals: "Compare with === and not =="';

/** A shop in which two sessions have broken the lint rule. */
function taughtShop() {
  const box = lintedShop();
  for (const name of ['isFree', 'isEmpty']) pastSession(box, ...breakRule(name));
  const [line] = learn(box);
  return { box, line };
}

const goFinding = (file, source, message, rule) => `${file}:3:2: ${message} (${rule})\n\t${source}\n\t^\n`;

describe('rules', () => {
  test('one session teaches nothing, and two give a line with the edit that mended it', () => {
    const box = lintedShop();
    pastSession(box, ...breakRule('isFree'), ...breakRule('isZero'));
    expect(learn(box)).toEqual([]);

    pastSession(box, ...breakRule('isEmpty'));
    expect(learnTitles(box)).toEqual([RULE]);
    const { start, read: text } = sentToNext(box);
    expect(start).not.toContain('strict-equals');
    expect(text).toMatch(/JS and TS files[^\n]*\n- strict-equals: .*n == 0;` → `.*n === 0;`$/);
    expect(box.git('status', '--porcelain', '.heed')).toBe('');
  });

  test('a rule is one line whatever its message names, and each finding of a run has the edit of its own line', () => {
    const box = lintedShop({ 'store/exec.go': 'package store\n' });
    for (const call of ['Open', 'Ping', 'Close']) {
      const file = `store/${call}.go`;
      pastSession(
        box,
        write(file, `package store\n\tdb.${call}()\n\treturn err\n`),
        printed(
          'golangci-lint run | tail',
          [
            goFinding(
              file,
              `db.${call}()`,
              `Error return value of \`db.${call}\` is not checked`,
              'errcheck',
            ),
            goFinding(file, 'return err', 'error returned from external package is unwrapped', 'wrapcheck'),
          ].join(''),
        ),
        edit(file, `db.${call}()`, `err := db.${call}()`),
        edit(file, 'return err', 'return wrap(err)'),
        printed('golangci-lint run | tail', '0 issues.'),
      );
    }
    expect(learn(box).map(({ checklist, sessions }) => [checklist, sessions])).toEqual([
      ['go', 3],
      ['go', 3],
    ]);
    const { read: text } = sentToNext(box, 'store/exec.go');
    expect(text).toMatch(/^- errcheck: .* `db\.(\w+)\(\)` → `err := db\.\1\(\)`$/m);
    expect(text).toMatch(/^- wrapcheck: .* `return err` → `return wrap\(err\)`$/m);
    expect(box.files('.git/heed/drafts')).toEqual([]);

    const fourth = goFinding(
      'store/exec.go',
      'db.Exec()',
      'Error return value of `db.Exec` is not checked',
      'errcheck',
    );
    expect(sessionIn(box).batch(printed('golangci-lint run', fourth)).text).toContain('- errcheck');
  });

  test('an edit that silences a rule, or that may be for another on its line, is no example', () => {
    const box = lintedShop();
    for (const file of ['src/a.js', 'src/b.js'])
      pastSession(
        box,
        write(file, 'eval(x);\nconsole.log(x == 1);\n'),
        printed(LINT, `${file}:1:1: No eval here (no-eval)\n${file}:2:1: No console here (no-console)`),
        printed('node other.js | tail', `${file}:2:15: Compare strictly (eqeqeq)`),
        edit(file, 'eval(x);', 'eval(x); // eslint-disable-line no-eval'),
        edit(file, '==', '==='),
      );
    expect(learn(box).map(({ example }) => example)).toEqual(['', '', '']);
  });

  test('a formatter that mended it is the example', () => {
    const box = lintedShop();
    for (const name of ['a', 'b'])
      pastSession(
        box,
        write(`src/${name}.py`, 'x=1\n'),
        ran('ruff format --check .', `Would reformat: src/${name}.py\n1 file would be reformatted`),
        ran('make fmt'),
        ran('ruff format --check .'),
      );
    learn(box);
    expect(sentToNext(box, 'src/a.py').read).toMatch(/- format.* Mended by `make fmt`\./);
  });

  test.for([
    [
      'an ordinary compile error',
      (name) => [
        write(`src/${name}.ts`, 'x\n'),
        ran('tsc', `src/${name}.ts(1,1): error TS2304: Cannot find name '${name}'.`),
      ],
    ],
    [
      'a finding that was there before',
      () => [printed('npm run lint | tail', 'src/old.js:4:1: Too long (max-len)')],
    ],
    [
      'a log that is only shown',
      (name) => [printed('cat old.log', `src/${name}.js:4:1: Too long (max-len)`)],
    ],
    [
      'a finding in another project',
      (name) => [printed('lint /opt/x | tail', `/opt/x/${name}.js:4:1: Too long (max-len)`)],
    ],
  ])('%s is no lesson', ([, steps]) => {
    const box = lintedShop();
    for (const name of ['a', 'b', 'c']) pastSession(box, ...steps(name));
    expect(learn(box)).toEqual([]);
  });

  test('a finding in a file that a script wrote counts', () => {
    const box = lintedShop();
    for (const name of ['a', 'b']) {
      box.write(`src/${name}.js`, looseCode(name));
      pastSession(box, ran('node generate.js'), bash(LINT));
    }
    expect(learnTitles(box)).toEqual([RULE]);
  });
});

describe('sending', () => {
  test('a checklist comes once a context, for its own kind of file, and never holds a call', () => {
    const { box } = taughtShop();
    const session = sessionIn(box);
    session.start();
    expect(session.batch(read('README.md'), bash('git status')).text).toBe('');
    const first = session.batch(read('src/theme.js'), read('src/price.js'));
    expect(occurrences(first.text, RULE)).toBe(1);
    expect(first.notice).toBe('heed: sent the checklist for JS and TS files');
    expect(session.batch(read('src/price.js'), write('src/new.ts', 'x')).text).toBe('');

    const blind = session.subagent().batch(write('src/other.tsx', 'x'));
    expect(blind).toMatchObject({ held: [false], text: expect.stringContaining(RULE) });
    session.start('compact');
    expect(session.batch(ran(`python3 - <<EOF\nopen('src/a.js', 'w')\nEOF`)).text).toContain(RULE);
    expect(box.heed('explain', '--session', session.id).stdout).toContain(
      'the checklist for JS and TS files',
    );
    expect(box.heed('explain', 'src/theme.js').stdout).toContain('the checklist for JS and TS files');
  });

  test('a held write has the checklist in its reason', () => {
    const { box } = taughtShop();
    expect(sessionIn(box).batch(write('db/a.js', 'x'))).toMatchObject({
      held: [true],
      text: expect.stringContaining(RULE),
    });
  });

  test('hooks have it learned in the background, with no commit, and all worktrees share it', async () => {
    const box = lintedShop();
    box.git('worktree', 'add', '-q', '../side');
    for (const [place, name] of [
      [box, 'isFree'],
      [box.at('../side'), 'isEmpty'],
    ]) {
      const session = sessionIn(place);
      session.start();
      for (const call of breakRule(name)) session.batch(call);
      session.hook('SessionEnd', { reason: 'other' });
      await box.settle();
    }
    expect(sentToNext(box).read).toContain(RULE);
    expect(sentToNext(box.at('../side')).read).toContain(RULE);
  });

  test('nothing is learned where heed is not set up', async () => {
    const box = plainShop(TOOLS);
    const session = sessionIn(box);
    for (const call of [bash(WRONG_COMMAND), bash(RIGHT_COMMAND)]) session.batch(call);
    session.hook('SessionEnd', { reason: 'other' });
    await box.settle();
    expect(box.exists('.git/heed')).toBe(false);
  });

  test('any lines fit their budgets, whole and heaviest first', () => {
    const text = (maxLength) => fc.stringMatching(/^[a-z]+$/, { maxLength, size: 'max' });
    const line = fc.record({
      checklist: fc.constantFrom('commands', 'go'),
      title: text(200),
      example: text(150),
      weight: fc.double({ min: 0.01, max: 50, noNaN: true }),
    });
    fc.assert(
      fc.property(fc.array(line, { minLength: 1, maxLength: 40, size: 'max' }), (all) => {
        const fitted = fitChecklists(all);
        const [commands, go] = ['commands', 'go'].map((name) => fitted.get(name)?.text.length ?? 0);
        expect([commands <= 1_050, go <= 1_800, commands + go <= 2_250, fitted.size > 0]).not.toContain(
          false,
        );
        for (const { lines, text: sent } of fitted.values()) {
          const rows = sent.split('\n').slice(1);
          expect(rows.length).toBe(lines.length);
          lines.forEach(({ title, example, weight }, at) => {
            expect([`- ${title}`, `- ${title}: ${example}`]).toContain(rows[at]);
            expect(weight).toBeLessThanOrEqual(lines[at - 1]?.weight ?? weight);
          });
        }
      }),
      SEEDED,
    );
  });
});

describe('upkeep', () => {
  test('a line outlives its transcripts and any number of days, and leaves when others push it out', () => {
    const { box, line } = taughtShop();
    fs.rmSync(`${box.home}/.claude/projects`, { recursive: true });
    for (const file of box.files('.git/heed')) fs.utimesSync(box.path(file), 0, 0);
    pastSession(box, bash(LINT));
    expect(learnTitles(box)).toEqual([RULE]);

    const many = (name) =>
      Array.from({ length: 60 }, (_, n) => `src/${name}.js:1:1: Compare as rule ${n} says (rule-${n})`).join(
        '\n',
      );
    for (const name of ['a', 'b', 'c'])
      pastSession(box, write(`src/${name}.js`, 'x'), printed(LINT, many(name)));
    expect(learn(box).map(({ id }) => id)).not.toContain(line.id);
    expect(sentToNext(box).read.length).toBeLessThanOrEqual(1_800);
  });

  test('a line says where it came from, and is no entry of the team', () => {
    const { box, line } = taughtShop();
    expect(box.heed('list', '--source', 'checklist').stdout).toMatch(
      new RegExp(`For JS and TS files\n +${line.id} +2 sessions +strict-equals`),
    );
    expect(box.heed('read', line.id).stdout).toMatch(
      /session \w{8}, src\/isFree\.js[\s\S]*session \w{8}, src\/isEmpty\.js/,
    );
    expect(box.json('status')).toMatchObject({ entries: 1, drafts: 0, checklists: { js: 1 } });
    expect(box.json('list').entries).toHaveLength(1);
    expect(box.heed('lint').status).toBe(0);
  });

  test.for([
    ['revise', (box, { id }) => box.heed('revise', id, '--drop')],
    ['deleting its file', (box, { file }) => fs.rmSync(box.path(file))],
    [
      'an entry that settles it',
      (box, { id }) =>
        box.record({
          entries: [
            {
              kind: 'pattern',
              title: 'Compare strictly',
              body: 'Write three equals signs.',
              paths: ['db/**'],
              drafts: [id],
            },
          ],
        }),
    ],
  ])('a line that was dropped by %s stays away', ([, drop]) => {
    const { box, line } = taughtShop();
    drop(box, line);
    expect(sentToNext(box).read).toBe('');
    pastSession(box, ...breakRule('isNone'));
    expect(learn(box)).toEqual([]);
  });

  test('a line that was reworded keeps its words, and still counts its sessions', () => {
    const { box, line } = taughtShop();
    box.heed('revise', line.id, '--title', 'Always write ===.');
    expect(sentToNext(box).read).toMatch(/\n- Always write ===\.$/);
    box.heed('revise', line.id, '--body', 'Also for null.');
    pastSession(box, ...breakRule('isNone'));
    expect(learn(box)).toMatchObject([{ id: line.id, sessions: 3 }]);
    expect(sentToNext(box).read).toMatch(/\n- Always write ===\. Also for null\.$/);
    expect(box.heed('revise', line.id, '--paths', 'src/**').stderr).toContain('has no scope');
  });

  test('a line that two branches share merges cleanly, and is sent once in every clone', () => {
    const { box, line } = taughtShop();
    box.commit('Work');
    const teammate = box.clone();
    teammate.heed('init');
    for (const name of ['a', 'b']) pastSession(teammate, ...breakRule(name));
    expect(learn(teammate)).toMatchObject([{ id: line.id }]);
    for (const clone of [box, teammate]) {
      expect(clone.heed('revise', line.id, '--share').stdout).toMatch(/^Wrote \.heed\/wisdom\//);
      clone.heed('commit');
    }
    teammate.git('pull', '-q', '--no-rebase', '--no-edit');

    for (const clone of [box, teammate]) {
      expect(occurrences(sentToNext(clone).read, RULE)).toBe(1);
      expect(clone.json('list', '--source', 'checklist').entries).toMatchObject([
        { source: 'store', checklist: 'js' },
      ]);
      expect(clone.heed('lint').status).toBe(0);
    }
    const [{ file: shared }] = box.json('list', '--source', 'checklist').entries;
    expect(box.read(shared)).not.toContain('session');
    expect(box.heed('revise', line.id, '--share').stderr).toContain('already');
    box.heed('revise', shared, '--status', 'resolved');
    expect(sentToNext(box).read).toBe('');
  });

  test("another tool's key named checklist changes nothing", () => {
    const box = lintedShop();
    box.pattern('steps', { checklist: 'js', paths: ['docs/**'] }, '# Steps\n\nWrite the steps in order.');
    expect(sentToNext(box).read).toBe('');
    expect(sessionIn(box).batch(write('docs/a.md', 'x')).text).toContain('Write the steps');
  });

  test('damaged state is learned again', () => {
    const { box } = taughtShop();
    for (const file of box.files('.git/heed/learned')) box.write(file, '{"id": 1');
    box.write('.git/heed/checklist.json', '{');
    expect(learnTitles(box)).toEqual([RULE]);
  });
});

describe('requests', () => {
  const asked = (box, ...prompts) => {
    for (const prompt of prompts) pastSession(box, 'Look at the prices.', bash('ls'), prompt, bash('ls'));
    return learnTitles(box);
  };

  test('a request that is typed in several sessions is quoted at the start, as unconfirmed', () => {
    const box = lintedShop();
    expect(asked(box, 'Looks wrong. use the question tool')).toEqual([]);
    expect(
      box
        .files('.git/heed/learned')
        .map((file) => box.read(file))
        .join(),
    ).not.toContain('question');
    expect(asked(box, 'Use the question tool please')).toHaveLength(1);
    const session = sessionIn(box);
    expect(session.start().text).toMatch(/Unconfirmed.*\n- "use the question tool/i);
    expect(session.subagent().hook('SubagentStart', {}).text).not.toContain('question tool');
    expect(box.heed('revise', learn(box)[0].id, '--share').stderr).toContain('Record it as a pattern');
  });

  test.for(['Schreib die Kommentare bitte auf Deutsch.', 'コメントは必ず日本語で書いてください。'])(
    'in any language: %s',
    (request) => {
      expect(asked(lintedShop(), request, request, request)).toEqual([`"${request}"`]);
    },
  );

  test.for([
    'commit and push',
    'Great. Now always commit and push the branch to origin.',
    'faz o commit e o push de tudo agora',
    'run the whole test suite again for me',
    'all makes sense',
    'what do you think about this new design?',
  ])('a task or a remark is none: %s', (prompt) => {
    expect(asked(lintedShop(), prompt, prompt, prompt, prompt)).toEqual([]);
  });
});

test('rules that mention a commit are requests, and opposites and remarks are not', () => {
  const box = lintedShop();
  const rules = ['Always run the formatter before committing.', 'Use conventional commits.'];
  const remarks = [
    "I don't understand this error",
    'keep going until the tests pass',
    "Don't write any code yet, just plan.",
  ];
  pastSession(
    box,
    bash('ls'),
    ...rules,
    ...remarks,
    'Always use default exports in components.',
    'Use npm instead of pnpm.',
  );
  pastSession(
    box,
    bash('ls'),
    ...rules,
    ...remarks,
    'Never use default exports in components.',
    'Use pnpm instead of npm.',
  );
  expect(learnTitles(box).sort()).toEqual(rules.map((rule) => `"${rule}"`));
});

test('status --effect counts the mistakes before and after a line or an entry was sent', async () => {
  const { box, line } = taughtShop();
  expect(box.json('status', '--effect').effect.outcomes).toMatchObject([
    { sent: 0, before: { sessions: 2, mistakes: 2 } },
  ]);
  box.pattern('logs', { paths: ['src/**'], forbid: ['console\\.log'] }, '# Use the logger');
  box.pattern('ports', { paths: ['src/**'], errors: ['EADDRINUSE'] }, '# Listen on port 0');
  const busy = ran('node serve.js', 'Error: listen EADDRINUSE');
  pastSession(box, busy);
  const sessions = [
    breakRule('isNone'),
    [write('src/ok.js', 'console.log(1)'), write('src/ok.js', 'console.log(1)')],
    [busy],
  ];
  for (const calls of sessions) {
    const session = sessionIn(box);
    for (const call of [read('src/theme.js'), read('db/users.js'), ...calls]) session.batch(call);
  }
  await box.settle();

  const { effect } = box.json('status', '--effect');
  const outcome = (title) => effect.outcomes.find((one) => one.title.startsWith(title));
  expect(effect.sessions).toBe(6);
  expect(outcome('strict')).toEqual({
    id: line.id,
    title: RULE,
    checklist: 'js',
    sent: 3,
    before: { sessions: 2, mistakes: 2 },
    after: { sessions: 2, mistakes: 1 },
  });
  expect(outcome('Use the logger')).toMatchObject({ sent: 1, after: { sessions: 1, mistakes: 1 } });
  expect(outcome('Listen')).toMatchObject({
    sent: 3,
    before: { sessions: 3, mistakes: 1 },
    after: { sessions: 3, mistakes: 1 },
  });
  expect(outcome('Bind')).toMatchObject({ sent: 3, before: null, after: null });
  expect(box.heed('status', '--effect').stdout).toMatch(/3 sessions +2 of 2 +1 of 2 +\w+ +strict-equals/);
});
