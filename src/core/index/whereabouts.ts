import fs from 'node:fs';
import path from 'node:path';
import { unlessGitFails } from '../../base/git/failure';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { attempt, readJson, stampOf, writeJson } from '../../base/util/files';
import type { Problem } from '../../base/util/problem';
import { hashText } from '../../base/util/text';
import { type Entry, isSendableKind } from '../entries/entry';
import { sourceTraits } from '../entries/source-traits';
import { compileScope } from '../scope/compile';
import { type Citation, citationsOf, followed } from '../staleness/citation';
import { type Cited, findMoves } from '../staleness/moves';
import type { Item } from './content';

/** Where the files that entries cite are now. */
export interface Whereabouts {
  /** The new path of each file that has moved, by its `citationKey`. */
  moves: Record<string, string>;
  /** Why git could not be asked. */
  problems: Problem[];
  /** Changes when `moves` or `problems` does. */
  signature: string;
  /** Absolute paths. Hooks watch for a present file to go, or a missing one to come back. */
  present: string[];
  missing: string[];
}

const keyOf = ({ file, name, fingerprint }: Partial<Cited>): string => [file, name, fingerprint].join('\n');

function followable(entry: Entry): (Citation & Cited)[] {
  const isFollowed = !sourceTraits(entry).isPortable && isSendableKind(entry.kind);
  return isFollowed ? citationsOf(entry).filter((one): one is Citation & Cited => Boolean(one.file)) : [];
}

export function citedBy(items: Item[]): Cited[] {
  const all = items.flatMap(({ entry }) => followable(entry));
  const cited = all.map(({ file, name, fingerprint }) => ({ file, name, fingerprint }));
  return [...new Map(cited.map((one) => [keyOf(one), one])).values()];
}

/** git is asked only if a file is missing, and then only once for each state of the repository. */
export function locate(project: Project, cited: Cited[]): Whereabouts {
  const absolute = (file: string): string => project.root + path.sep + file;
  const files = unique(cited.map(({ file }) => file));
  const absent = new Set(files.filter((file) => !fs.existsSync(absolute(file))));
  const missing = cited.filter(({ file }) => absent.has(file));
  const problems: Problem[] = [];
  const moves = (missing.length > 0 && unlessGitFails(problems, () => movesOf(project, missing))) || {};
  return {
    moves,
    problems,
    signature: hashText(JSON.stringify([moves, problems])),
    present: unique([...files.filter((file) => !absent.has(file)), ...Object.values(moves)]).map(absolute),
    missing: [...absent].map(absolute),
  };
}

function movesOf(project: Project, missing: Cited[]): Whereabouts['moves'] {
  const { git } = project;
  // git changes these files when a missing file may have turned up elsewhere.
  const watched = git ? ['index', 'logs/HEAD'].map((name) => path.join(git.dir, name)) : [];
  const stamps = watched.map((file) => [file, stampOf(file)]);
  const file = path.join(project.stateDir, 'moves.json');
  const state = hashText(JSON.stringify([missing, stamps]));
  const last = readJson<{ state: string; moves: Whereabouts['moves'] }>(file);
  const exists = (to: string): boolean => fs.existsSync(path.join(project.root, to));
  if (last?.state === state && Object.values(last.moves).every(exists)) return last.moves;
  const found = findMoves(project, missing);
  const moves = Object.fromEntries(missing.flatMap((one, i) => (found[i] ? [[keyOf(one), found[i]]] : [])));
  attempt(() => writeJson(file, { state, moves }));
  return moves;
}

/** Widens the item's scope to the new paths of its files, and keeps the old paths too. */
export function followMoves(item: Item, { moves }: Whereabouts): Item {
  const pairs = followable(item.entry).flatMap((one) => {
    const to = moves[keyOf(one)];
    return to ? [[one.target, to]] : [];
  });
  if (pairs.length === 0) return item;
  const entry = { ...item.entry, moved: Object.fromEntries(pairs) };
  const now = followed(entry);
  const both = (key: 'paths' | 'symbols'): string[] => unique([...entry[key], ...now[key]]);
  const rules = compileScope({ ...entry, paths: both('paths'), symbols: both('symbols') });
  return { ...item, entry, rules };
}
