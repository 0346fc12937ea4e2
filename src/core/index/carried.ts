import { hashText } from '../../base/util/text';
import type { Content, Item } from './content';

/** The entries in one export. */
export interface Carried {
  file: string;
  digests: string[];
  /** It is loaded at the start. Otherwise each entry is, where its `always`, `paths` or `symbols` say. */
  isAlways: boolean;
}

/** Changes with an entry's words and files, so that an export that is out of date no longer stands in for it. */
export function digestOf({ entry, sections }: Pick<Content, 'entry' | 'sections'>): string {
  const { title, always, paths, symbols } = entry;
  return hashText(
    JSON.stringify([title, always, paths, symbols, sections.map(({ heading, key }) => heading + key)]),
  );
}

/**
 * Takes from each entry the occasions on which the host loads it from an export. What the host cannot see stays:
 * a violation always, and a command, an error or added text unless the export is loaded at the start.
 */
export function withoutCarried(items: Item[], exports: Carried[]): Item[] {
  if (exports.length === 0) return items;
  const alwaysLast = exports.toSorted((a, b) => Number(a.isAlways) - Number(b.isAlways));
  const carriers = new Map(alwaysLast.flatMap((one) => one.digests.map((digest) => [digest, one] as const)));
  return items.map((item) => {
    const carrier = carriers.get(digestOf(item));
    if (!carrier) return item;
    const { content } = item.rules;
    const rules =
      carrier.isAlways || item.entry.always
        ? {
            paths: [],
            commands: [],
            errors: [],
            names: [],
            content: content.filter(({ forbids }) => forbids),
          }
        : { ...item.rules, paths: [] };
    const isCovered = rules.commands.length + rules.errors.length + rules.content.length === 0;
    const entry = { ...item.entry, exportedTo: carrier.file };
    return { ...item, entry, rules, carriedPaths: item.rules.paths, hostLoads: item.hostLoads || isCovered };
  });
}
