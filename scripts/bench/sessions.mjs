// Replays teams' real sessions through the hooks, and prints how many repeated mistakes were in view beforehand.
// docs/benchmarks.md has the method.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { PLUGIN } from '../support/sandbox.mjs';
import { printMachine, printTable } from './measure.mjs';

const USAGE = 'Usage: npm run bench:sessions -- [CLONE...] [--eval EVAL_DIR] [--dump FOLDER]';
const { values: options, positionals: clones } = parseArgs({
  allowPositionals: true,
  options: {
    eval: { type: 'string', default: path.join(PLUGIN, '../shared/eval') },
    dump: { type: 'string' },
  },
});
const folder = path.resolve(options.eval, 'real');

function fail(message) {
  console.error(`${message}\n${USAGE}`);
  process.exit(2);
}

/** The given clone that holds a set's transcripts, or else one that is fetched into a cache. */
function findClone({ repository, checkpoints }) {
  const cached = path.join(os.tmpdir(), `heed-cache-${repository.replace('/', '-')}.git`);
  const holdsSet = (clone) => spawnSync('git', ['-C', clone, 'cat-file', '-e', checkpoints]).status === 0;
  const found = [...clones, cached].find(holdsSet);
  if (found) return found;
  spawnSync('git', ['clone', '--bare', `https://github.com/${repository}`, cached], { stdio: 'inherit' });
  return holdsSet(cached)
    ? cached
    : fail(`No clone of ${repository} has the commit ${checkpoints}. Name one that has all its branches.`);
}

function replay(name) {
  const file = path.join(folder, name);
  const set = JSON.parse(fs.readFileSync(file, 'utf8'));
  const dump = options.dump ? ['--dump', path.join(options.dump, name)] : [];
  // The hooks learn as they go, so sessions that were replayed at once would not give the same figures twice.
  const args = [path.join(folder, 'bench.mjs'), PLUGIN, file, findClone(set), '--jobs', '1', ...dump];
  const { stdout } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  console.log(`\n${stdout.trim()}`);
  const [, inView, mistakes, ...rest] =
    /in view (\d+)\/(\d+) .* (\d+) characters and ([\d.]+) holds a session \| (\d+) drafts/.exec(stdout) ??
    fail(`The replay of ${name} failed.`);
  return [set.repository, `${inView} of ${mistakes}`, ...rest];
}

if (!fs.existsSync(path.join(folder, 'bench.mjs'))) fail(`${folder} holds no benchmark of real sessions.`);
if (options.dump) fs.mkdirSync(options.dump, { recursive: true });
printMachine();
const rows = fs
  .readdirSync(folder)
  .filter((name) => name.endsWith('.json'))
  .map(replay);
printTable(
  'Real sessions',
  ['Repository', 'Repeated mistakes in view', 'Characters a session', 'Holds a session', 'Drafts'],
  rows,
);
