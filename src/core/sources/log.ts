import fs from 'node:fs';
import path from 'node:path';
import v8 from 'node:v8';
import { readBlobTexts } from '../../base/git/blobs';
import { resolveCommit } from '../../base/git/commits';
import { GIT_LOG, readLogCommits, readShallowEdge } from '../../base/git/log';
import { tryGit } from '../../base/git/run';
import { type GitProject, isGit, type Project, STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { attempt, readJson, readText, tryGet, writeAtomic, writeJson } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import { hashText } from '../../base/util/text';
import { CHRONICLE_REF, type ChronicleNote, parseChronicle } from './chronicle';
import { type AnnotatedCommit, type CommitEntries, mergeCommitEntries } from './commit-entries';
import { WISDOM_TRAILERS } from './trailers';

/** How far back from HEAD messages and notes are read. */
export const MAX_SCANNED_COMMITS = 20_000;

const GREP = `^ *(${[...Object.keys(WISDOM_TRAILERS), 'Supersedes'].join('|')}) *:|^This reverts commit`;

/** The entries in the trailers and Chronicle notes of the commits behind HEAD. */
export interface CommitLog {
  /** This changes only when a commit that holds entries comes or goes. */
  signature: string;
  /** There was more to read than the caller had time for. */
  isBehind?: boolean;
  load: () => CommitEntries;
}

interface LogCache {
  /** The build and the shallow edge that it was read under. */
  terms: string;
  /** Every commit whose message has been looked at. One string is far quicker to load than a set. */
  read: string;
  /** The commits that hold entries, newest first, each with the hash of its note. */
  commits: (AnnotatedCommit & { noteHash?: string })[];
}

export const EMPTY_LOG: CommitLog = { signature: '', load: () => mergeCommitEntries([]) };

/** Reads only commits that are not cached. If more than `limit` of them hold entries, it reads none. */
export function scanCommitLog(project: Project, limit = Number.POSITIVE_INFINITY): CommitLog {
  if (!isGit(project)) return EMPTY_LOG;
  const { root, stateDir } = project;
  const tips = tryGit(root, ['cat-file', '--batch-check=%(objectname)'], `HEAD\n${CHRONICLE_REF}\n`) ?? '';
  const [tip, notes] = tips.split('\n').map((line) => /^[0-9a-f]+$/.exec(line)?.[0]);
  // With no commit yet there is no log. With a HEAD that is damaged, this throws.
  const head = tip ?? resolveCommit(root, 'HEAD');
  if (!head) return EMPTY_LOG;
  const edge = readShallowEdge(project);
  const terms = hashText([BUILD, ...edge].join());
  const state = [terms, head, notes].join();
  const files = { state: path.join(stateDir, 'log.json'), cache: path.join(stateDir, 'log.bin') };
  const update = (most: number): CommitLog => {
    const old = readCache(files.cache, terms);
    const { cache, isBehind } = updateCache(root, head, Boolean(notes), old, edge, most);
    const signature = hashText(terms + cache.commits.map(({ sha, noteHash }) => sha + noteHash).join());
    attempt(() => {
      if (isBehind) return;
      writeAtomic(files.cache, v8.serialize(cache));
      writeJson(files.state, { state, signature });
    });
    return { signature, isBehind, load: () => withoutDeleted(root, mergeCommitEntries(cache.commits)) };
  };
  const last = readJson<{ state: string; signature: string }>(files.state);
  if (last?.state !== state) return update(limit);
  return { signature: last.signature, load: () => update(Number.POSITIVE_INFINITY).load() };
}

function updateCache(
  root: string,
  head: string,
  hasNotes: boolean,
  old: LogCache,
  edge: Set<string>,
  limit: number,
): { cache: LogCache; isBehind: boolean } {
  const shas = tryGit(root, ['rev-list', `-${MAX_SCANNED_COMMITS}`, head, '--'])?.match(/\w+/g) ?? [];
  const read = new Set(old.read.split(' '));
  const known = new Map(old.commits.map((commit) => [commit.sha, commit]));
  const noted = hasNotes ? readChronicleHashes(root) : new Map<string, string>();
  const unread = shas.filter((sha) => !read.has(sha));
  const renoted = shas.filter((sha) => noted.get(sha) !== known.get(sha)?.noteHash);
  const wanted = unique([...filterWithTrailers(root, unread), ...renoted]);
  const isBehind = wanted.length > limit;
  const fresh = readLogCommits(root, isBehind ? [] : wanted);
  const freshShas = fresh.map(({ sha }) => sha);
  const notes = readChronicleNotes(root, freshShas, noted);
  for (const commit of fresh) {
    const { sha } = commit;
    const files = edge.has(sha) ? [] : commit.files;
    known.set(sha, { ...commit, files, note: notes.get(sha), noteHash: noted.get(sha) });
  }
  const commits = shas.flatMap((sha) => known.get(sha) ?? []);
  return { cache: { terms: old.terms, read: shas.join(' '), commits }, isBehind };
}

function filterWithTrailers(root: string, shas: string[]): string[] {
  const args = [...GIT_LOG, '--no-walk=unsorted', '--format=%H', '-E', '-i', `--grep=${GREP}`, '--stdin'];
  return (shas.length > 0 && tryGit(root, args, `${shas.join('\n')}\n`)?.match(/\w+/g)) || [];
}

/** The hash of Chronicle's note, by commit. */
function readChronicleHashes(root: string): Map<string, string> {
  const listed = tryGit(root, ['notes', `--ref=${CHRONICLE_REF}`, 'list']) ?? '';
  return new Map(Array.from(listed.matchAll(/^(\w+) (\w+)$/gm), ([, note = '', sha = '']) => [sha, note]));
}

export function readChronicleNotes(
  root: string,
  shas: string[],
  hashes = readChronicleHashes(root),
): Map<string, ChronicleNote | undefined> {
  const noted = shas.filter((sha) => hashes.has(sha));
  const noteHashes = noted.map((sha) => hashes.get(sha) ?? '');
  const texts = readBlobTexts(root, noteHashes);
  return new Map(noted.map((sha, i) => [sha, parseChronicle(texts[i] ?? '')]));
}

/** An entry that was exported as a trailer, and later deleted from the store, stays deleted. */
function withoutDeleted(root: string, all: CommitEntries): CommitEntries {
  if (!all.entries.some(({ entry }) => entry.exported)) return all;
  const deletions = ['--format=', '--name-only', '--no-renames', '--diff-filter=D'];
  const args = [...GIT_LOG, ...deletions, 'HEAD', '--', `${STORE}/wisdom`];
  const deleted = new Set(tryGit(root, args)?.match(/\w{12}(?=\.md$)/gm));
  return { ...all, entries: all.entries.filter(({ entry }) => !deleted.has(entry.id)) };
}

function readCache(file: string, terms: string): LogCache {
  // If the cache is missing or damaged, the log is read again.
  const cache = tryGet<LogCache>(() => v8.deserialize(fs.readFileSync(file)));
  return cache?.terms === terms ? cache : { terms, read: '', commits: [] };
}

/** One of these files changes when HEAD moves, history deepens or Chronicle writes, in any ref format. */
export function logWatchedPaths({ git }: GitProject): string[] {
  const reflog = path.join(git.dir, 'logs', 'HEAD');
  const reftable = path.join(git.commonDir, 'reftable', 'tables.list');
  const shallow = path.join(git.commonDir, 'shallow');
  if (fs.existsSync(reftable)) return [shallow, reftable, path.join(git.dir, 'reftable', 'tables.list')];
  const branch = /^ref: (.+)/.exec(readText(path.join(git.dir, 'HEAD')) ?? '')?.[1] ?? 'HEAD';
  return [
    shallow,
    fs.existsSync(reflog) ? reflog : path.join(git.commonDir, branch),
    path.join(git.commonDir, CHRONICLE_REF),
  ];
}
