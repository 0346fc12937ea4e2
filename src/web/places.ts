import { unique } from '../base/util/collections';
import type { IndexedEntry } from '../core/index/format';
import { compileScope } from '../core/scope/compile';
import { appliesToFile, matchesPath } from '../core/scope/rules';
import { isGlob, scopeAfterMoves, splitSymbol } from '../core/staleness/citation';

/**
 * Lists what an entry is about, as paths in one tree. A glob is placed at the folder that it starts from.
 * Anything that is not a file goes in a made-up folder, such as `(commands)/git push`.
 */
export function listPlaces(entry: IndexedEntry): string[] {
  const { paths, symbols } = scopeAfterMoves(entry);
  const files = [
    ...symbols.flatMap((symbol) => splitSymbol(symbol).slice(0, -1) as string[]),
    ...entry.files,
  ];
  const places = [
    ...paths.filter((glob) => !/^!|^[*/]+$/.test(glob)).map(placeGlob),
    ...files,
    ...entry.commands.map((command) => `(commands)/${command}`),
    ...(entry.errors.length > 0 && paths.length + files.length === 0 ? ['(errors)'] : []),
    ...entry.entities.map((entity) => `(entities)/${entity}`),
  ];
  const clean = places.map((place) => splitPlace(place).join('/')).filter(Boolean);
  const topic = entry.always ? 'always' : (splitPlace(entry.tags[0] ?? '')[0] ?? entry.kind);
  return clean.length > 0 ? unique(clean) : [`(no file)/${topic}`];
}

/** Returns a test of whether an entry's globs or symbols cover a file, as the hooks judge it. */
export function createScopeTest(entry: IndexedEntry): (file: string) => boolean {
  const { paths, content } = compileScope({ ...entry, ...scopeAfterMoves(entry) });
  return (file) =>
    paths.some((rule) => matchesPath(rule, file)) ||
    content.some((rule) => rule.within.length > 0 && appliesToFile(rule, file));
}

export function splitPlace(place: string): string[] {
  return place.split('/').filter((part) => part && part !== '.');
}

/** A glob that starts with a wildcard has no folder, so it is named by its end, such as `*.go`. */
function placeGlob(glob: string): string {
  const parts = splitPlace(glob);
  const first = parts.findIndex(isGlob);
  if (first !== 0) return parts.slice(0, first < 0 ? undefined : first).join('/');
  return `(any folder)/${parts.findLast((part) => !/^\*+$/.test(part)) ?? glob}`;
}

/** A file or folder, with the entries that are about it or about anything under it. */
export class PlaceTree {
  readonly children = new Map<string, PlaceTree>();
  readonly entries = new Set<IndexedEntry>();

  constructor(readonly path: string) {}

  add(parts: string[], entry: IndexedEntry): void {
    let place: PlaceTree = this;
    place.entries.add(entry);
    for (const part of parts) {
      const child = place.children.get(part) ?? new PlaceTree(place.path ? `${place.path}/${part}` : part);
      place.children.set(part, child);
      child.entries.add(entry);
      place = child;
    }
  }

  /** Lists the children, fullest first. A folder that only leads to one other is replaced by that one. */
  listChildren(): PlaceTree[] {
    const skipping = (place: PlaceTree): PlaceTree => {
      const [only, ...others] = place.children.values();
      return only && others.length === 0 && only.entries.size === place.entries.size ? skipping(only) : place;
    };
    return Array.from(this.children.values(), skipping).sort((a, b) => b.entries.size - a.entries.size);
  }
}
