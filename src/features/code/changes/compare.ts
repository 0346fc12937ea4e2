import { addTo } from '../../../base/util/collections';
import type { CodeSymbol, SymbolChange } from '../answers';
import type { FileVersion, SymbolVersion } from './versions';

const formerly = ({ file, name, signature }: CodeSymbol): SymbolChange['before'] => ({
  file,
  name,
  signature,
});
const ownName = ({ symbol: { name } }: SymbolVersion): string => name.slice(name.lastIndexOf('.') + 1);

/** Collects the differences file by file, and then pairs what was removed with what was added. */
export class Comparison {
  private readonly found: SymbolChange[] = [];
  private readonly added = new Set<SymbolVersion>();
  private readonly removed = new Set<SymbolVersion>();

  /** A version is undefined where the file does not exist. */
  add(before: FileVersion | undefined, after: FileVersion | undefined): void {
    const whole = (after ?? before)?.whole;
    if (!whole) return;
    const isParsed = [before, after].every((one) => !one || one.symbols);
    if (!before || !after) this.found.push({ ...whole, change: after ? 'added' : 'removed' });
    else if (before.whole.file !== whole.file)
      this.found.push({ ...whole, change: 'moved', before: formerly(before.whole) });
    else if (!isParsed) this.found.push({ ...whole, change: 'changed' });
    if (!isParsed) return;
    for (const [key, old] of before?.symbols ?? [])
      if (key && !after?.symbols?.has(key)) this.removed.add(old);
    for (const [key, now] of after?.symbols ?? []) {
      const old = before?.symbols?.get(key);
      if (key && !old) this.added.add(now);
      if (!old || old.own === now.own) continue;
      this.found.push({
        ...now.symbol,
        change: 'changed',
        topLevel: !key || undefined,
        before: old.symbol.signature === now.symbol.signature ? undefined : formerly(old.symbol),
      });
    }
  }

  changes(): SymbolChange[] {
    const { added, removed } = this;
    const origins = this.findOrigins();
    const taken = new Set(origins.values());
    // A class that came, went or moved stands for the members that did so with it.
    const arrivals = [...added].flatMap((now): SymbolChange[] => {
      const old = origins.get(now);
      const isWithOuter =
        now.outer && added.has(now.outer) && origins.get(now.outer) === (old && (old.outer ?? old));
      if (isWithOuter) return [];
      if (!old) return [{ ...now.symbol, change: 'added' }];
      const change = ownName(old) === ownName(now) ? 'moved' : 'renamed';
      return [{ ...now.symbol, change, before: formerly(old.symbol) }];
    });
    const departures = [...removed]
      .filter((old) => !taken.has(old) && !(old.outer && removed.has(old.outer)))
      .map((old): SymbolChange => ({ ...old.symbol, change: 'removed' }));
    return [...this.found, ...departures, ...arrivals];
  }

  /** Finds the removed symbol that each added one was: the only one with the same text, but for its name. */
  private findOrigins(): Map<SymbolVersion, SymbolVersion> {
    const byShape = new Map<string, SymbolVersion[]>();
    for (const old of this.removed) addTo(byShape, old.shape, old);
    const origins = new Map<SymbolVersion, SymbolVersion>();
    const taken = new Set<SymbolVersion>();
    const pair = (fits: (old: SymbolVersion, now: SymbolVersion) => boolean): void => {
      for (const now of this.added) {
        if (origins.has(now)) continue;
        const [old, other] = byShape.get(now.shape)?.filter((one) => !taken.has(one) && fits(one, now)) ?? [];
        if (!old || other) continue;
        origins.set(now, old);
        taken.add(old);
      }
    };
    const isLong = ({ symbol }: SymbolVersion): boolean => symbol.endLine > symbol.startLine;
    // Lines such as `limit = 1` or `id: string` are often alike by chance, so one line alone must keep its full name.
    pair((old, now) => old.symbol.name === now.symbol.name);
    pair((old, now) => isLong(now) && (ownName(old) === ownName(now) || old.symbol.file === now.symbol.file));
    pair(
      (old, now) =>
        ownName(old) === ownName(now) && !!now.outer && !!old.outer && origins.get(now.outer) === old.outer,
    );
    return origins;
  }
}
