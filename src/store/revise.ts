import { isUnderstood } from '../entries/entry';
import { refreshIndex } from '../indexer/refresh';
import { requireEntry } from '../search/read';
import { HeedError, UsageError } from '../state/errors';
import { type Project, requireOptedIn } from '../state/project';
import { parseInput, reviseSchema } from './input';
import { checkScope } from './scope';
import type { Written } from './summaries';
import { removeEntry, updateEntry } from './writer';

export interface Revised extends Written {
  title: string;
  /** The keys that were set, or `dropped`. */
  changed: string[];
}

/** Changes what is given and nothing else. An empty list removes its key. */
export function revise(project: Project, input: unknown): Revised {
  requireOptedIn(project);
  const index = refreshIndex(project);
  const { id, drop, body, ...given } = checkScope(project, index, parseInput(reviseSchema, input));
  const entry = requireEntry(index, id);
  const { file, source } = entry;
  const changes = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const changed = drop ? ['dropped'] : [...Object.keys(changes), ...(body ? ['body'] : [])];
  if (changed.length === 0)
    throw new UsageError('Nothing to change. Give a status, title, body or scope key.');
  if (source === 'worktree')
    throw new HeedError(`${file} belongs to another worktree. Revise it there, or after \`heed commit\`.`);
  if (source !== 'store' && source !== 'draft')
    throw new HeedError(`${file} is not in the store, and heed never changes it. Edit the file itself.`);
  if (!isUnderstood(entry))
    throw new HeedError(
      `${file} has a format, kind or status that this version does not know. Edit the file itself, or update heed.`,
    );
  if (drop && source !== 'draft')
    throw new HeedError(`${file} is no draft. Set its status to resolved, or delete the file.`);
  if (drop) removeEntry(project, file);
  else updateEntry(project, file, changes, body ? () => body : undefined);
  refreshIndex(project);
  return { id: entry.id, file, title: given.title ?? entry.title, changed };
}
