import { describe, expect, test } from 'vitest';
import { readMessageProse } from '../src/core/sources/trailers';
import { committed, edit, quietShop, ran, sessionIn, summaries, write } from './support/fixtures.mjs';

const WRONG_TOTAL = 'AssertionError: expected the total to be 1199';
const fix = (n) => write('src/price.js', `exports.total = () => ${n};\n`);

/** The body of the summary of a commit that these steps led to. A string is something that the agent said. */
function told(steps, files) {
  const box = quietShop(files);
  const session = sessionIn(box);
  for (const step of steps) {
    if (typeof step === 'string') session.log('assistant', [{ type: 'text', text: step }]);
    else session.unwatched(step);
  }
  const text = box.read(committed(session, 'Change').summary);
  const digest = box.heed('export', 'pr', 'HEAD~..HEAD').stdout;
  return {
    box,
    body: text.split('\n---\n')[1],
    deadEnds: digest.split('## Dead ends\n')[1]?.split('\n## ')[0],
  };
}

test('each check is named as it was typed, and nothing else is under Tested', () => {
  const checks = [
    './scripts/test',
    'pnpm --filter web test',
    'pnpm --filter api test',
    'uv run pytest',
    'make golden',
  ];
  const { body } = told([fix(1), ran('mkdir rename-test'), ...checks.map((line) => ran(line))], {
    '.heed/config.json': '{"checks": ["make golden"]}',
  });
  expect(body).toBe(`## Tested\n\n${checks.map((line) => `- \`${line}\` passed.\n`).join('')}`);
});

test("one package's failure is not another's", () => {
  const { body } = told([fix(1), ran('pnpm -F web test', WRONG_TOTAL), ran('pnpm -F api test')]);
  expect(body).toContain('- `pnpm -F web test` failed.\n- `pnpm -F api test` passed.\n');
});

test("a linter's finding is quoted in place of its banner, and two different ones are no dead end", () => {
  const lint = (finding) => ran('make lint', `error: the task failed\napi/app.py:3:1: ${finding}`);
  const steps = [
    lint('F401 `os` imported but unused'),
    fix(1),
    lint('E501 line too long'),
    fix(2),
    ran('make lint'),
  ];
  const { body } = told(steps);
  expect(body).toMatch(/^## Fixed\n.*F401.*E501/s);
  expect(body).not.toContain('task failed');
});

test('a check that passes through another runner has passed', () => {
  const { body } = told([fix(1), ran('pytest', 'pytest: command not found'), ran('uv run pytest')]);
  expect(body).toMatch(/## Tested\n\n- `uv run pytest` passed.\n$/);
  expect(body).not.toContain('not seen to pass');
});

test.for([
  ['Build-Checkpoint: 3724a646', ''],
  ['Refs: #12\nTicket: SHOP-4\n  and SHOP-5\n(cherry picked from commit 3724a646)', ''],
  ['It drifts.\r\n\r\nBuild-Checkpoint: 37\r\nSigned-off-by: Dev <dev@example.com>\r\n', 'It drifts.'],
  ['Build-Checkpoint: 37\n\n* Round\n\nIt drifts.\n\nFixes: #1', '* Round\n\nIt drifts.'],
  ['Problem: it drifts.\n\nCo-authored-by: Dev <dev@example.com>', 'Problem: it drifts.'],
  ['Note: it drifts\nby a cent.', 'Note: it drifts\nby a cent.'],
  ['Changes:\n  - round once', 'Changes:\n  - round once'],
  ['https://example.com/drift', 'https://example.com/drift'],
])('the reason in %j is %j', ([body, reason]) => {
  expect(readMessageProse(body)).toBe(reason);
});

describe('a cause', () => {
  const CAUSE = 'The root cause is that the total is floored where the ledger rounds.';
  const [fails, passes] = [ran('npm test', WRONG_TOTAL), ran('npm test')];
  const other = write('src/theme.js', 'plum\n');
  const tried = edit('src/price.js', 'cents * (1 + rate)', 'Math.ceil(cents)');
  const undone = edit('src/price.js', 'Math.ceil(cents)', 'cents * (1 + rate)');

  test.for([
    ['its edit made the check pass', [fails, CAUSE, fix(1), passes], true],
    [
      'the check failed again, and another edit mended it',
      [fails, CAUSE, fix(1), fails, other, passes],
      false,
    ],
    ['its edit was undone', [fails, CAUSE, tried, fails, undone, other, passes], false],
    ['only another check passed', [fails, CAUSE, fix(1), ran('npm run lint')], false],
    ['nothing was run', [CAUSE, fix(1)], false],
  ])('stands or falls when %s', ([, steps, stands]) => {
    expect(told(steps).body.includes('floored')).toBe(stands);
  });
});

describe('a dead end', () => {
  const fails = (error) => ran('npm test', error);

  test('is not a test that was written to fail first', () => {
    const first = [write('test/tax.test.js', 'tax()\n'), fails(WRONG_TOTAL), fix(0), fails(WRONG_TOTAL)];
    expect(told([...first, fix(1199), ran('npm test')])).toMatchObject({
      body: '## Tested\n\n- `npm test` passed.\n',
      deadEnds: undefined,
    });
  });

  test('is not a forgotten import, or one that was added and removed', () => {
    const { body, deadEnds } = told([
      edit('src/theme.js', "'teal'", 'colours.teal'),
      edit('src/theme.js', 'colours.teal', "'teal'"),
      ...[
        fix(1),
        fails('ReferenceError: round is not defined'),
        fix(2),
        fails('ReferenceError: tax is not defined'),
      ],
      ...[fix(3), ran('npm test')],
    ]);
    expect(body).toMatch(/^## Fixed\n\n- `npm test` failed 2 times/);
    expect(deadEnds).toBeUndefined();
  });

  test('is a change that left the error as it was, or that was thrown away', () => {
    const { deadEnds } = told([
      ...[fails(WRONG_TOTAL), write('src/theme.js', 'plum\n'), fails(WRONG_TOTAL)],
      ...[ran('git restore src/theme.js'), fix(1199), ran('npm test')],
    ]);
    expect(deadEnds).toMatch(/`npm test` failed 2 times.*\n- Work on `src\/theme.js` was reverted/);
  });

  test('is not a single failure that an older summary lists as tried', () => {
    const { box } = told([fix(1)]);
    const [file] = summaries(box);
    box.write(
      file,
      `${box.read(file)}## Tried\n\n- \`npm test\` failed once. It passed after edits to \`a.js\`.\n`,
    );
    expect(box.heed('export', 'pr', 'HEAD~..HEAD').stdout).not.toContain('Dead ends');
  });
});
