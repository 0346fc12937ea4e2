// Prints quality and cost, beside other engines, from one run. docs/benchmarks.md has the method.

import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { indexWithEncoder } from '../support/encoder.mjs';
import { PLUGIN } from '../support/sandbox.mjs';
import { inject, readCases, score, search, withCorpus } from './cases.mjs';
import { editRun, indexSeconds, measure, peerRun, silentRuns, writeRun } from './cost.mjs';
import { printMachine, printTable } from './measure.mjs';
import { installPeers } from './peers.mjs';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    encoder: { type: 'boolean' },
    tuning: { type: 'boolean' },
    only: { type: 'string' },
    rounds: { type: 'string', default: '60' },
  },
});
const evalDir = path.resolve(positionals[0] ?? path.join(PLUGIN, '../shared/eval'));
if (!fs.existsSync(path.join(evalDir, 'score.mjs'))) {
  console.error(
    `${evalDir} holds no benchmark set. Usage: npm run bench -- EVAL_DIR [--encoder] [--tuning] [--only quality|cost] [--rounds N]`,
  );
  process.exit(2);
}

/** Odd lines were used in tuning. Even lines were not. */
function setsOf(mode) {
  const all = readCases(path.join(evalDir, `${mode}.dev.jsonl`));
  const sets = {
    'held out': all.filter((_, i) => i % 2 === 1),
    'tuned on': all.filter((_, i) => i % 2 === 0),
    both: all,
  };
  if (options.tuning)
    sets['further tuning cases'] = readCases(path.join(PLUGIN, `scripts/bench/tuning.${mode}.jsonl`));
  return sets;
}

function qualityRows(box, name, mode, answer, keys) {
  const sets = setsOf(mode);
  const results = [...new Set(Object.values(sets).flat())].map(answer);
  return Object.entries(sets).map(([set, cases]) => {
    const figures = score(box, evalDir, mode, cases, results);
    return [name, `${set} (${cases.length})`, ...keys.map((key) => figures[key])];
  });
}

const corpus = path.join(evalDir, 'corpus');
const peers = installPeers();
const small = withCorpus(corpus);
const triggersFile = path.join(evalDir, 'triggers.jsonl');
const adopted = withCorpus(corpus, 1, triggersFile);
const heeds = [
  ['heed', small],
  ['heed, triggers', adopted],
];
const boxes = [small, adopted];
try {
  printMachine();
  for (const peer of peers) peer.build(small);
  if (options.encoder) {
    const box = withCorpus(corpus);
    boxes.push(box);
    const started = Date.now();
    const { sections } = indexWithEncoder(box);
    console.log(`Encoded ${sections} sections in ${Math.round((Date.now() - started) / 1000)} s`);
    heeds.push(['heed, encoder', box]);
  }

  if (options.only !== 'cost') {
    const injectKeys = ['hit_rate', 'precision', 'silence', 'mean_chars'];
    const searchKeys = ['recall_at_5', 'mrr_at_10'];
    const askPeer =
      (peer) =>
      ({ id, query }) => ({
        id,
        hits: JSON.parse(small.must(process.execPath, peer.queryArgv(small, query))),
      });
    printTable(
      'Injection',
      ['Engine', 'Cases', 'Hit rate', 'Precision', 'Silence', 'Mean characters'],
      heeds.flatMap(([name, box]) => qualityRows(box, name, 'inject', (one) => inject(box, one), injectKeys)),
    );
    printTable(
      'Search',
      ['Engine', 'Cases', 'Recall@5', 'MRR@10'],
      [
        ...heeds.flatMap(([name, box]) =>
          qualityRows(box, name, 'search', (one) => search(box, one), searchKeys),
        ),
        ...peers.flatMap((peer) => qualityRows(small, peer.name, 'search', askPeer(peer), searchKeys)),
      ],
    );
  }

  if (options.only !== 'quality') {
    const large = withCorpus(corpus, 10);
    boxes.push(large);
    for (const peer of peers) peer.build(large);
    const [smallSeconds, largeSeconds] = [small, large].map(indexSeconds);
    const runs = {};
    for (const box of [small, large]) {
      const size = `${box.json('index').entries} documents`;
      for (const [name, run] of Object.entries(silentRuns(box)))
        runs[`heed, nothing to say ${name}, ${size}`] = run;
      runs[`heed, an edit that gets sections, ${size}`] = editRun(box);
      if (box === small) {
        runs[`heed with triggers, the same, ${size}`] = editRun(adopted);
        runs[`heed with triggers, a new file of 100 lines, ${size}`] = writeRun(adopted);
      }
      if (box === small && options.encoder)
        runs[`heed with the encoder, the same, ${size}`] = editRun(heeds.at(-1)[1]);
      for (const peer of peers) runs[`${peer.name}, one query, ${size}`] = peerRun(box, peer);
    }
    const rows = measure(small, runs, Number(options.rounds)).map(({ name, ratio, megabytes }) => [
      name,
      ratio,
      megabytes.toFixed(0),
    ]);
    printTable('Cost', ['A fresh process', 'Times `node -e 0`', 'Peak MB above it'], rows);
    console.log(
      `\nA full index takes ${smallSeconds.toFixed(1)} s, and of ten times the documents ${(largeSeconds / smallSeconds).toFixed(1)} times as long.`,
    );
  }
} finally {
  for (const box of boxes) await box.remove();
}
