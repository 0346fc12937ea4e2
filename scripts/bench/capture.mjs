// What capture costs: the commit that it follows, the hooks around it, and a long transcript.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { Sandbox } from '../support/sandbox.mjs';
import { bash, edit, ran, read, ScriptedSession, write } from '../support/scripted-session.mjs';
import { SHOP } from '../support/shop.mjs';
import { median, milliseconds, peakMegabytes, printMachine, printTable } from './measure.mjs';

const ROUNDS = Number(process.argv[2] ?? 30);
const MEGABYTE = 1 << 20;
const source = (n) =>
  Array.from({ length: 300 }, (_, i) => `export const value${n}x${i} = compute(${i}, 'step');`).join('\n');

/** Rounds of ordinary work: a prompt, a read, an edit, a failing test, a fix. The transcript alone is written. */
function fill(session, bytes) {
  const quiet = (call, content = 'ok') => ({ ...call, outcome: { content } });
  for (let n = 0; n === 0 || fs.statSync(session.transcript).size < bytes; n++) {
    const file = `src/module${n % 200}.js`;
    session.log('user', `Make module ${n} handle its retries.`);
    session.unwatched(
      quiet(read(file), source(n)),
      quiet(edit(file, `compute(${n})`, source(n).slice(0, 2_000))),
      ran('npm test', `${'ok: another case\n'.repeat(200)}FAIL module ${n}`),
      quiet(edit(file, `retries = ${n}`, `retries = ${n + 1}`)),
      ran('npm test'),
    );
    session.log('assistant', [{ type: 'text', text: `Module ${n} now retries. `.repeat(20) }]);
  }
}

function shop({ share, old } = {}) {
  const box = Sandbox.create(SHOP);
  boxes.push(box);
  if (old) {
    const first = new ScriptedSession(box, { age: 86_400_000 });
    fill(first, 0.9 * MEGABYTE);
    for (let i = 1; i < 500; i++)
      fs.copyFileSync(first.transcript, path.join(first.transcript, `../${randomUUID()}.jsonl`));
    for (let i = 0; i < 5_000; i++) {
      const keys = `kind: gotcha\ntitle: Module ${i} retries twice\npaths: [lib/part${i % 500}/**]`;
      box.write(
        `.heed/wisdom/entry-${i}.md`,
        `---\n${keys}\n---\nQueue ${i} drops job${i} after two tries.\n`,
      );
    }
    box.commit('Entries');
  }
  if (share) box.heed('init', '--share', share);
  // Packing the entries in the background would disturb the rounds.
  box.git('config', 'gc.auto', '0');
  return box;
}

/** The person commits the agent's edit. All work in the background ends before the next is timed. */
async function timeCommit(box, n) {
  new ScriptedSession(box).unwatched(write('src/theme.js', `shade${n}\n`));
  const time = milliseconds(() => box.git('commit', '-qam', `Shade ${n}`));
  await box.settle();
  return time;
}

async function commits() {
  const rows = [];
  for (const old of [false, true]) {
    const all = [undefined, 'manual', 'next-commit'].map((share) => shop({ share, old }));
    const times = all.map(() => []);
    for (let n = 0; n < ROUNDS; n++)
      for (const [i, box] of all.entries()) times[i].push(await timeCommit(box, n));
    for (const box of all.slice(1))
      if (box.files('.heed/commits').length !== ROUNDS) throw new Error('A commit got no summary.');
    const added = (own) => median(own.map((time, n) => time - times[0][n])).toFixed(1);
    rows.push([
      old ? '500 sessions, 5,000 entries' : 'Empty',
      median(times[0]).toFixed(1),
      added(times[1]),
      added(times[2]),
    ]);
  }
  printTable(
    'git commit, in ms',
    ['Repository', 'Without heed', 'Added by heed', 'Added with `next-commit`'],
    rows,
  );
}

/** The hook that follows the agent's own commit. The first finds all old sessions unread. */
async function hooks() {
  const rows = [];
  for (const old of [false, true]) {
    const box = shop({ share: 'manual', old });
    fs.rmSync(box.path('.git/hooks/post-commit'));
    const session = new ScriptedSession(box);
    session.start();
    const after = (call) =>
      milliseconds(() =>
        session.hook('PostToolBatch', { tool_calls: [{ ...session.fieldsOf(call), tool_use_id: '' }] }),
      );
    const times = { commit: [], other: [] };
    for (let n = 0; n < 10; n++) {
      const commit = bash(`git commit -qam "Shade ${n}"`);
      session.unwatched(write('src/theme.js', `shade${n}\n`), commit);
      times.commit.push(after(commit));
      await box.settle();
      times.other.push(after(bash('npm test')));
    }
    rows.push([
      old ? '500 sessions, 5,000 entries' : 'Empty',
      ...[times.commit[0], median(times.commit), median(times.other)].map(Math.round),
    ]);
  }
  printTable(
    'The post-tool hook, in ms',
    ['Repository', "After the agent's first commit", 'After a later one', 'After another command'],
    rows,
  );
}

function transcripts() {
  const rows = [10, 100].map((megabytes) => {
    const box = shop({ share: 'manual' });
    fs.rmSync(box.path('.git/hooks/post-commit'));
    const session = new ScriptedSession(box);
    fill(session, megabytes * MEGABYTE);
    session.unwatched(write('src/theme.js', 'plum\n'));
    box.commit('Plum');
    const restore = box.snapshot();
    const runs = [1, 2, 3].map(() => {
      restore();
      let peak;
      const time = milliseconds(() => {
        peak = peakMegabytes(box, [box.bin, 'capture']);
      });
      if (box.files('.heed/commits').length !== 1) throw new Error('The commit got no summary.');
      return { time, peak };
    });
    return [
      `${megabytes} MB`,
      median(runs.map(({ time }) => time)) / 1000,
      Math.round(Math.max(...runs.map(({ peak }) => peak))),
    ];
  });
  printTable('heed capture', ['Transcript', 'Seconds', 'Peak MB'], rows);
  console.log(`\nThe longer takes ${(rows[1][1] / rows[0][1]).toFixed(1)} times as long.`);
}

const boxes = [];
printMachine();
for (const part of [commits, hooks, transcripts]) {
  try {
    await part();
  } finally {
    for (const box of boxes.splice(0)) await box.remove();
  }
}
