import { clip } from '../base/util/text';
import { formatStaleNote } from '../core/search/label';
import type { ListedEntry } from '../core/search/list';
import { dim, warning } from './style';
import { formatTable, joinPresent } from './text';

/** With `isOnlyStale`, each row says what became of the entry's code. */
export function describeList(entries: ListedEntry[], isOnlyStale = false, tag?: string): string {
  if (entries.length === 0 && tag) return `No ${isOnlyStale ? 'stale ' : ''}entry matches the tag "${tag}".`;
  if (entries.length === 0)
    return isOnlyStale
      ? 'No entry is stale.'
      : 'No entries. Patterns go in .heed/patterns/, and `--source checklist` shows what heed has learned.';
  return formatTable(
    entries.map(({ id, kind, title, file, pack, status, stale, changes }) => [
      joinPresent(', ', [kind, status !== 'active' && status, stale && !isOnlyStale && warning('stale')]),
      clip(title, 60),
      pack ? (id.startsWith('pack:') ? id : `${id} (pack ${pack})`) : dim((id.includes(':') && file) || id),
      isOnlyStale ? formatStaleNote(changes) : '',
    ]),
  );
}
