import path from 'node:path';
import { resolveCommit } from '../base/git/commits';
import { readGitLog } from '../base/git/log';
import { literalPath, tryGit } from '../base/git/run';
import { unique } from '../base/util/collections';
import type { IndexedEntry } from '../core/index/format';
import { MAX_SCANNED_COMMITS } from '../core/sources/log';

/** This keeps git's command line short enough. */
const MAX_PLACES = 200;

let cache: { key: string; days: Map<string, string> } | undefined;

/** Finds the day on which each undated entry's file was committed. This is slow, so it is cached per HEAD. */
export function findDaysAdded(root: string, entries: IndexedEntry[]): Map<string, string> {
  const files = entries.flatMap(({ file, created }) =>
    !created && file && !path.isAbsolute(file) ? file : [],
  );
  const places = unique(files.map((file) => file.split('/').slice(0, 2).join('/'))).slice(0, MAX_PLACES);
  const head = places.length > 0 && resolveCommit(root, 'HEAD');
  if (!head) return new Map();
  const key = [head, ...places].join('\n');
  if (cache?.key !== key) {
    const commits = tryGit(root, ['rev-list', `-${MAX_SCANNED_COMMITS}`, head, '--']);
    const args = ['--no-walk=unsorted', '--diff-filter=A', '--stdin', '--', ...places.map(literalPath)];
    const days = readGitLog(root, args, commits).flatMap(({ files, authored }) =>
      files.map((file) => [file, authored.slice(0, 10)] as const),
    );
    cache = { key, days: new Map(days) };
  }
  return cache.days;
}
