import { hashText } from '../../base/util/text';
import type { LineRule } from '../scope/rules';
import type { EntryContent, IndexItem } from './content';

/** The entries that `heed export` wrote into one file. */
export interface ExportedEntries {
  file: string;
  digests: string[];
  /** The host loads the whole file at the start, and not each entry by its `always`, `paths` or `symbols`. */
  isAlways: boolean;
}

/** The digest changes with the entry's text and scope, so an outdated export no longer stands in for it. */
export function digestEntry({ entry, sections }: Pick<EntryContent, 'entry' | 'sections'>): string {
  const { title, always, paths, symbols } = entry;
  return hashText(
    JSON.stringify([title, always, paths, symbols, sections.map(({ heading, key }) => heading + key)]),
  );
}

/**
 * Drops the rules on which the host loads an entry from an export itself. The host cannot see violations, so
 * `forbid` always stays. Commands, errors and `when` stay unless the export is loaded at the start.
 */
export function dropExportedRules(items: IndexItem[], exports: ExportedEntries[]): IndexItem[] {
  if (exports.length === 0) return items;
  const alwaysLast = exports.toSorted((a, b) => Number(a.isAlways) - Number(b.isAlways));
  const carriers = new Map(alwaysLast.flatMap((one) => one.digests.map((digest) => [digest, one] as const)));
  return items.map((item) => {
    const carrier = carriers.get(digestEntry(item));
    if (!carrier) return item;
    const isForbidding = ({ forbids }: LineRule): boolean => forbids;
    const forbidding = {
      content: item.rules.content.filter(isForbidding),
      lines: item.rules.lines.filter(isForbidding),
    };
    const rules =
      carrier.isAlways || item.entry.always
        ? { paths: [], commands: [], errors: [], names: [], ...forbidding }
        : { ...item.rules, paths: [] };
    const isCovered =
      rules.commands.length + rules.errors.length + rules.content.length + rules.lines.length === 0;
    const entry = { ...item.entry, exportedTo: carrier.file };
    return { ...item, entry, rules, exportedPaths: item.rules.paths, hostLoads: item.hostLoads || isCovered };
  });
}
