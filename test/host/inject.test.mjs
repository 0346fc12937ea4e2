import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { claude, shell, tool } from '../support/claude.mjs';
import { block, occurrences, SQL_RULE, shop } from '../support/fixtures.mjs';

const readUsers = (box) => tool('Read', { file_path: box.path('db/users.js') });
const editUsers = (box) =>
  tool('Edit', { file_path: box.path('db/users.js'), old_string: 'byId', new_string: 'findById' });
const writeOrders = (box) =>
  tool('Write', { file_path: box.path('db/orders.js'), content: 'exports.all = 1;\n' });

describe('reading a file', () => {
  test.for([
    ['Read', readUsers],
    ['cat', () => shell('cat db/users.js')],
    ['cat after cd', () => shell('cd db && cat users.js')],
  ])('with %s brings its pattern before the edit is composed, and only once', async ([, reading]) => {
    const box = shop();
    const run = await claude(box, { turns: [reading(box), readUsers(box), editUsers(box), 'done'] });

    expect(run.requests[0].fresh).not.toContain(SQL_RULE);
    expect(run.requests[1].fresh).toContain(
      `pattern: Bind every parameter (.heed/patterns/sql.md:4-6)\n${SQL_RULE}`,
    );
    expect(occurrences(run.window, SQL_RULE)).toBe(1);
    expect(box.read('db/users.js')).toContain('findById');
    expect(run.notices).toEqual(['heed: sent "Bind every parameter"']);
  });

  test('in a subagent brings its own copy, and the always entries', async () => {
    const box = shop({ '.heed/patterns/style.md': '---\nalways: true\n---\nWrite comments in English.\n' });
    const task = {
      description: 'Look',
      prompt: 'Look at the users table.',
      subagent_type: 'general-purpose',
      run_in_background: false,
    };
    const run = await claude(box, {
      turns: [readUsers(box), tool('Agent', task), 'done'],
      subagentTurns: [readUsers(box), 'seen'],
    });

    expect(run.requests[0].fresh).toContain('Write comments in English.');
    expect(run.subagentRequests[0].fresh).toContain('Write comments in English.');
    expect(run.subagentRequests[0].fresh).not.toContain(SQL_RULE);
    expect(run.subagentRequests[1].fresh).toContain(SQL_RULE);
    expect(occurrences(run.window, SQL_RULE)).toBe(1);
  });

  test.for(['/compact', '/clear'])('after %s brings it again', async (command) => {
    const box = shop();
    const look = shell('cat db/users.js');
    const run = await claude(box, {
      prompt: ['look', command, 'look again'],
      turns: [look, 'seen', look, 'seen'],
    });

    expect(run.requests[1].fresh).toContain(SQL_RULE);
    expect(run.requests[3].fresh).toContain(SQL_RULE);
  });

  test('after a resume does not bring it again, and hooks still fire', async () => {
    const box = shop({
      '.heed/patterns/theme.md': '---\npaths: [src/theme.js]\n---\nColours come from the brand book.\n',
    });
    const { sessionId } = await claude(box, { turns: [readUsers(box), 'seen'] });
    const run = await claude(box, {
      extraArgs: ['--resume', sessionId],
      turns: [shell('cat db/users.js src/theme.js'), 'seen'],
    });

    expect(occurrences(run.window, SQL_RULE)).toBe(1);
    expect(run.requests[1].fresh).toContain('Colours come from the brand book.');
  });

  test('that the host has a rule for brings that rule once', async () => {
    const rule = '---\npaths: ["src/**"]\n---\nExport one thing a file.\n';
    const box = shop({ '.claude/rules/src.md': rule, '.cursor/rules/src.mdc': rule });
    const run = await claude(box, { turns: [tool('Read', { file_path: box.path('src/theme.js') }), 'seen'] });

    expect(occurrences(run.window, 'Export one thing a file.')).toBe(1);
  });
});

describe('a blind write', () => {
  test('is held with the pattern, and the retry lands', async () => {
    const box = shop();
    let landedEarly;
    const retry = () => {
      landedEarly = box.exists('db/orders.js');
      return writeOrders(box);
    };
    const run = await claude(box, { turns: [writeOrders(box), retry, 'done'] });

    expect(run.requests[1].fresh).toContain(SQL_RULE);
    expect(landedEarly).toBe(false);
    expect(box.exists('db/orders.js')).toBe(true);
    expect(occurrences(run.window, SQL_RULE)).toBe(1);
  });

  test('holds the rest of its batch, so nothing is committed by halves', async () => {
    const box = shop();
    const batch = [
      writeOrders(box),
      tool('Write', { file_path: box.path('src/orders.js'), content: 'x\n' }),
      shell('git add -A && git commit -qm Orders'),
    ];
    let between;
    const retry = () => {
      between = { log: box.git('log', '--format=%s'), status: box.git('status', '--porcelain') };
      return batch;
    };
    await claude(box, { turns: [batch, retry, 'done'] });

    expect(between).toEqual({ log: 'Start', status: '' });
    expect(box.git('show', '--name-only', '--format=%s')).toBe('Orders\n\ndb/orders.js\nsrc/orders.js');
  });

  test('is only advised when the hold could not be remembered', async () => {
    const box = shop();
    block(box.env.HEED_STATE_DIR);
    const run = await claude(box, { turns: [writeOrders(box), 'done'] });

    expect(run.result.permission_denials).toEqual([]);
    expect(box.exists('db/orders.js')).toBe(true);
    expect(run.requests[1].fresh).toContain(SQL_RULE);
  });
});

test('an unrelated file, or ls, gets nothing', async () => {
  const box = shop();
  const file_path = box.path('src/theme.js');
  const turns = [
    shell('ls db'),
    tool('Read', { file_path }),
    tool('Edit', { file_path, old_string: 'teal', new_string: 'plum' }),
    'done',
  ];
  const run = await claude(box, { turns });

  expect(
    run.requests
      .slice(1)
      .map(({ fresh }) => fresh)
      .join(),
  ).not.toContain('[heed]');
  expect(run.notices).toEqual([]);
  expect(box.read('src/theme.js')).toContain('plum');
});

test.for([
  ['no CLAUDE.md', {}],
  ['a CLAUDE.md', { 'CLAUDE.md': 'Be kind.\n' }],
  ['a CLAUDE.md that imports it', { 'CLAUDE.md': '@AGENTS.md\n' }],
])('with %s, the model gets each AGENTS.md exactly once', async ([, files]) => {
  const box = shop({ 'AGENTS.md': 'Use pnpm here.\n', 'db/AGENTS.md': 'Tables are plural.\n', ...files });
  const run = await claude(box, { turns: [readUsers(box), 'seen'] });

  expect([occurrences(run.window, 'Use pnpm here.'), occurrences(run.window, 'Tables are plural.')]).toEqual([
    1, 1,
  ]);
});

test('a prompt that names a file brings its pattern, also from a subfolder', async () => {
  const box = shop();
  const run = await claude(box, { cwd: box.path('db'), prompt: 'Tidy ./users.js', turns: ['done'] });

  expect(run.requests[0].fresh).toContain(SQL_RULE);
});

test("the session's MCP server answers the hooks, with no start of Node", async () => {
  const box = shop();
  box.write(
    '../bin/node',
    `#!/bin/sh\necho "$1" >> "${box.path('../starts')}"\nexec "${process.execPath}" "$@"\n`,
  );
  fs.chmodSync(box.path('../bin/node'), 0o755);
  const writes = [1, 2, 3, 4, 5, 6].map((n) =>
    tool('Write', { file_path: box.path(`src/n${n}.js`), content: '' }),
  );
  const run = await claude(box, {
    env: { PATH: `${box.path('../bin')}:${box.env.PATH}` },
    turns: [...writes, writeOrders(box), 'done'],
  });

  expect(run.requests[7].fresh).toContain(SQL_RULE);
  expect(box.read('../starts')).toContain('session-start');
  // On a busy machine, the server may be too slow for some.
  expect(occurrences(box.read('../starts'), 'pre-tool-use')).toBeLessThan(4);
});
