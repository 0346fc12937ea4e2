import { type Project, requireOptedIn } from '../../base/project/project';
import { HeedError, UsageError } from '../../base/util/errors';
import { citeEntry, isUnderstood } from '../entries/entry';
import { holdsRegExps, isScopeKey } from '../entries/scope-keys';
import { isInStore, isUnconfirmed, sourceTraits } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import { openFreshIndex, refreshSoon } from '../index/refresh';
import { requireEntry } from '../search/read';
import { listCitations, scopeAfterMoves } from '../staleness/citation';
import { requireShareable, shareLine } from './checklist';
import { parseInput, type Revision, reviseSchema } from './input';
import { findHiddenFiles } from './known-entries';
import { withStoreLock } from './lock';
import { requireScopeExists } from './missing-scope';
import { normaliseScope, requireEnforceable } from './scope';
import type { EntryLocation } from './summaries';
import { WorkTree } from './tree';
import { computeVerified } from './verify';
import { removeEntry, updateEntry } from './writer';

export interface ReviseResult extends EntryLocation {
  title: string;
  /** The keys that were set, or `dropped` or `shared`. */
  changed: string[];
  /** The files of several rules that it now supersedes. */
  hides?: string[];
}

const setsScope = (key: string): boolean => isScopeKey(key) || key === 'always';
/** Whoever changes one of these has looked at the code again. */
const renewsVerified = (key: string): boolean =>
  setsScope(key) || ['title', 'body', 'verified'].includes(key);

/** Sets the given keys, and renews `verified` if the text or scope changes. An empty list removes its key. */
export function reviseEntry(project: Project, input: unknown, cwd?: string): ReviseResult {
  requireOptedIn(project);
  return withStoreLock(project, () => reviseOne(project, input, cwd));
}

function reviseOne(project: Project, input: unknown, cwd?: string): ReviseResult {
  const index = openFreshIndex(project);
  const revision = normaliseScope(project, index, parseInput(reviseSchema, input), cwd);
  const { id, drop, share, confirm, body, ...given } = revision;
  const entry = requireEntry(index, id);
  const { file } = entry;
  const changes = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const others = Object.entries({ body, verified: confirm, shared: share }).filter(([, value]) => value);
  const changed = drop ? ['dropped'] : [...Object.keys(changes), ...others.map(([key]) => key)];
  if (changed.length === 0)
    throw new UsageError('Nothing to change. Give a status, title, body or scope key, or confirm it.');
  const refusal = explainRefusal(entry, changed);
  if (refusal) throw new HeedError('refused', refusal);
  if (changed.some((key) => holdsRegExps(key) || ['block', 'requires', 'examples', 'paths'].includes(key)))
    requireEnforceable({ ...entry, ...changes });
  if (share && !drop) requireShareable(project, entry);
  if (drop) removeEntry(project, file);
  else if (changed.some((key) => key !== 'shared')) {
    const verification =
      changed.some(renewsVerified) && reverify(new WorkTree(project), entry, given, confirm);
    // A line's example was chosen for its old words, and may say the opposite of the new ones.
    const text = body ?? (entry.line && given.title ? '' : undefined);
    updateEntry(project, file, { ...changes, ...verification }, text === undefined ? undefined : () => text);
  }
  const written = share && !drop ? shareLine(project, entry) : { id: entry.id, file };
  const hides = drop ? [] : findHiddenFiles(index, given.supersedes);
  refreshSoon(project, index);
  return { ...written, title: given.title ?? entry.title, changed, ...(hides.length > 0 && { hides }) };
}

/** Says why these changes cannot be made to the entry, if they cannot. */
function explainRefusal(entry: IndexedEntry, changed: string[]): string | undefined {
  const { id, file, source, pack } = entry;
  if (!file)
    return `${id} comes from ${citeEntry(entry)}, which heed never rewrites. Record an entry that supersedes it, or give a later commit the trailer "Supersedes: ${id}".`;
  if (pack)
    return `${id} comes from the pack "${pack}". Change it there, record an entry that supersedes it, or run \`heed pack mute ${id}\`.`;
  if (sourceTraits(entry).isUnreviewed && !isUnconfirmed(entry))
    return `${file} belongs to another worktree. Revise it there, or after \`heed commit\`.`;
  if (!isInStore({ source }) && !isUnconfirmed(entry))
    return `${file} is not in the store, and heed never changes it. Edit the file itself.`;
  if (!isUnderstood(entry))
    return `${file} has a format, kind or status that this version does not know. Edit the file itself, or update heed.`;
  if (sourceTraits({ source }).isChecklist && changed.some(setsScope))
    return `${id} is sent with its checklist, and has no scope. Record an entry with that scope and "drafts": ["${id}"].`;
  if (changed.includes('dropped') && !isUnconfirmed(entry))
    return `${file} is no draft. Set its status to resolved, or delete the file.`;
  return undefined;
}

/** Returns the keys that bring an entry up to date: new fingerprints, and the new paths of moved files. */
function reverify(
  tree: WorkTree,
  entry: IndexedEntry,
  given: Pick<Revision, 'paths' | 'symbols'>,
  confirm = false,
): object {
  const now = scopeAfterMoves(entry);
  const scope = { paths: given.paths ?? now.paths, symbols: given.symbols ?? now.symbols };
  requireScopeExists(tree, given);
  const verified = computeVerified(tree, { kind: entry.kind, ...scope });
  const lost = listCitations({ ...scope, verified: entry.verified }).filter(
    ({ target, file = '', name, fingerprint }) =>
      fingerprint && !verified[target] && (name || !tree.exists(file)),
  );
  if (confirm && lost[0])
    throw new HeedError(
      'not-found',
      `${lost[0].target} is gone. Give \`${lost[0].name ? 'symbols' : 'paths'}\` as they are now, or set the status to resolved.`,
    );
  // Rewording does not bring deleted code back, so a lost target keeps its fingerprint and stays stale.
  for (const { target, fingerprint = '' } of lost) verified[target] = fingerprint;
  const hasMoved = (key: 'paths' | 'symbols'): boolean => scope[key].join() !== entry[key].join();
  return {
    ...(hasMoved('paths') && { paths: scope.paths }),
    ...(hasMoved('symbols') && { symbols: scope.symbols }),
    ...((entry.verified || Object.keys(verified).length > 0) && { verified }),
  };
}
