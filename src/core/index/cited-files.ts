import fs from 'node:fs';
import path from 'node:path';
import { unlessGitFails } from '../../base/git/failure';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { attempt, readJson, readStamp, writeJson } from '../../base/util/files';
import type { Problem } from '../../base/util/problem';
import { hashText } from '../../base/util/text';
import { type Entry, isSendableKind } from '../entries/entry';
import { sourceTraits } from '../entries/source-traits';
import { compileScope } from '../scope/compile';
import { type Citation, listCitations, scopeAfterMoves } from '../staleness/citation';
import { type CitedFile, findMoves } from '../staleness/moves';
import type { IndexItem } from './content';

/** Where the files that entries cite are now. */
export interface CitedFileLocations {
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

const citationKey = ({ file, name, fingerprint }: Partial<CitedFile>): string =>
  [file, name, fingerprint].join('\n');

function listFollowedCitations(entry: Entry): (Citation & CitedFile)[] {
  const isFollowed = !sourceTraits(entry).isPortable && isSendableKind(entry.kind);
  return isFollowed
    ? listCitations(entry).filter((one): one is Citation & CitedFile => Boolean(one.file))
    : [];
}

export function collectCitedFiles(items: IndexItem[]): CitedFile[] {
  const all = items.flatMap(({ entry }) => listFollowedCitations(entry));
  const cited = all.map(({ file, name, fingerprint }) => ({ file, name, fingerprint }));
  return [...new Map(cited.map((one) => [citationKey(one), one])).values()];
}

/** git is asked only if a file is missing, and then only once for each state of the repository. */
export function locateCitedFiles(project: Project, cited: CitedFile[]): CitedFileLocations {
  const absolute = (file: string): string => project.root + path.sep + file;
  const files = unique(cited.map(({ file }) => file));
  const absent = new Set(files.filter((file) => !fs.existsSync(absolute(file))));
  const missing = cited.filter(({ file }) => absent.has(file));
  const problems: Problem[] = [];
  const moves =
    (missing.length > 0 && unlessGitFails(problems, () => findMovesCached(project, missing))) || {};
  return {
    moves,
    problems,
    signature: hashText(JSON.stringify([moves, problems])),
    present: unique([...files.filter((file) => !absent.has(file)), ...Object.values(moves)]).map(absolute),
    missing: [...absent].map(absolute),
  };
}

function findMovesCached(project: Project, missing: CitedFile[]): CitedFileLocations['moves'] {
  const { git } = project;
  // git changes these files when a missing file may have turned up elsewhere.
  const watched = git ? ['index', 'logs/HEAD'].map((name) => path.join(git.dir, name)) : [];
  const stamps = watched.map((file) => [file, readStamp(file)]);
  const file = path.join(project.stateDir, 'moves.json');
  const state = hashText(JSON.stringify([missing, stamps]));
  const last = readJson<{ state: string; moves: CitedFileLocations['moves'] }>(file);
  const exists = (to: string): boolean => fs.existsSync(path.join(project.root, to));
  if (last?.state === state && Object.values(last.moves).every(exists)) return last.moves;
  const found = findMoves(project, missing);
  const moves = Object.fromEntries(
    missing.flatMap((one, i) => (found[i] ? [[citationKey(one), found[i]]] : [])),
  );
  attempt(() => writeJson(file, { state, moves }));
  return moves;
}

/** Widens the item's scope to the new paths of its files, and keeps the old paths too. */
export function followMoves(item: IndexItem, { moves }: CitedFileLocations): IndexItem {
  const pairs = listFollowedCitations(item.entry).flatMap((one) => {
    const to = moves[citationKey(one)];
    return to ? [[one.target, to]] : [];
  });
  if (pairs.length === 0) return item;
  const entry = { ...item.entry, moved: Object.fromEntries(pairs) };
  const now = scopeAfterMoves(entry);
  const both = (key: 'paths' | 'symbols'): string[] => unique([...entry[key], ...now[key]]);
  const rules = compileScope({ ...entry, paths: both('paths'), symbols: both('symbols') });
  return { ...item, entry, rules };
}
