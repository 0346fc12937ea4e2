// Times `heed search --in sessions` on generated sessions of 1 MB, against Node's own start.
// docs/benchmarks.md has the method.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { PLUGIN, Sandbox } from '../support/sandbox.mjs';
import { ScriptedSession } from '../support/scripted-session.mjs';
import { median, milliseconds, peakMegabytes, printMachine, printTable } from './measure.mjs';

const { values: options } = parseArgs({ options: { sessions: { type: 'string', default: '500' } } });
const SESSION_BYTES = 1024 * 1024;
const RUNS = 11;

// The manual's words, drawn as often as they occur there, and a long tail of names.
const WORDS = fs
  .readdirSync(path.join(PLUGIN, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .flatMap((name) => fs.readFileSync(path.join(PLUGIN, 'docs', name), 'utf8').match(/[a-z]+/g));
let seed = 1;
function draw(below) {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed % below;
}
const word = () => (draw(30) ? WORDS[draw(WORDS.length)] : `item${draw(50_000)}`);
const words = (count) => Array.from({ length: count }, word).join(' ');

/** A fifth of the bytes are prompts, replies and commands. The rest is tools' output and the records' fields. */
function writeSession(box) {
  // A real transcript is older than its first reply. Any other is read as a possible fork, which costs far more.
  const session = new ScriptedSession(box, { age: -5_000 });
  const output = words(450);
  for (let turn = 0; turn === 0 || fs.statSync(session.transcript).size < SESSION_BYTES; turn++) {
    if (turn % 5 === 0) session.log('user', words(40));
    const id = `toolu_${turn}`;
    session.log('assistant', [
      { type: 'text', text: words(20 + draw(220)) },
      { type: 'tool_use', id, name: 'Bash', input: { command: `npm test -- ${words(4)}` } },
    ]);
    session.log('user', [{ type: 'tool_result', tool_use_id: id, content: output }]);
  }
  return session;
}

const box = Sandbox.create();
try {
  const sessions = Array.from({ length: Number(options.sessions) }, () => writeSession(box));
  const argv = (query) => [box.bin, 'search', '--in', 'sessions', query];
  const search = (query) => box.must(process.execPath, argv(query));
  let firstPeak;
  const first = milliseconds(() => {
    firstPeak = peakMegabytes(box, argv('commit'));
  });

  function measure(name, query, prepare = () => {}) {
    const ratios = Array.from({ length: RUNS }, () => {
      prepare();
      return milliseconds(() => search(query)) / milliseconds(() => box.must(process.execPath, ['-e', '0']));
    });
    if (!search(query).includes(', turn ')) throw new Error(`Nothing was found for ${query}`);
    prepare();
    return [name, median(ratios), Math.round(peakMegabytes(box, argv(query)))];
  }

  printMachine();
  printTable(
    `Searching ${sessions.length} sessions of 1 MB`,
    ['Query', 'Times `node -e 0`', 'Peak MB'],
    [
      measure('One rare word', 'item4242'),
      measure('A question in common words', 'why does the hook hold a file when the session has an entry'),
      measure('A phrase of common words', '"session commit"'),
      measure('The question, after one session has grown', 'why does the hook hold a file', () =>
        sessions[0].log('user', words(10)),
      ),
    ],
  );
  const bytes = box.files('../home/state').reduce((sum, file) => sum + fs.statSync(box.path(file)).size, 0);
  console.log(
    `\nThe first search took ${Math.round(first / 1000)} s and ${Math.round(firstPeak)} MB. The index has ${Math.round(bytes / 2 ** 20)} MB.`,
  );
} finally {
  await box.remove();
}
