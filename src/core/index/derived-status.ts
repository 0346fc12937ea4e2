import type { Pack } from '../../base/config/packs';
import { compareText } from '../../base/util/text';
import { type Entry, isUnderstood } from '../entries/entry';
import { portableId } from '../entries/id';
import { EntryResolver, listEntryNames } from '../entries/names';
import { packFileName } from '../entries/place';
import { isDraft, isInStore, sourceTraits } from '../entries/source-traits';
import { createMuteTest } from '../sources/packs';

/**
 * Gives each item the status that follows from other entries and the settings. `retired` names what commits
 * supersede. A pack can supersede its own entries, but never the project's or another pack's.
 */
export function withDerivedStatus<T extends { entry: Entry }>(
  items: T[],
  retired: Set<string>,
  packs: Pack[],
): T[] {
  const entries = items.map(({ entry }) => entry);
  const own = entries.filter(({ pack }) => !pack);
  const isSuperseded = createSupersededTest(
    own,
    entries,
    new Set([...retired, ...findReplacedLines(entries)]),
  );
  const tests = new Map(
    packs.map((pack) => {
      const packed = entries.filter((entry) => entry.pack === pack.name);
      const isReplaced = createSupersededTest(packed.map(withPackedNames), packed, retired);
      return [pack.name, { isMuted: createMuteTest(pack), isReplaced }];
    }),
  );
  const taken = new Set(packs.length > 0 ? own.flatMap((entry) => [entry.id, portableId(entry)]) : []);
  const statusOf = (entry: Entry): string => {
    const pack = entry.pack ? tests.get(entry.pack) : undefined;
    if (pack?.isMuted(entry)) return 'muted';
    const isTwin = pack && taken.has(entry.id);
    taken.add(entry.id);
    return isTwin || isSuperseded(entry) || pack?.isReplaced(entry) ? 'superseded' : entry.status;
  };
  return items.map((item) => {
    const status = statusOf(item.entry);
    return status === item.entry.status ? item : { ...item, entry: { ...item.entry, status } };
  });
}

/** A shared checklist line replaces the clone's own. If two branches have each shared it, the later wins. */
function findReplacedLines(entries: Entry[]): string[] {
  const shared = entries.filter(({ line, source }) => line && !sourceTraits({ source }).isChecklist);
  const byPrecedence = shared.toSorted(
    (a, b) => Number(!a.pack) - Number(!b.pack) || compareText(a.created + a.id, b.created + b.id),
  );
  const standing = new Map(byPrecedence.map((entry) => [entry.line?.id, entry]));
  return entries.flatMap((entry) =>
    entry.line && (standing.get(entry.line.id) ?? entry) !== entry ? entry.id : [],
  );
}

/** A pack's entry names another by its path in the pack. */
function withPackedNames(entry: Entry): Entry {
  const named = entry.supersedes.map((path) => packFileName({ name: entry.pack ?? '', path }));
  return { ...entry, supersedes: [...entry.supersedes, ...named] };
}

/** `retired` holds names. A record that is not agreed, or whose status is unknown, supersedes nothing. */
function createSupersededTest(
  authors: Entry[],
  entries: Entry[],
  retired: Set<string>,
): (entry: Entry) => boolean {
  const successors = authors.filter(
    (entry) =>
      entry.supersedes.length > 0 &&
      entry.file &&
      !isDraft(entry) &&
      !/^(?:proposed|draft|rejected)$/.test(entry.status) &&
      (isInStore(entry) || entry.status === 'deprecated' || isUnderstood(entry)),
  );
  const namesakes = new EntryResolver(successors.length > 0 ? entries : []);
  const replaced = new Set(
    successors.flatMap(({ id, file, supersedes }) =>
      supersedes.flatMap((name) => namesakes.find(name, { file })).filter((old) => old.id !== id),
    ),
  );
  return (entry) => replaced.has(entry) || listEntryNames(entry).some((name) => retired.has(name));
}
