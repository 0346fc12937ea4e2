import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isBanner, namesCause } from '../src/core/transcripts/banner';
import {
  bash,
  drafts,
  edit,
  occurrences,
  plainShop,
  quietShop,
  ran,
  SEEDED,
  sessionIn,
  struggle,
  write,
} from './support/fixtures.mjs';
import { distilWith, scriptedEndpoint } from './support/model.mjs';

const COMMIT = bash('git commit -qam Change');
const RULE_QUESTION = 'did the person state a lasting rule';
const LOCKED = 'Error: the ledger is locked by another writer';

const refused = (call, reason) => ({
  ...call,
  outcome: {
    content: `The user doesn't want to proceed with this tool use. The tool use was rejected. To tell you how to proceed, the user said:\n${reason}`,
    is_error: true,
  },
});
const draftTexts = (box) => drafts(box).map((file) => box.read(file));

/** Two sessions in which a command fails with this output, and passes after an edit. */
function meetTwice(box, command, output) {
  for (const colour of ['plum', 'rose'])
    sessionIn(box).unwatched(ran(command, output), write('src/theme.js', `${colour}\n`), ran(command));
  return box.json('capture', '--since', '1d');
}

describe('an error line', () => {
  test.for([
    '[lint] ERROR task failed',
    'ERROR api:typecheck failed',
    'make: *** [Makefile:12: verify] Error 2',
    'ELIFECYCLE  Command failed with exit code 1.',
    'error: script "e2e" exited with code 1',
    'npm error Lifecycle script `check` failed with error:',
    'error: Recipe `docs` failed on line 3 with exit code 1',
    'task: Failed to run task "vet": exit status 1',
    'error: could not compile `shop` (lib) due to 2 previous errors',
    'FAILURE: Build failed with an exception.',
    "Execution failed for task ':app:test'.",
    'husky - pre-commit script failed (code 1)',
    'Error: Process completed with exit code 1.',
    'Found 3 errors in 2 files (checked 14 files)',
    'rake aborted!',
    'E   assert False is True',
    'AssertionError: 3 != 4',
    'Error: expect(received).toBe(expected) // Object.is equality',
    'E   assert response.status_code == 200',
    'AssertionError: expected undefined to be defined',
  ])('%s is a banner', (line) => expect([isBanner(line), namesCause(line)]).toEqual([true, false]));

  test.for([
    '--- FAIL: TestRoundsHalfUp (0.02s)',
    'FAILED tests/test_cart.py::test_total - assert 3 == 4',
    'FAIL  src/cart.test.ts > cart > adds the tax',
  ])('%s names no cause', (line) => expect(namesCause(line)).toBe(false));

  test.for([
    LOCKED,
    'Error: connect ECONNREFUSED 127.0.0.1:6379',
    "KeyError: 'tenant'",
    'Error: Unauthorized',
    'FAILED tests/test_db.py::test_save - sqlite3.OperationalError: database is locked',
    'Error: 台帳がロックされています',
  ])('%s names one', (line) => expect(namesCause(line)).toBe(true));

  test('is a banner whatever task it names', () => {
    const name = fc.stringMatching(/^[a-z][a-z:-]{0,20}$/);
    fc.assert(
      fc.property(name, fc.nat(255), (task, code) =>
        isBanner(`[${task}] ERROR task failed with exit code ${code}`),
      ),
      SEEDED,
    );
  });
});

describe('an error that two sessions met', () => {
  test.for([
    ['a banner', '[lint] ERROR task failed'],
    ['a bare assertion', 'E   assert False is True'],
    ['a failing test', '--- FAIL: TestRoundsHalfUp (0.02s)'],
    ['a compile error', 'src/cart.go:7:2: "io" imported and not used'],
    [
      "a linter's finding",
      'src/cart.py:3:1: F401 `os` imported but unused\nError: the lint gate turned this down',
    ],
    ['a wrong command', 'sh: 1: golangci-lint: not found'],
    ['its own remedy', 'Error: the schema is out of date. Run `make schema` and try again.'],
  ])('makes no draft if it is %s', ([, output]) => {
    expect(meetTwice(quietShop(), 'mise run check', output).drafts).toEqual([]);
  });

  test('is drafted by its cause and not by the banner above it, and only that cause brings it back', () => {
    const box = quietShop();
    const { recurrences } = meetTwice(box, 'mise run check', `Error: task failed\n${LOCKED}`);

    expect(recurrences).toMatchObject([
      { kind: 'error', text: LOCKED, sessions: 2, draft: expect.any(String) },
    ]);
    const fail = (output) => sessionIn(box).batch(ran('mise run check', output)).text;
    expect(fail('Error: task failed\nError: no space left on the device')).toBe('');
    expect(fail(LOCKED)).toContain('unconfirmed draft');
  });

  test('is put to the agent the second time, with a scope to aim for', () => {
    const box = quietShop();
    const meet = (colour) =>
      sessionIn(box).batch(ran('npm test', LOCKED), write('src/theme.js', colour), ran('npm test'), COMMIT)
        .text;

    expect(meet('plum')).toBe('');
    expect(meet('rose')).toMatch(
      /locked by another writer.*An earlier session met this too. \(draft \w+\)[\s\S]*"\*\.go", when, or commands/,
    );
  });

  test("is not sent for a banner that an earlier version's draft holds", () => {
    const box = quietShop();
    const errors = ['[lint] ERROR task failed', LOCKED];
    box.write(
      '.git/heed/drafts/d1.md',
      `---\nid: d1\nkind: gotcha\nerrors: ${JSON.stringify(errors)}\n---\nIt failed.\n`,
    );
    box.heed('index');

    expect(
      errors.map((error) => sessionIn(box).batch(ran('npm test', error)).text.includes('It failed.')),
    ).toEqual([false, true]);
  });
});

test('a failure that outlives two changes is drafted, but not with a bare assertion as its trigger', () => {
  const box = quietShop();
  const session = sessionIn(box);
  for (const colour of ['plum', 'rose', 'sand'])
    session.unwatched(ran('pytest', 'E   assert False is True'), write('src/theme.js', colour));
  session.unwatched(ran('pytest'));

  expect(box.json('capture', '--since', '1d').drafts).toHaveLength(1);
  expect(sessionIn(box).batch(ran('pytest', 'E   assert False is True')).text).toBe('');
});

test('a refusal keeps the call that was refused, without its secrets', () => {
  const box = quietShop();
  sessionIn(box).unwatched(
    refused(
      bash(`curl -H "Authorization: Bearer ghp_${'a1B2'.repeat(9)}" localhost/purge`),
      'that wipes the shared cache',
    ),
    refused(edit('db/users.js', '$1', '1'), 'never inline a value'),
  );
  box.heed('capture', '--since', '1d');
  const text = draftTexts(box).join();

  expect(text).toMatch(/refused `curl .*redacted.* localhost\/purge`: "that wipes the shared cache"/);
  expect(text).toContain('refused an edit of `db/users.js`: "never inline a value"');
});

describe('after a commit', () => {
  function working(box = quietShop()) {
    const session = sessionIn(box);
    session.log('user', 'Change the colour of the theme.');
    session.unwatched(write('src/theme.js', 'plum\n'));
    return { box, session };
  }

  test.for([
    'we should be using the strong types instead of string wherever we can',
    'Why did you add a mock? We use testcontainers.',
    'you forgot the changeset again',
    'nit: we prefer types over interfaces',
    'Bitte keine Hex-Werte im Code, wir haben Tokens dafür',
    '色は直接書かないで',
  ])('the agent is asked whether "%s" was a rule', (words) => {
    const { box, session } = working();
    expect(session.prompt(words).text).toBe('');
    const { text } = session.batch(COMMIT);

    expect(text).toMatch(new RegExp(`${RULE_QUESTION}.*"\\*\\.go", when, or commands`));
    expect(text.length).toBeLessThan(300);
    expect(drafts(box)).toEqual([]);
  });

  test('each thing said is asked about once, a refusal too, and a lone word never', () => {
    const { session } = working();
    const commit = (colour) => session.batch(write('src/theme.js', colour), COMMIT).text;
    session.prompt('yes');
    expect(commit('rose')).toBe('');
    session.unwatched(refused(bash('npm publish'), 'could this go through CI?'));
    expect(commit('sand')).toContain(RULE_QUESTION);
    expect(commit('teal')).toBe('');
  });

  test("of the person's, only the session that heard them is asked", () => {
    const { box, session } = working();
    const say = (colour) => {
      session.log('user', 'can we keep colours in one place?');
      session.unwatched(write('src/theme.js', colour));
      box.commit('Change', Date.now() + 2_000);
    };
    say('rose');
    expect(session.prompt('Thanks.').text).toContain(RULE_QUESTION);
    say('sand');
    const { text, notice } = sessionIn(box).start();
    expect([text.includes(RULE_QUESTION), notice]).toEqual([false, expect.stringContaining('summarised')]);
  });

  test('nobody is asked with ask: never', () => {
    const { session } = working(quietShop({ '.heed/config.json': '{"format": 1, "ask": "never"}' }));
    session.prompt('you forgot the changeset again');
    expect(session.batch(COMMIT).text).toBe('');
  });

  test.for([
    ['the person spoke', (session) => session.log('user', 'you forgot the changeset again')],
    ['a fix took several tries', struggle],
  ])('the distiller answers in place of the agent where %s', async ([, work]) => {
    const { box, session } = working();
    const model = await scriptedEndpoint([]);
    distilWith(box, { url: model.url, model: 'scripted' });
    work(session);

    expect(session.batch(COMMIT).text).toBe('');
    await box.settle();
    expect(model.requests).toHaveLength(1);
  });
});

test('a main session is told once a context to record a lasting rule, where heed may write and ask', () => {
  const told = ({ text }) => text.split('\n').filter((line) => line.includes('lasting rule'));
  const box = quietShop();
  fs.rmSync(box.path('.heed/patterns'), { recursive: true });
  const session = sessionIn(box);
  const [line] = told(session.start());

  expect(line.length).toBeLessThan(170);
  expect(['resume', 'compact'].map((source) => occurrences(session.start(source).text, line))).toEqual([
    0, 1,
  ]);
  const others = [
    session.subagent().hook('SubagentStart'),
    sessionIn(plainShop({ 'AGENTS.md': '# Rules\n\nUse pnpm.\n' })).start(),
    sessionIn(quietShop({ '.heed/config.json': '{"format": 1, "ask": "never"}' })).start(),
  ];
  expect(others.flatMap(told)).toEqual([]);
});
