/* What heed will do in a repository as it stands, for `heed init` to say. */

import path from 'node:path';
import { isGit, type Project } from '../../base/project/project';
import { KEEP_MS } from '../../base/project/prune';
import { realPath } from '../../base/util/files';
import { isOpeningChecklist } from '../../core/entries/checklist';
import { citeEntry } from '../../core/entries/entry';
import { isUnconfirmed } from '../../core/entries/source-traits';
import { type IndexedEntry, TRAIT, TRAITS_PER_ENTRY } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { traceChecklist } from '../../core/inject/checklist';
import { createStalenessCheck } from '../../core/inject/code-view';
import { whyOnlySearched } from '../../core/inject/explain';
import { readSessionRecords } from '../../core/learn/records';
import { locateSessions } from '../../core/transcripts/agents';
import { listPending } from '../triggers/pending';
import { findUnreadFolders } from './unread-folders';

/** How an entry reaches the agent: at the start, in its scope, by its words or triggers, from the host, or by a search alone. */
export type Route = 'start' | 'scope' | 'words' | 'host' | 'search';

export interface Forecast {
  /** The files of the entries that take each route. An entry in a commit message is cited by its commit. */
  routes: Record<Route, string[]>;
  /** Folders that look like knowledge, and that no source reads. */
  unreadFolders: string[];
  /** How many sessions this repository has had on this machine in the last 30 days. */
  sessions: number;
  /** How many of those heed has not learned from. */
  unreadSessions: number;
  /** How many sections have no triggers yet. */
  pendingSections: number;
}

export function forecast(project: Project, index: Index): Forecast {
  const routes: Forecast['routes'] = { start: [], scope: [], words: [], host: [], search: [] };
  const stalenessOf = createStalenessCheck(project.root);
  const entries = index.entries().filter((one) => one.line || !isUnconfirmed(one));
  for (const entry of dropSecondNames(project, entries)) {
    const route = findRoute(index, entry);
    const { gone, changes } = stalenessOf(entry);
    // An entry in a commit message has no fingerprints, and only that commit's files for a scope.
    const isDead = gone || (!entry.file && changes.some(({ change }) => change === 'gone'));
    routes[route !== 'host' && isDead ? 'search' : route].push(citeEntry(entry));
  }
  const since = Date.now() - KEEP_MS;
  const sessions = locateSessions(project.root, since).length;
  const learned = isGit(project)
    ? readSessionRecords(project).filter(({ modified }) => modified >= since)
    : [];
  return {
    routes,
    unreadFolders: findUnreadFolders(project, index),
    sessions,
    unreadSessions: Math.max(0, sessions - learned.length),
    pendingSections: listPending(project, index, { limit: 0 }).total,
  };
}

/** CLAUDE.md is often a link to AGENTS.md, or the other way round. Such a file counts under its first name. */
function dropSecondNames({ root }: Project, entries: IndexedEntry[]): IndexedEntry[] {
  const firstNames = new Map<string, string>();
  return entries.filter(({ file }) => {
    if (!file) return true;
    const real = realPath(path.resolve(root, file));
    if (!firstNames.has(real)) firstNames.set(real, file);
    return firstNames.get(real) === file;
  });
}

function findRoute(index: Index, entry: IndexedEntry): Route {
  if (entry.line) {
    const { checklist } = entry.line;
    if (!traceChecklist(index, checklist).some(({ id }) => id === entry.id)) return 'search';
    return isOpeningChecklist(checklist) ? 'start' : 'scope';
  }
  // A copy of one of the host's own files reaches the model with that file.
  if (entry.exportedTo || index.sectionsOf(entry).every(({ hostLoads }) => hostLoads)) return 'host';
  if (whyOnlySearched(index, entry)) return 'search';
  if (entry.always) return 'start';
  return (index.traits[entry.number * TRAITS_PER_ENTRY] ?? 0) & TRAIT.scoped ? 'scope' : 'words';
}
