// What heed costs in a store of the usual size and in one ten times as large. docs/benchmarks.md has the method.

import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { PLUGIN } from '../support/sandbox.mjs';
import { edit, ScriptedSession } from '../support/scripted-session.mjs';
import { inject, readCases, withCorpus } from './cases.mjs';
import { median, milliseconds, peakMegabytes, printMachine, printTable } from './measure.mjs';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string' }, keep: { type: 'boolean' } },
});
const evalDir = path.resolve(positionals[0] ?? path.join(PLUGIN, '../shared/eval'));
const SIZES = { usual: [500, 2_000], large: [5_000, 20_000] };
const SCOPED = edit('area1/module1.js', 'a', 'b');
const RANKED = edit(
  'internal/importer/run.go',
  '\treturn err',
  '\tif err != nil {\n\t\tlog.Printf("import failed: %v", err)\n\t\treturn fmt.Errorf("import batch: %s", err)\n\t}',
);

/** The corpus with its triggers, and generated entries and summaries in the corpus's words. */
function createStore([entries, summaries]) {
  const box = withCorpus(path.join(evalDir, 'corpus'), 1, path.join(evalDir, 'triggers.jsonl'));
  fs.rmSync(box.path('.git/hooks/post-commit'));
  const documents = box.files('.heed/patterns');
  const words = documents.flatMap((file) => box.read(file).match(/\b[a-z]{2,}\b/g));
  const text = (i, length) =>
    Array.from({ length }, (_, j) => words[(i * 7_919 + j) % words.length]).join(' ');
  for (let i = 0; i < entries - documents.length; i++) {
    const file = `area${i % 50}/module${i % 500}.js`;
    box.write(file, `exports.n = ${i % 500};\n`);
    const keys = `id: e${i}\nkind: ${i % 3 === 1 ? 'pattern' : 'gotcha'}\ntitle: ${text(i, 8)}\npaths: [${file}]`;
    box.write(
      `.heed/${i % 3 === 1 ? 'patterns' : 'wisdom'}/e${i}.md`,
      `---\n${keys}\n---\n${text(i + 1, 50)}.\n`,
    );
  }
  for (let i = 0; i < summaries; i++) {
    const month = `2025-${String(1 + Math.floor((12 * i) / summaries)).padStart(2, '0')}`;
    const keys = `id: s${i}\nkind: summary\ntitle: ${text(i, 7)}\ncreated: ${month}-01\ncommit: "${String(i).padStart(40, 'a')}"\nfiles: [area${i % 50}/module${i % 500}.js]`;
    box.write(
      `.heed/commits/${month}/s${i}.md`,
      `---\n${keys}\n---\n${text(i + 2, 60)}.\n\n## Checks\n\n- npm test passed\n`,
    );
  }
  box.commit('Keep what a year taught', Date.now() - 30_000);
  box.git('switch', '-qc', 'other');
  box.write('.heed/patterns/e1.md', `${box.read('.heed/patterns/e1.md')}Changed on this branch.\n`);
  box.commit('Change one entry', Date.now() - 20_000);
  box.heed('index');
  return box;
}

/** `prepare` returns the work to time. Each round is divided by a start of Node right beside it. */
async function ratio(box, rounds, prepare) {
  const ratios = [];
  for (let round = 0; round < rounds; round++) {
    const work = await prepare(round);
    const bare = median([1, 2, 3].map(() => milliseconds(() => box.run(process.execPath, ['-e', '0']))));
    ratios.push(milliseconds(work) / bare);
  }
  return median(ratios);
}

function beforeEdit(box, call, expected = /\[heed\]/) {
  const session = new ScriptedSession(box);
  session.log('user', 'errors from the importer are useless, add some context');
  const invocation = session.invocation('PreToolUse', session.fieldsOf(call));
  return () => {
    if (!expected.test(box.run(...invocation).stdout)) throw new Error(`The hook did not send ${expected}`);
  };
}

async function measureWithServer(box) {
  const cases = readCases(path.join(evalDir, 'inject.dev.jsonl'));
  const answers = () => JSON.stringify(cases.map((one) => inject(box, one)));
  const alone = answers();
  const server = spawn(process.execPath, [box.bin, 'mcp'], { cwd: box.root, env: box.env });
  await box.until(() => box.files('../home/state/servers').length > 0);
  await new Promise((resolve) => setTimeout(resolve, 8_000));
  if (answers() !== alone) throw new Error('The two paths gave different answers');
  const hook = await ratio(box, 41, () => beforeEdit(box, RANKED));
  const megabytes = /VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1] / 1024;
  server.stdin.end();
  await box.settle();
  return { hook, megabytes };
}

async function measureStore(box) {
  const quiet = (rounds, prepare) => ratio(box, rounds, (round) => box.settle().then(() => prepare(round)));
  const switchBranch = (round) => box.git('switch', '-q', round % 2 ? 'other' : 'main');
  const peakOfHook = () => {
    const session = new ScriptedSession(box);
    const [, , { input }] = session.invocation('PreToolUse', session.fieldsOf(RANKED));
    return Math.round(peakMegabytes(box, [path.join(PLUGIN, 'hooks/pre-tool-use')], input));
  };
  const served = await measureWithServer(box);
  return {
    'A hook before an edit, server running': served.hook,
    'The same, no server': await ratio(box, 41, () => beforeEdit(box, RANKED)),
    'SessionStart, warm': await quiet(5, () => () => new ScriptedSession(box).start()),
    'The first hook after a branch switch that changes one entry': await quiet(4, (round) => {
      switchBranch(round);
      return beforeEdit(
        box,
        SCOPED,
        round % 2 ? /Changed on this branch/ : /e1\.md(?!.*Changed on this branch)/,
      );
    }),
    '`heed search`': await quiet(
      5,
      () => () => box.must(process.execPath, [box.bin, 'search', 'retry failed requests']),
    ),
    '`heed record`': await quiet(
      3,
      (round) => () =>
        box.must(process.execPath, [
          box.bin,
          'record',
          '--kind',
          'gotcha',
          '--title',
          `The ${round}0 ms timer of zone${round} drifts`,
          '--body',
          `Call \`resync${round}\` after a suspend.`,
          '--paths',
          `area${round}/**`,
        ]),
    ),
    'A new worktree, until a scoped pattern is sent': await quiet(3, (round) => {
      box.git('worktree', 'add', '-q', '--detach', `../tree${round}`);
      return beforeEdit(box.at(`../tree${round}`), SCOPED, /e1\.md/);
    }),
    'Peak MB of a hook, warm': await box.settle().then(peakOfHook).then(peakOfHook),
    'Peak MB of a hook, after a branch switch': (() => [switchBranch(0), peakOfHook()][1])(),
    'Peak MB of the server': Math.round(served.megabytes),
  };
}

printMachine();
const columns = {};
for (const name of options.only ? [options.only] : Object.keys(SIZES)) {
  const box = createStore(SIZES[name]);
  if (options.keep) console.log(box.root);
  try {
    columns[name] = await measureStore(box);
  } finally {
    if (!options.keep) await box.remove();
  }
}
const figures = Object.values(columns);
printTable(
  'Times `node -e 0`',
  ['', ...Object.keys(columns)],
  Object.keys(figures[0]).map((row) => [row, ...figures.map((column) => column[row])]),
);
