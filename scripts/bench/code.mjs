// Measures the symbol index on a real monorepo. docs/benchmarks.md gives the method.
import fs from 'node:fs';
import path from 'node:path';
import { installOnce } from '../support/packages.mjs';
import { PLUGIN, Sandbox } from '../support/sandbox.mjs';
import { flags, measureCallers, shuffled } from './code-callers.mjs';
import { Truth } from './code-truth.mjs';
import { median, milliseconds, peakMegabytes, printMachine, printTable } from './measure.mjs';

const [SCOPE, VERSION] = ['@blocksuite', '0.19.5'];
const ROUNDS = 5;
const LONG_FILE_LINES = 200;

/** Each package's source and manifest, laid out as in the repository that they were published from. */
function checkOut() {
  const installed = installOnce(`${SCOPE}/blocks@${VERSION}`);
  const box = Sandbox.create();
  const paths = {};
  for (const name of fs.readdirSync(path.join(installed, SCOPE))) {
    const folder = path.join(installed, SCOPE, name);
    const { version, exports } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
    if (version !== VERSION) continue;
    for (const part of ['src', 'package.json'])
      fs.cpSync(path.join(folder, part), box.path(`packages/${name}/${part}`), { recursive: true });
    for (const [key, target] of Object.entries(exports))
      paths[path.posix.join(SCOPE, name, key)] = [
        path.posix.join(
          'packages',
          name,
          (target.import ?? target).replace('dist/', 'src/').replace(/\.js$/, '.ts'),
        ),
      ];
  }
  box.commit('Add the packages');
  // For the language service, which needs the types of the libraries.
  fs.symlinkSync(installed, box.path('../node_modules'));
  return { box, paths, files: box.files('packages').filter((file) => file.endsWith('.ts')) };
}

const { box, paths, files } = checkOut();
const heed = (...args) => box.must(process.execPath, [box.bin, 'code', ...args]);
const missed = [];

function judge(name, value, limit) {
  if (value > limit) missed.push(name);
  return [name, value, limit];
}

function measureSpeed() {
  const rounds = shuffled(files, String)
    .slice(0, ROUNDS)
    .map((file) => {
      const floor = [path.join(PLUGIN, 'scripts/bench/parse-only.mjs')];
      const parse = milliseconds(() => box.must(process.execPath, floor, { input: files.join('\n') }));
      fs.rmSync(box.env.HEED_STATE_DIR, { recursive: true, force: true });
      const first = milliseconds(() => heed('index'));
      fs.appendFileSync(box.path(file), 'export const changed = true;\n');
      const update = milliseconds(() => heed('index'));
      return { parse, first, update };
    });
  box.git('checkout', '.');
  const peak = peakMegabytes(box, [box.bin, 'code', 'index', '--rebuild']);
  const of = (value) => median(rounds.map(value));
  printTable(
    'Indexing',
    ['What', 'Measured', 'Limit'],
    [
      ['Parsing alone, ms', Math.round(of(({ parse }) => parse)), ''],
      ['First index, ms', Math.round(of(({ first }) => first)), ''],
      ['After one file changes, ms', Math.round(of(({ update }) => update)), ''],
      judge(
        'First index ÷ parsing',
        of(({ first, parse }) => first / parse),
        3,
      ),
      judge(
        'One change ÷ first index',
        of(({ update, first }) => update / first),
        0.1,
      ),
      judge('Peak memory, MB', Math.round(peak), 500),
    ],
  );
  const [
    {
      file,
      symbols: [{ name }],
    },
  ] = JSON.parse(heed('map', '--json')).files;
  const queries = [
    ['outline', file],
    ['find', name],
    ['callers', `${file}::${name}`],
    ['impact', `${file}::${name}`],
    ['unused'],
    ['map'],
  ];
  printTable(
    'Queries on a current index',
    ['Query', 'ms'],
    queries.map((query) => [
      query[0],
      Math.round(median([1, 2, 3].map(() => milliseconds(() => heed(...query))))),
    ]),
  );
}

function measureTokens(truth) {
  const long = files.filter((file) => box.read(file).trimEnd().split('\n').length > LONG_FILE_LINES);
  const shares = long.flatMap((file) => {
    const [symbol] = shuffled(truth.symbolsIn(file), ({ name }) => `${file} ${name}`);
    if (!symbol) return [];
    const size = Buffer.byteLength(box.read(file));
    const [outline, shown] = [heed('outline', file), heed('show', `${file}::${symbol.name}`)].map(
      (text) => Buffer.byteLength(text) / size,
    );
    return [{ outline, both: outline + shown }];
  });
  printTable(
    `Share of the file's tokens, over ${shares.length} long files`,
    ['What', 'Median', 'Limit'],
    [
      ['outline', median(shares.map(({ outline }) => outline)), ''],
      judge('outline and show', median(shares.map(({ both }) => both)), 0.2),
    ],
  );
}

try {
  printMachine();
  const bytes = files.reduce((sum, file) => sum + fs.statSync(box.path(file)).size, 0);
  console.log(`${SCOPE} ${VERSION}: ${files.length} files, ${(bytes / 1e6).toFixed(1)} MB`);
  const runs = (part) => (flags.only ?? part) === part;
  if (runs('speed')) measureSpeed();
  const truth = flags.only === 'speed' ? undefined : new Truth(box.root, files, paths);
  if (runs('tokens')) measureTokens(truth);
  if (runs('callers'))
    measureCallers(
      box,
      files.flatMap((file) => truth.symbolsIn(file)),
      (symbol) => truth.references(symbol),
    );
  if (missed.length > 0) console.log(`\nOver the limit: ${missed.join('; ')}`);
  process.exitCode = Number(missed.length > 0);
} finally {
  await box.remove();
}
