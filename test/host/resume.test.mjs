import { expect, test } from 'vitest';
import { claude, shell, struggleTurns, tool } from '../support/claude.mjs';
import { sessionIn, shop, summaries, write } from '../support/fixtures.mjs';
import { keepingShop, resume, withTeammate } from '../support/notes.mjs';

const KEY = `ghp_${'a1B2'.repeat(9)}`;
const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==';
const COMMIT = shell('git commit -qam "Round totals"');

/** Runs the command that `resume` gave, with the pinned client. `sent` is the model's first request. */
async function carryOn(box, { cwd, args }, turns = ['hello']) {
  const run = await claude(box, { cwd, extraArgs: args, prompt: 'Where were we?', turns });
  return { ...run, sent: JSON.stringify(run.requests[0].body.messages) };
}

test("a teammate's clone continues the session, and the model sees the earlier conversation", async () => {
  const box = keepingShop({ 'logo.png': Buffer.from(PIXEL, 'base64') });
  const teammate = withTeammate(box);
  const original = await claude(box, {
    prompt: `Make the test pass. The key is ${KEY}.`,
    turns: [
      ['The ledger rounds once.', tool('Read', { file_path: box.path('logo.png') })],
      ...struggleTurns(box),
      COMMIT,
      'done',
    ],
  });
  box.git('push', '-q');
  expect(box.json('sessions', 'push').sent).toBe(1);
  teammate.git('pull', '-q');
  teammate.heed('sessions', 'pull');

  const ready = resume(teammate, 'HEAD');
  const file_path = teammate.path('src/price.js');
  const run = await carryOn(teammate, ready, [
    shell(`echo '// Rounded once.' >> ${file_path} && git commit -qam Comment`),
    'done',
  ]);

  expect([ready.from, run.sessionId, run.transcriptPath]).toEqual([
    'notes',
    original.sessionId,
    ready.transcript,
  ]);
  expect(run.sent).toMatch(
    /Make the test pass\. The key is \[redacted key\][\s\S]*The ledger rounds once[\s\S]*image not kept[\s\S]*expected 1199[\s\S]*Round totals[\s\S]*Where were we\?/,
  );
  expect(run.sent).toContain(`"file_path":"${file_path}"`);
  for (const gone of [KEY, PIXEL, box.root, '{heed:root}']) expect(run.sent).not.toContain(gone);
  expect(box.read(summaries(box)[0])).toContain('failed 3 times');
  expect(teammate.read(summaries(teammate)[0])).not.toContain('failed 3 times');
});

test('a compacted session continues from its compaction, in a clone with a very long path', async () => {
  const box = keepingShop();
  await claude(box, {
    prompt: ['Think of a colour.', '/compact', 'Make it so.'],
    sideReply: '<summary>We settled on plum.</summary>',
    turns: ['Hmm, which.', shell('echo plum > src/theme.js && git commit -qam Plum'), 'done'],
  });
  await box.settle();
  const far = box.at(`../${'x'.repeat(120)}/é ${'y'.repeat(100)}`);
  box.git('clone', '-q', '.', far.root);
  far.heed('sessions', 'pull');

  const ready = resume(far, 'HEAD');
  const run = await carryOn(far, ready);
  expect([ready.from, run.transcriptPath]).toEqual(['notes', ready.transcript]);
  expect(run.sent).toMatch(/We settled on plum[\s\S]*Make it so[\s\S]*Where were we/);
  expect(run.sent).not.toContain('Think of a colour');
});

test('a call that had no result yet is not run on resuming, and thinking is not sent back', async () => {
  const box = keepingShop();
  const session = sessionIn(box);
  session.log('user', 'Make it plum.');
  session.unwatched(write('src/theme.js', 'plum\n'));
  session.log('assistant', [{ type: 'thinking', thinking: 'Musing.', signature: 'c2ln' }]);
  session.log('assistant', [
    { type: 'tool_use', id: 'toolu_1', name: 'Bash', input: { command: 'touch ran' } },
  ]);
  const records = box.read(session.transcript).trim().split('\n').map(JSON.parse);
  const chained = records.map((record, i) => ({ ...record, parentUuid: records[i - 1]?.uuid ?? null }));
  box.write(session.transcript, chained.map((record) => `${JSON.stringify(record)}\n`).join(''));
  box.commit('Plum');
  box.heed('capture');
  await box.settle();
  const teammate = box.clone();
  teammate.heed('sessions', 'pull');

  const run = await carryOn(teammate, resume(teammate, 'HEAD'));
  expect(run.sent).toContain('Make it plum.');
  expect(run.sent).not.toContain('Musing');
  expect(teammate.exists('ran')).toBe(false);
});

test("with no transcript, the session starts from the commit's summary", async () => {
  const box = shop();
  await claude(box, { prompt: 'Make the test pass.', turns: [...struggleTurns(box), COMMIT, 'done'] });
  box.heed('commit');
  const teammate = box.clone();

  const ready = resume(teammate, 'HEAD~');
  const run = await carryOn(teammate, ready);
  expect([ready.from, run.sessionId]).toEqual(['summary', ready.session]);
  expect(run.sent).toMatch(
    /continues the work of commit[\s\S]*Round totals[\s\S]*failed 3 times[\s\S]*Where were we/,
  );
  expect(run.sent).not.toContain('Make the test pass');
});
