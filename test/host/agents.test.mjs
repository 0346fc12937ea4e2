// The real Codex, Gemini CLI, Copilot CLI, OpenCode and Cline, after `heed init --agent`, with a scripted model.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { cline } from '../support/clients/cline.mjs';
import { codex, codexScripting, patchOf } from '../support/clients/codex.mjs';
import { copilot } from '../support/clients/copilot.mjs';
import { gemini } from '../support/clients/gemini.mjs';
import { opencode } from '../support/clients/opencode.mjs';
import { runAgent } from '../support/clients/run.mjs';
import { GOTCHA, occurrences, SHOP, shop, summaries, TRIES } from '../support/fixtures.mjs';

const RULES = {
  'AGENTS.md': 'Name branches after their ticket.',
  'CLAUDE.md': 'Write British English.',
  '.cursorrules': 'Sort every import.',
  '.github/copilot-instructions.md': 'Keep functions short.',
};
/** Without its full stop, which Codex takes off the end of a hook's reason. */
const RULE = 'Never build SQL by joining strings';
const BRIEF = 'This project keeps notes';
const USERS = SHOP['db/users.js'].trim();
const PROMPT = 'Mend the total, and see src/theme.js';

function shopWith(client, files) {
  const box = shop({ ...RULES, ...files });
  box.pattern('theme', { paths: ['src/theme.js'] }, 'Colours come from the brand book.');
  box.pattern('readme', { paths: ['README.md'] }, 'The README is for customers.');
  box.pattern('database', { errors: ['ECONNREFUSED'] }, 'The database has to be started first.');
  expect(box.heed('init', '--agent', client.name).status).toBe(0);
  // heed leaves it to the agent to ask before `record`, and here nobody could answer.
  if (client.name === 'codex')
    fs.appendFileSync(
      box.path('.codex/config.toml'),
      '[mcp_servers.heed.tools.record]\napproval_mode = "approve"\n',
    );
  box.commit('Set heed up', Date.now() - 30_000);
  return box;
}

test.for([
  ['Codex', codex, 'codex'],
  ['Codex, through scripts', codexScripting, 'codex'],
  ['Gemini CLI', gemini, 'gemini'],
  ['Copilot CLI', copilot, 'copilot-cli'],
  ['OpenCode', opencode, 'opencode'],
])('%s is shown a pattern before its edit lands, and its commit is captured', async ([, client, agent]) => {
  const box = shopWith(client);
  const [users, price] = [box.path('db/users.js'), box.path('src/price.js')];
  const line = (expression) => `exports.total = (cents, rate) => ${expression};`;
  const afterHold = {};
  const { windows } = await runAgent(client, box, {
    prompt: PROMPT,
    turns: [
      [client.edit(users, USERS, `${USERS} // joined`), client.shell('git commit -qam Half')],
      () => {
        Object.assign(afterHold, { users: box.read(users), head: box.git('log', '-1', '--format=%s') });
        // Reworded, and after another call, so that it is no plain retry.
        return [client.shell('touch ran'), client.edit(users, USERS, `${USERS} // bound`)];
      },
      [client.read(box.path('README.md')), client.shell('echo ECONNREFUSED')],
      ...TRIES.flatMap(([before, after]) => [
        client.shell('node test.js'),
        client.edit(price, line(before), line(after)),
      ]),
      client.shell('node test.js'),
      client.shell('git commit -qam "Round the total"'),
      client.heed('record', { entries: [GOTCHA] }),
      client.heed('search', { query: 'ledger cent' }),
    ],
  });
  const firstWith = (text) => windows.findIndex((window) => window.includes(text));

  expect(firstWith(BRIEF)).toBe(0);
  expect(firstWith('from the brand book')).toBe(0);
  // Each rule file arrives once, from the agent or from heed.
  for (const rule of Object.values(RULES)) expect(occurrences(windows.at(-1), rule), rule).toBe(1);

  expect(firstWith(RULE)).toBe(1);
  expect(afterHold).toEqual({ users: SHOP['db/users.js'], head: 'Set heed up' });
  expect(box.read(users)).toContain('// bound');
  expect(box.exists('ran')).toBe(true);
  expect(occurrences(windows.at(-1), RULE)).toBe(1);
  expect(firstWith('is for customers')).toBe(3);
  expect(firstWith('has to be started first')).toBe(3);

  expect(firstWith('may have taught something')).toBe(11);
  expect(firstWith('Recorded ')).toBe(12);
  expect(occurrences(windows[13], GOTCHA.title)).toBeGreaterThan(occurrences(windows[12], GOTCHA.title));
  await box.settle();
  expect(box.files('.heed/wisdom')).toHaveLength(1);
  expect(summaries(box)).toHaveLength(1);
  expect(box.read(summaries(box)[0])).toContain('node test.js');

  const [listed] = box.json('sessions', 'list').sessions;
  const session = box.json('sessions', 'show', listed.file);
  expect(session).toMatchObject({ agent, prompts: [PROMPT], tokens: { input: 1_400, output: 280 } });
  expect([...new Set(session.edits)]).toEqual([box.path('ran'), users, price]);
  expect(session.commands.filter(({ command }) => !/^(?:cat|echo) /.test(command))).toMatchObject([
    { command: 'touch ran', failed: false },
    ...[true, true, true, false].map((failed) => ({ command: 'node test.js', failed })),
    { command: 'git commit -qam "Round the total"', failed: false },
  ]);
  expect(session.moments.map(({ quote }) => quote).join()).toContain('FAIL total: expected 1199');
  await box.settle();
  expect(box.json('doctor').findings.filter(({ level }) => level !== 'ok')).toEqual([]);
});

const spawn = (name, input) => ({
  type: 'function_call',
  namespace: 'collaboration',
  name,
  arguments: JSON.stringify(input),
});

test.for([
  [
    'Codex',
    codexScripting,
    [spawn('spawn_agent', { task_name: 'a', message: 'Edit', fork_turns: 'none' }), spawn('wait_agent', {})],
    [],
  ],
  [
    'Gemini CLI',
    gemini,
    { name: 'invoke_agent', args: { agent_name: 'generalist', prompt: 'Edit' } },
    { name: 'complete_task', args: { result: { response: 'ok' } } },
  ],
  [
    'Copilot CLI',
    copilot,
    { name: 'task', args: { agent_type: 'general-purpose', name: 'a', description: 'Edit', prompt: 'Edit' } },
    [],
  ],
  [
    'OpenCode',
    opencode,
    { name: 'task', args: { subagent_type: 'general', description: 'Edit', prompt: 'Edit' } },
    [],
  ],
])("%s's subagent gets its own brief and hold", async ([, client, delegate, finish]) => {
  const box = shopWith(client);
  const edit = client.edit(box.path('db/users.js'), USERS, `${USERS} // bound`);
  const { windows } = await runAgent(client, box, {
    prompt: 'Look at db/users.js',
    turns: [delegate, edit, [client.shell('touch ran'), edit], finish],
  });

  expect(windows.slice(0, 3).map((window) => window.includes(RULE))).toEqual([true, false, true]);
  expect(windows[3]).toContain(BRIEF);
  expect(box.read('db/users.js')).toContain('// bound');
  expect(box.exists('ran')).toBe(true);
});

test('Copilot CLI, which denies a call whose hook fails, works for a teammate with no heed', async () => {
  const teammate = shopWith(copilot).clone();
  // More than a pipe holds, so that a hook that did not read its input would show.
  const long = `${USERS} // ${'x'.repeat(100_000)}`;
  await runAgent(copilot, teammate, { turns: [copilot.edit(teammate.path('db/users.js'), USERS, long)] });

  expect(teammate.read('db/users.js').trim()).toBe(long);
});

// Gemini CLI reads a project's settings only in the folder that it starts in.
test.for([
  ['Codex', codex],
  ['Copilot CLI', copilot],
  ['OpenCode', opencode],
])('%s is held when it starts in a subfolder of a worktree', async ([, client]) => {
  const main = shopWith(client);
  main.git('worktree', 'add', '-q', "../Ann's café", '-b', 'other');
  const box = main.at("../Ann's café");
  const edit = client.edit(box.path('db/users.js'), USERS, `${USERS} // bound`);
  const { windows } = await runAgent(client, box, { cwd: 'db', turns: [edit] });

  expect(windows.map((window) => window.includes(RULE))).toEqual([false, true]);
  expect(box.read('db/users.js')).toBe(SHOP['db/users.js']);
});

test('OpenCode is briefed again after a compaction, but not when it resumes', async () => {
  const box = shopWith(opencode, { 'opencode.jsonc': '// Ours\n{ "instructions": [".github/*.md"] }\n' });
  const read = opencode.read(box.path('README.md'));
  await runAgent(opencode, box, { turns: [read] });
  const { windows } = await runAgent(opencode, box, {
    flags: ['--continue'],
    turns: [{ ...opencode.shell('true'), fillsWindow: true }, read],
  });

  for (const text of [BRIEF, 'is for customers'])
    expect(
      windows.map((window) => occurrences(window, text)),
      text,
    ).toEqual([1, 0, 1]);
  // OpenCode loads this file because of its settings.
  expect(occurrences(windows[0], 'Keep functions short')).toBe(1);
  expect(box.git('status', '--porcelain')).toBe('');
});

test("OpenCode's patch is held, and a teammate with no heed is not in its way", async () => {
  const box = shopWith(opencode);
  const patch = { name: 'apply_patch', args: { patchText: patchOf(['db/users.js', USERS, 'bound']) } };
  // It offers this tool only to GPT models.
  const options = { model: 'gpt-5', turns: [patch] };
  expect((await runAgent(opencode, box, options)).windows[1]).toContain(RULE);
  expect(box.read('db/users.js')).toBe(SHOP['db/users.js']);

  const teammate = box.clone();
  await runAgent(opencode, teammate, options);
  expect(teammate.read('db/users.js')).toBe('bound\n');
});

test("Copilot CLI, which runs VS Code's hooks too, is sent nothing twice", async () => {
  const box = shopWith(copilot);
  expect(box.heed('init', '--agent', 'vscode').status).toBe(0);
  const edit = copilot.edit(box.path('db/users.js'), USERS, `${USERS} // bound`);
  const { windows } = await runAgent(copilot, box, { prompt: PROMPT, turns: [edit, edit] });

  for (const text of [BRIEF, 'from the brand book', RULE])
    expect(occurrences(windows[2], text), text).toBe(1);
  expect(box.read('db/users.js')).toContain('// bound');
  expect(box.heed('doctor').stdout).toContain('VS Code is set up, and has not run');
});

test('Cline is shown a pattern before its edit lands, is advised with its results, and searches', async () => {
  const box = shopWith(cline);
  const users = box.path('db/users.js');
  const afterHold = {};
  const { windows } = await runAgent(cline, box, {
    prompt: PROMPT,
    turns: [
      cline.read(box.path('README.md'), box.path('src/theme.js')),
      cline.shell('true', 'echo ECONNREFUSED; false'),
      [cline.edit(users, USERS, `${USERS} // joined`), cline.shell('git commit --allow-empty -qam Half')],
      () => {
        Object.assign(afterHold, { users: box.read(users), head: box.git('log', '-1', '--format=%s') });
        return [cline.shell('touch ran'), cline.edit(users, USERS, `${USERS} // bound`)];
      },
      cline.heed('search', { query: 'SQL parameters' }),
      cline.heed('record', { entries: [GOTCHA] }),
    ],
  });
  const firstWith = (text) => windows.findIndex((window) => window.includes(text));

  const texts = [BRIEF, 'is for customers', 'brand book', 'started first', RULE, 'matches: parameters'];
  expect(texts.map(firstWith)).toEqual([1, 1, 1, 2, 3, 5]);
  for (const text of [BRIEF, RULE, ...Object.values(RULES)])
    expect(occurrences(windows[4], text), text).toBe(1);
  expect(afterHold).toEqual({ users: SHOP['db/users.js'], head: 'Set heed up' });
  expect([box.read(users), box.exists('ran')]).toEqual([`${USERS} // bound\n`, true]);
  expect(box.files('.heed/wisdom')).toHaveLength(1);
});
