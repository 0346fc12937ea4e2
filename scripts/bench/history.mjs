// heed beside lore-protocol on a history of 5,000 commits with trailers, 200 of which touch one file.
import path from 'node:path';
import { installOnce } from '../support/packages.mjs';
import { Sandbox } from '../support/sandbox.mjs';
import { trailerHistory } from '../support/trailer-history.mjs';
import { median, milliseconds, printMachine, printTable } from './measure.mjs';

const ROUNDS = Number(process.argv[2] ?? 41);
/** The other's search takes ten seconds. */
const SEARCH_ROUNDS = 5;
const lore = path.join(installOnce('lore-protocol@0.4.0'), 'lore-protocol/bin/lore.js');
const box = Sandbox.create();
const run = (bin, ...args) => box.must(process.execPath, [bin, ...args]);

try {
  printMachine();
  trailerHistory(box, { commits: 5_000, hot: 'src/billing/price.js', every: 25 });
  run(lore, 'init');
  run(box.bin, 'init');
  const first = milliseconds(() => run(box.bin, 'index', '--rebuild'));
  const pairs = [
    ['`why FILE` and `context FILE`', ['why', 'src/billing/price.js'], ['context', 'src/billing/price.js']],
    [
      'The same, as JSON with all 200 commits',
      ['why', 'src/billing/price.js', '--json'],
      ['context', 'src/billing/price.js', '--json'],
    ],
    ['`search` and `search --text`', ['search', 'ledger'], ['search', '--text', 'ledger'], SEARCH_ROUNDS],
  ];
  const rows = pairs.map(([name, ours, theirs, rounds = ROUNDS]) => {
    const times = [[], []];
    for (let round = 0; round < rounds; round++) {
      [
        [box.bin, ...ours],
        [lore, ...theirs],
      ].forEach((argv, i) => {
        times[i].push(
          milliseconds(() => {
            if (!/ledger/.test(run(...argv))) throw new Error(`${argv.join(' ')} found nothing.`);
          }),
        );
      });
    }
    const [heed, other] = times.map(median);
    return [name, Math.round(heed), Math.round(other), (other / heed).toFixed(1)];
  });
  printTable('Milliseconds', ['Command', 'heed', 'lore-protocol', 'Times faster'], rows);
  console.log(
    `\nheed's index of ${box.json('index').entries} entries takes ${(first / 1000).toFixed(1)} s to build.`,
  );
} finally {
  await box.remove();
}
