import { sum, sumBy } from '../../base/util/collections';

const DAMPING = 0.85;
const MAX_ROUNDS = 100;
const TOLERANCE = 1e-7;

/**
 * Returns each node's rank, summing to 1. `starts` weighs where a walk begins. A node whose edges weigh less
 * than 1 in all passes on only that share, so one doubtful edge cannot carry a whole rank.
 */
export function pageRank(edges: { to: number; weight: number }[][], starts: number[]): number[] {
  const allStarts = sum(starts);
  const shares = starts.map((start) => start / allStarts);
  const outflows = edges.map((own) =>
    Math.max(
      1,
      sumBy(own, ({ weight }) => weight),
    ),
  );
  let ranks = shares;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const passed = ranks.map(() => 0);
    for (const [from, own] of edges.entries()) {
      const unit = (DAMPING * (ranks[from] ?? 0)) / (outflows[from] ?? 1);
      for (const { to, weight } of own) passed[to] = (passed[to] ?? 0) + unit * weight;
    }
    const rest = 1 - sum(passed);
    const next = passed.map((rank, at) => rank + rest * (shares[at] ?? 0));
    const change = sumBy(next, (rank, at) => Math.abs(rank - (ranks[at] ?? 0)));
    ranks = next;
    if (change < TOLERANCE) break;
  }
  return ranks;
}
