import { addTo, sumBy, unique } from '../../../base/util/collections';
import { extractTerms } from '../../../core/index/terms';
import type { Remark } from './comments';

/** Remarks that say the same, the most typical first. */
export type Point = [Remark, ...Remark[]];

/** A remark's terms, weighted by their rarity, at a length of 1. */
type Vector = Map<string, number>;

/** How alike remarks must be. Two pull requests can share words by chance, so they need more than three do. */
const ALIKE = { several: 0.35, two: 0.6 };
/** Without these minimums, the words of a repeated point would count as common in a short history. */
const PRIOR = { remarks: 200, uses: 4 };
const MIN_SHARED_TERMS = 2;
/** A longer remark is a discussion, and its point is at its start. */
const MAX_CHARS = 400;
/** A term in more remarks than this says little, and would make the comparison quadratic. */
const MAX_POSTINGS = 300;

/** Groups the remarks that make the same point in several pull requests, the most frequent first. */
export function findRepeatedPoints(remarks: Remark[]): Point[] {
  const terms = remarks.map(({ text }) => unique(extractTerms(text.slice(0, MAX_CHARS))));
  const likeness = compareAll(remarks, terms);
  const taken = new Set<number>();
  const neighbours = (at: number): [number, number][] =>
    [...(likeness[at] ?? [])].filter(([other]) => !taken.has(other));
  // Each group forms around one remark, so that a chain of loose likenesses cannot join two points.
  const centres = remarks
    .map((_, at) => ({ at, weight: sumBy(neighbours(at), ([, alike]) => alike) }))
    .sort((a, b) => b.weight - a.weight);
  const points: Point[] = [];
  for (const { at } of centres) {
    const near = taken.has(at) ? [] : neighbours(at).sort((a, b) => b[1] - a[1]);
    const members = [at, ...near.map(([other]) => other)];
    const point = members.map((one) => remarks[one]) as Point;
    const isShared = countPulls(point) >= 3 && haveCommonTerms(members.map((one) => terms[one] ?? []));
    if (!isShared && (near[0]?.[1] ?? 0) < ALIKE.two) continue;
    for (const one of members) taken.add(one);
    points.push(point);
  }
  return points.sort((a, b) => countPulls(b) - countPulls(a));
}

export const countPulls = (point: Remark[]): number => unique(point.map(({ pull }) => pull)).length;

/** Remarks that are each like the first in a different way do not make one point. */
function haveCommonTerms([first = [], ...others]: string[][]): boolean {
  const needed = Math.max(2, others.length / 2);
  const common = first.filter((term) => others.filter((list) => list.includes(term)).length >= needed);
  return common.length >= MIN_SHARED_TERMS;
}

/** For each remark, the cosines of those in other pull requests that are like it. */
function compareAll(remarks: Remark[], terms: string[][]): Map<number, number>[] {
  const postings = new Map<string, number[]>();
  for (const [at, list] of terms.entries()) for (const term of list) addTo(postings, term, at);
  const rarity = (term: string): number =>
    Math.log(
      1 + Math.max(remarks.length, PRIOR.remarks) / Math.max(postings.get(term)?.length ?? 0, PRIOR.uses),
    );
  const vectors = terms.map((list): Vector => {
    const length = Math.hypot(...list.map(rarity));
    return new Map(list.map((term) => [term, rarity(term) / length]));
  });
  return vectors.map((vector, at) => {
    const candidates = unique(
      [...vector.keys()].flatMap((term) => postings.get(term)?.slice(-MAX_POSTINGS) ?? []),
    );
    return new Map(
      candidates
        .filter((other) => remarks[other]?.pull !== remarks[at]?.pull)
        .map((other) => [other, cosine(vector, vectors[other] as Vector)] as const)
        .filter(([, alike]) => alike >= ALIKE.several),
    );
  });
}

function cosine(one: Vector, other: Vector): number {
  let [product, shared] = [0, 0];
  for (const [term, weight] of one) {
    product += weight * (other.get(term) ?? 0);
    shared += Number(other.has(term));
  }
  return shared >= MIN_SHARED_TERMS ? product : 0;
}
