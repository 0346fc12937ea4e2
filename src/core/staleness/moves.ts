import path from 'node:path';
import { type Project, STORE } from '../../base/project/project';
import { addTo } from '../../base/util/collections';
import type { Citation } from './citation';
import { FileHistory } from './file-history';
import {
  anchorToken,
  compareFingerprint,
  FINGERPRINT_PREFIX,
  isKnownVersion,
  KEPT_SHARE,
  readSample,
  type TokenisedCode,
} from './fingerprint';
import { CodeReader } from './reader';

export type CitedFile = Pick<Citation, 'name' | 'fingerprint'> & { file: string };

/** How much code is read in search of files that git cannot follow. */
const SEARCH_BYTES = 8 * 1024 * 1024;
/** A file that predates the missing one's deletion must be nearly the same, or any sibling would match. */
const CERTAIN_SHARE = 0.85;
/** Fewer shingles or tokens than this are found in any file. */
const MIN_EVIDENCE = 4;

interface LostFile {
  at: number;
  name?: string;
  fingerprint: string;
  /** Its last known path, and when that was deleted. */
  file: string;
  deleted?: number;
  matches: { file: string; score: number }[];
}

/** Where each of these missing files is now: by git's rename detection, else by its fingerprint. */
export function findMoves(project: Project, missing: CitedFile[]): (string | undefined)[] {
  const history = new FileHistory(project);
  const reader = new CodeReader(project.root, SEARCH_BYTES);
  const lost: LostFile[] = [];
  const moves = missing.map(({ file, name, fingerprint = FINGERPRINT_PREFIX }, at) => {
    const last = history.trace(file);
    if (last.file !== file && reader.exists(last.file)) return last.file;
    if (isKnownVersion(fingerprint) && countEvidence(fingerprint, name) >= MIN_EVIDENCE)
      lost.push({ ...last, at, name, fingerprint, matches: [] });
    return undefined;
  });
  if (lost.length > 0) findMatches(reader, history, lost);
  for (const { at, matches } of lost) {
    const [best, second] = matches.sort((a, b) => b.score - a.score);
    if (best?.score !== second?.score) moves[at] = best?.file;
  }
  return moves;
}

function countEvidence(fingerprint: string, name: string | undefined): number {
  return name
    ? Number.parseInt(fingerprint.slice(FINGERPRINT_PREFIX.length), 10)
    : readSample(fingerprint).length;
}

const fileStem = (file: string): string => path.posix.parse(file).name;

/** Each candidate is read once and looked up by hash, so the work does not grow with each lost file. */
function findMatches(reader: CodeReader, history: FileHistory, lost: LostFile[]): void {
  const byHash = new Map<number, LostFile[]>();
  for (const one of lost) {
    for (const hash of one.name ? [anchorToken(one.name)] : readSample(one.fingerprint))
      addTo(byHash, hash, one);
  }
  for (const file of listCandidates(history, lost)) {
    if (reader.isSpent) return;
    const code = reader.code(file);
    const age = history.arrivalAge(file);
    for (const [one, hits] of code ? countHits(code, byHash) : []) {
      const share = one.name ? 1 : hits / readSample(one.fingerprint).length;
      if (share < KEPT_SHARE) continue;
      const isNew = age <= (one.deleted ?? 0);
      const isNamesake = fileStem(file) === fileStem(one.file);
      const isPlausible = isNew || (share >= CERTAIN_SHARE && (isNamesake || one.deleted === undefined));
      if (isPlausible && code && !compareFingerprint(code, one.fingerprint, one.name))
        one.matches.push({ file, score: share + Number(isNew) + Number(isNamesake) / 4 });
    }
  }
}

function countHits(code: TokenisedCode, byHash: Map<number, LostFile[]>): Map<LostFile, number> {
  const hits = new Map<LostFile, number>();
  for (const hashes of [code.shingles, new Set(code.tokens)]) {
    for (const hash of hashes)
      for (const one of byHash.get(hash) ?? []) hits.set(one, (hits.get(one) ?? 0) + 1);
  }
  return hits;
}

/** Puts the likeliest first, since the search may not reach them all. */
function listCandidates(history: FileHistory, lost: LostFile[]): string[] {
  const stems = new Set(lost.map(({ file }) => fileStem(file)));
  const extensions = new Set(lost.map(({ file }) => path.extname(file)));
  const folders = new Set(lost.map(({ file }) => path.dirname(file)));
  const oldest = lost.reduce((age, { deleted }) => Math.max(age, deleted ?? Number.POSITIVE_INFINITY), 0);
  const rank = (file: string): number => {
    const age = history.arrivalAge(file);
    const isAlike = extensions.has(path.extname(file));
    if (age === 0) return isAlike ? 0 : 2;
    if (stems.has(fileStem(file))) return 1;
    if (!isAlike || age > oldest) return -1;
    return folders.has(path.dirname(file)) ? 3 : 4;
  };
  return history.files
    .filter((file) => !file.startsWith(`${STORE}/`))
    .map((file) => ({ file, rank: rank(file) }))
    .filter((candidate) => candidate.rank >= 0)
    .sort((a, b) => a.rank - b.rank)
    .map(({ file }) => file);
}
