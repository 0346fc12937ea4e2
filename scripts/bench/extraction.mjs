// Scores distillation on CCEB fixtures, with the model in your own `distil` setting. It spends one call a case.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { PLUGIN, Sandbox } from '../support/sandbox.mjs';
import { ScriptedSession } from '../support/scripted-session.mjs';

/** heed's kinds as CCEB's types. A decision that is tagged `convention` is a convention. */
const TYPES = {
  decision: 'decision',
  insight: 'architecture',
  todo: 'todo',
  gotcha: 'issue',
  'dead-end': 'issue',
};

const folder = path.resolve(process.argv[2] ?? path.join(PLUGIN, '../shared/eval/cceb'));
const names = fs.existsSync(folder) ? fs.readdirSync(folder).filter((name) => name.endsWith('.json')) : [];
if (names.length === 0) {
  console.error(`${folder} holds no fixtures. Usage: npm run bench:extraction -- CCEB_DIR`);
  process.exit(2);
}

/** In a repository of its own, with your HOME, since that holds your settings and your login. */
function extract(box, { turns }) {
  const session = new ScriptedSession(box);
  for (const { role, text } of turns) session.log(role, [{ type: 'text', text }]);
  const env = { ...process.env, HEED_STATE_DIR: box.env.HEED_STATE_DIR };
  const run = spawnSync(process.execPath, [box.bin, 'distil', session.transcript, '--json'], {
    cwd: box.root,
    env,
    encoding: 'utf8',
  });
  if (!run.stdout) throw new Error(run.stderr.trim());
  const { recorded, rejected, stopped, usage } = JSON.parse(run.stdout);
  const listed = box.json('list').entries;
  const entries = recorded.map(({ id, kind, title, file }) => ({
    type: listed.find((entry) => entry.id === id).tags.includes('convention') ? 'convention' : TYPES[kind],
    text: `${title} ${box.read(file).split('\n---\n').slice(1).join(' ')}`.toLowerCase(),
  }));
  return { entries, rejected, stopped, usage };
}

function claims(expected, entries) {
  const left = [...entries];
  return expected.filter(({ type, must_contain = [], must_not_contain = [] }) => {
    const at = left.findIndex(({ type: own, text }) => {
      const holds = (part) => text.includes(part.toLowerCase());
      return own === type && must_contain.every(holds) && !must_not_contain.some(holds);
    });
    return at >= 0 && left.splice(at, 1);
  }).length;
}

const total = { right: 0, found: 0, wanted: 0, cases: 0, errors: 0, tokens: 0 };
for (const name of names.sort()) {
  const { conversation, expected } = JSON.parse(fs.readFileSync(path.join(folder, name), 'utf8'));
  const box = Sandbox.create({ '.heed/config.json': '{"format": 1}' });
  try {
    const { entries, rejected, stopped, usage } = extract(box, conversation);
    total.model = usage.model;
    total.tokens += usage.today.input + usage.today.output;
    if (stopped) {
      total.errors++;
      console.log(`${name}: ${stopped}`);
      continue;
    }
    const right = claims(expected, entries);
    for (const [key, n] of Object.entries({
      right,
      found: entries.length,
      wanted: expected.length,
      cases: 1,
    }))
      total[key] += n;
    console.log(
      `${name}: ${right} of ${expected.length} found, ${entries.length - right} extra, ${rejected.length} rejected by heed`,
    );
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
    break;
  } finally {
    await box.remove();
  }
}

if (!process.exitCode) {
  const share = (part, whole) => (whole > 0 ? (part / whole).toFixed(2) : 'none');
  const { right, found, wanted, cases, errors, tokens, model } = total;
  console.log(
    `\nPrecision ${share(right, found)}, recall ${share(right, wanted)}, F1 ${share(2 * right, found + wanted)} on ${cases} cases; ${errors} left out for errors. ${model}, ${tokens} tokens.`,
  );
  console.log(`Kinds as types: ${JSON.stringify({ ...TYPES, 'decision, tagged convention': 'convention' })}`);
}
