// Scores `heed code callers` on a seeded sample of symbols, against what a language's own tooling says.
import { createHash } from 'node:crypto';
import { parseArgs } from 'node:util';
import { printTable } from './measure.mjs';

export const { values: flags } = parseArgs({
  options: {
    only: { type: 'string' },
    seed: { type: 'string', default: 'held-out' },
    symbols: { type: 'string', default: '200' },
    misses: { type: 'boolean' },
  },
});

/** The same order for the same seed, on any machine. */
export function shuffled(items, keyOf) {
  const hash = (item) =>
    createHash('sha256')
      .update(`${flags.seed} ${keyOf(item)}`)
      .digest('hex');
  return items
    .map((item) => [hash(item), item])
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, item]) => item);
}

/** A symbol's `unknown` lines have its name, but the truth cannot tell what they mean, so they are not judged. */
export function measureCallers(box, symbols, referencesOf) {
  const results = [];
  for (const symbol of shuffled(symbols, ({ file, name }) => `${file} ${name}`)) {
    const wanted = referencesOf(symbol);
    if (wanted.size === 0) continue;
    const id = `${symbol.file}::${symbol.name}`;
    // A symbol that heed does not know counts as all missed.
    const { callers } = JSON.parse(
      box.heed('code', 'callers', id, '--limit', '100000', '--json').stdout || '{"callers": []}',
    );
    const all = callers.map(({ file, line, how }) => ({ at: `${file}:${line}`, how }));
    const given = all.filter(({ at }) => !symbol.unknown?.includes(at));
    results.push({ wanted, given, unjudged: all.length - given.length });
    if (flags.misses) {
      for (const at of wanted) {
        const how = given.find((one) => one.at === at)?.how ?? 'missed';
        if (how === 'missed' || how === 'name') console.log(how, symbol.name, at);
      }
      for (const { at, how } of given)
        if (how !== 'name' && !wanted.has(at)) console.log('wrong', symbol.name, at);
    }
    if (results.length === Number(flags.symbols)) break;
  }
  const row = (n, label, keep) => {
    const sum = (count) => results.slice(0, n).reduce((total, result) => total + count(result), 0);
    const right = sum(({ wanted, given }) => given.filter((one) => keep(one) && wanted.has(one.at)).length);
    const [given, wanted] = [sum((one) => one.given.filter(keep).length), sum((one) => one.wanted.size)];
    return [
      n,
      label,
      `${(right / given).toFixed(2)} (${right} of ${given})`,
      `${(right / wanted).toFixed(2)} (${right} of ${wanted})`,
    ];
  };
  printTable(
    `callers, with the seed "${flags.seed}"`,
    ['Symbols', 'References', 'Precision', 'Recall'],
    [...new Set([Math.min(20, results.length), results.length])].flatMap((n) => [
      row(n, 'Resolved', ({ how }) => how !== 'name'),
      row(n, 'With those by name', () => true),
    ]),
  );
  const unjudged = results.reduce((sum, one) => sum + one.unjudged, 0);
  if (unjudged > 0) console.log(`${unjudged} more lines that heed gave could not be judged.`);
}
