import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { sleep } from '../src/base/util/files.ts';
import { committed, plainShop, quietShop, sessionIn, summaries, write } from './support/fixtures.mjs';

const TAX = `const { total } = require('./price');\n\nfunction withTax(cents, region) {\n  const rates = { north: 0.2, south: 0.1 }\n  return total(cents, rates[region], 'half-up')\n}\n`;
const FEE = 'exports.fee = (cents) => Math.ceil(cents / 50);\n';
const DAY = 86_400_000;

const share = (box, range = 'HEAD') => box.json('export', 'pr', range).share;
const commitCode = (box, ...args) => {
  box.git('add', '-A', '--', '.', ':!.heed');
  box.git('commit', '-q', '-m', 'Add tax', ...args);
};

describe("the agent's lines are followed", () => {
  test('into a new file that the person renames, also after another commit has read the session', () => {
    const box = quietShop();
    sessionIn(box).unwatched(write('src/tax.js', TAX));
    box.write('NOTES.md', 'By hand.\n');
    box.git('add', 'NOTES.md');
    box.git('commit', '-qm', 'Notes');
    expect(box.json('capture').captured).toMatchObject([{ summary: null }]);

    box.write('lib/duty.js', `${TAX.replaceAll("'", '"')}// Checked by hand.\n`);
    fs.rmSync(box.path('src/tax.js'));
    commitCode(box);
    box.heed('capture');
    expect(share(box)).toMatchObject({ added: 7, agent: 6 });
  });

  test('but not from a file that was thrown away into one that the person wrote', () => {
    const box = quietShop();
    sessionIn(box).unwatched(write('src/tax.js', TAX));
    fs.rmSync(box.path('src/tax.js'));
    box.write('src/fee.js', `const { total } = require('./price');\n${FEE}`);
    commitCode(box);
    expect(box.json('capture').captured).toMatchObject([{ summary: null }]);
  });

  test.each([
    ['quotes and semicolons', TAX.replaceAll("'", '"').replace(/([^;{}\n])\n/g, '$1;\n'), 6, 6],
    [
      'split lines',
      TAX.replace(
        "(cents, rates[region], 'half-up')",
        '(\n    cents,\n    rates[region],\n    "half-up",\n  );',
      ),
      10,
      10,
    ],
    ['joined lines', TAX.replace('{\n  const', '{ const'), 5, 5],
    ['quotes, and not past a change by hand', TAX.replaceAll("'", '"').replace('half-up', 'half-even'), 6, 5],
    ['nothing, when a line is cut short by hand', TAX.replace(", 'half-up'", ''), 6, 5],
  ])("through a formatter's %s", (_, formatted, added, agent) => {
    const box = quietShop();
    sessionIn(box).unwatched(write('src/tax.js', TAX));
    box.write('src/tax.js', formatted);
    commitCode(box);
    box.heed('capture');
    expect(share(box)).toMatchObject({ added, agent });
  });

  test("into a workflow agent's transcript", () => {
    const box = quietShop();
    const session = sessionIn(box);
    session.log('user', 'Run the workflow');
    session.subagent('w1').unwatched(write('src/tax.js', TAX));
    const folder = session.transcript.replace('.jsonl', '/subagents');
    box.write(path.join(folder, 'workflows/wf_1/journal.jsonl'), '{"type":"started"}\n');
    fs.renameSync(path.join(folder, 'agent-w1.jsonl'), path.join(folder, 'workflows/wf_1/agent-w1.jsonl'));
    commitCode(box);
    box.heed('capture');
    expect(share(box)).toMatchObject({ added: 6, agent: 6 });
  });
});

describe('tokens are counted once', () => {
  function spend(session, input_tokens) {
    const message = { id: randomUUID(), content: 'Done.', usage: { input_tokens, output_tokens: 1 } };
    session.log('assistant', '', { message });
  }

  /** As the host forks: the records from `line` on, under a new id. */
  function fork(parent, line = 0) {
    // Files that are created in the same tick of the clock have no order.
    sleep(20);
    const copy = sessionIn(parent.box);
    const lines = fs.readFileSync(parent.transcript, 'utf8').split('\n').slice(line);
    fs.writeFileSync(copy.transcript, lines.join('\n').replaceAll(parent.id, copy.id));
    return copy;
  }

  test('in a fork, a fork of that, and a fork that begins at a compaction', () => {
    const box = quietShop();
    const parent = sessionIn(box);
    parent.log('user', 'Add tax');
    spend(parent, 1000);
    parent.unwatched(write('src/tax.js', TAX));
    spend(parent, 2000);
    const child = fork(parent);
    child.log('user', 'And a fee');
    spend(child, 30);
    const [grandchild, compacted] = [fork(child), fork(parent, 4)];
    spend(grandchild, 4);
    spend(compacted, 5);
    spend(parent, 600);

    const reports = [parent, child, grandchild, compacted].map(({ id }) => box.json('sessions', 'show', id));
    expect(reports.map(({ tokens }) => tokens.input)).toEqual([3600, 30, 4, 5]);
    expect(reports[1].prompts).toEqual(['Add tax', 'And a fee']);
    const own = box.json('sessions').sessions.find(({ id }) => id === child.id);
    expect(own).toMatchObject({ title: 'And a fee', prompts: 1, edits: 0 });
    committed(child, 'Add tax\n\nThe ledger needs it.', write('src/fee.js', FEE));
    expect(box.json('status', '--usage').usage.total.tokens.input).toBe(3630);
    expect(share(box)).toMatchObject({ added: 7, agent: 7 });

    fs.rmSync(parent.transcript);
    expect(box.json('sessions', 'show', child.id).tokens.input).toBe(3030);
  });

  test("in a Codex fork, whose totals go on from its parent's", () => {
    const box = plainShop();
    const counted = (input_tokens) => ({
      type: 'event_msg',
      payload: {
        type: 'token_count',
        info: { total_token_usage: { input_tokens }, last_token_usage: { input_tokens: 100 } },
      },
    });
    const records = [
      { type: 'session_meta', payload: { id: 'b', forked_from_id: 'a' } },
      counted(300),
      counted(400),
    ];
    box.write('rollout.jsonl', records.map((record) => JSON.stringify(record)).join('\n'));
    expect(box.json('sessions', 'show', 'rollout.jsonl').tokens.input).toBe(200);
  });

  test.each([
    ['1.0.97', {}, 500],
    ['1.0.120', {}, 500],
    ['1.0.20', {}, 700],
    ['1.0.20', { accountingSnapshot: {} }, 500],
  ])('in Copilot CLI %s %j, resumed', (copilotVersion, shape, input) => {
    const box = plainShop();
    const shutdown = (inputTokens) => ({
      type: 'session.shutdown',
      data: { ...shape, modelMetrics: { m: { usage: { inputTokens, outputTokens: inputTokens / 10 } } } },
    });
    const events = [
      { type: 'session.start', data: { copilotVersion } },
      shutdown(200),
      { type: 'session.resume', data: {} },
      shutdown(500),
    ];
    box.write('events.jsonl', events.map((event) => JSON.stringify(event)).join('\n'));
    expect(box.json('sessions', 'show', 'events.jsonl').tokens).toMatchObject({ input, output: input / 10 });
  });
});

describe('with no git hook, a commit is captured at the next prompt', () => {
  function begin(box, options) {
    const session = sessionIn(box, options);
    session.prompt('Add tax');
    session.unwatched(write('src/tax.js', TAX));
    return session;
  }

  /** As Jujutsu commits in a colocated repository: with no hook, on a detached HEAD, and under one name. */
  function jjCommit(box, parent, authored) {
    box.git('add', '-A', '--', '.', ':!.heed');
    const args = ['commit-tree', box.git('write-tree'), '-p', parent, '-m', 'Add tax'];
    const sha = box.must('git', args, { env: { GIT_AUTHOR_DATE: authored } }).trim();
    box.git('update-ref', '--no-deref', '-m', 'export from jj', 'HEAD', sha);
  }

  test('when Jujutsu makes it, and its summary follows a squash', () => {
    const box = quietShop();
    const session = begin(box);
    const authored = new Date().toISOString();
    jjCommit(box, 'main', authored);
    session.prompt('And a fee');
    expect(summaries(box)).toHaveLength(1);

    session.unwatched(write('src/fee.js', FEE));
    jjCommit(box, 'main', authored);
    session.prompt('Thanks');
    expect(summaries(box)).toHaveLength(1);
    expect(share(box)).toMatchObject({ added: 7, agent: 7 });
  });

  test("when there is no reflog, though a teammate's that was pulled is not", () => {
    const box = quietShop();
    box.git('config', 'core.logAllRefUpdates', 'false');
    fs.rmSync(box.path('.git/logs'), { recursive: true });
    const session = begin(box);
    commitCode(box);
    session.prompt('Next');
    expect(summaries(box)).toHaveLength(1);

    session.unwatched(write('src/fee.js', FEE));
    commitCode(box, '--author', 'Teammate <teammate@example.com>');
    box.git('update-ref', 'refs/remotes/origin/main', 'HEAD');
    expect(box.json('capture').captured).toEqual([]);
  });

  test.each([
    ['at set-up', 30 * DAY, 0],
    ['during the session', 0, -DAY],
  ])('when the clock was ahead %s', (_, ahead, age) => {
    const box = quietShop();
    if (ahead) box.write('.git/heed/since', String(Date.now() + ahead));
    const session = begin(box, { age });
    commitCode(box);
    session.prompt('Next');
    expect(share(box)).toMatchObject({ added: 6, agent: 6 });
  });
});

test('a session is found in a project folder that was given a name, by where it was started', () => {
  const box = quietShop();
  const [ours, theirs] = [sessionIn(box), sessionIn(box)];
  for (const session of [ours, theirs])
    session.transcript = path.join(box.home, '.claude/projects/work', `${session.id}.jsonl`);
  theirs.cwd = box.home;
  theirs.log('user', 'Elsewhere');
  expect(committed(ours, 'Add tax', write('src/tax.js', TAX)).summary).not.toBeNull();
  expect(box.json('sessions').sessions.map(({ id }) => id)).toEqual([ours.id]);
});
