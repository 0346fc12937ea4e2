// Asks `heed search --in code` questions about a real code base, and `git grep` their words.
// docs/benchmarks.md has the method.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { indexWithEncoder } from '../support/encoder.mjs';
import { Sandbox } from '../support/sandbox.mjs';
import { median, milliseconds, printMachine, printTable } from './measure.mjs';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { encoder: { type: 'boolean' }, misses: { type: 'boolean' } },
});
if (positionals.length !== 2) {
  console.error('Usage: node scripts/bench/code-search.mjs QUESTIONS.jsonl CLONE [--encoder] [--misses]');
  process.exit(2);
}
const [{ repository, commit }, ...questions] = fs
  .readFileSync(positionals[0], 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

// The folder is kept between runs, since encoding a large code base takes minutes.
const folder = path.join(os.tmpdir(), `heed-cache-code-search-${commit.slice(0, 7)}`);
const box = new Sandbox(path.join(folder, 'code'), path.join(folder, 'home'));
if (!box.exists('.git')) {
  fs.mkdirSync(box.root, { recursive: true });
  box.git('clone', '-q', '--shared', '--no-checkout', path.resolve(positionals[1]), '.');
  box.git('read-tree', commit);
  // A mirror may lack some large files, which are no source.
  box.run('git', ['checkout-index', '-a']);
}

const search = (question) => box.json('search', '--in', 'code', '--limit', '20', question);

function askHeed({ question, answers }) {
  let found;
  const ms = milliseconds(() => {
    found = search(question);
  });
  if (found.warning) throw new Error(found.warning);
  return { ms, rank: 1 + found.hits.findIndex(({ file, name }) => answers.includes(`${file}::${name}`)) };
}

const SOURCE = ['*.ts', '*.tsx', '*.js', '*.mjs', '*.cjs', '*.go', '*.rs', '*.py'];
const grepped = new Map();
function grep(word) {
  if (!grepped.has(word)) {
    const { stdout } = box.run('git', ['grep', '-inzF', '-e', word, '--', ...SOURCE]);
    grepped.set(word, stdout.match(/^[^\0\n]+\0\d+/gm) ?? []);
  }
  return grepped.get(word);
}

/** Gives grep the benefit of a ranking: lines count by the rarity of the question's words in them. */
function askGrep({ question, answers }) {
  const scores = new Map();
  const words = new Set(question.toLowerCase().match(/\w{3,}/g));
  const ms = milliseconds(() => {
    for (const lines of [...words].map(grep))
      for (const line of lines) scores.set(line, (scores.get(line) ?? 0) + Math.log(1e6 / lines.length));
  });
  const spans = answers.flatMap((answer) => box.json('code', 'show', answer).symbols);
  const rank = [...scores]
    .sort((a, b) => b[1] - a[1])
    .findIndex(([place]) => {
      const [file, line] = place.split('\0');
      return spans.some((span) => span.file === file && span.startLine <= line && line <= span.endLine);
    });
  return { ms, rank: rank + 1, lines: scores.size };
}

function score(name, ask) {
  const results = questions.map(ask);
  const within = (top) => results.filter(({ rank }) => rank > 0 && rank <= top).length;
  for (const [at, { rank }] of results.entries())
    if (options.misses && !(rank > 0 && rank <= 5))
      console.log(`${name}, ${rank}: ${questions[at].question}`);
  if (results[0].lines)
    console.log(`git grep prints a median of ${median(results.map(({ lines }) => lines))} lines.`);
  return [
    name,
    ...[1, 5, 10].map((top) => `${within(top)}`),
    Math.round(median(results.map(({ ms }) => ms))),
  ];
}

printMachine();
box.write('../home/.config/heed/config.json', '{}');
search('first');
const rows = [score('git grep, ranked', askGrep), score('heed', askHeed)];
if (options.encoder) {
  indexWithEncoder(box);
  rows.push(score('heed with the encoder', askHeed));
}
printTable(
  `${questions.length} model-labelled questions on ${repository} at ${commit.slice(0, 7)}`,
  ['', 'First', 'Top five', 'Top ten', 'Median ms'],
  rows,
);
