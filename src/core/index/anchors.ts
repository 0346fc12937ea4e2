import type { Entry } from '../entries/entry';
import { sourceTraits } from '../entries/source-traits';
import { compileGlob } from '../scope/compile';
import { type MovedTargets, scopeAfterMoves, splitSymbol } from '../staleness/citation';
import type { Anchor, IndexMeta } from './format';

/** Every hook parses the symbols, so only the newest entries' are kept. `heed check` knows them all. */
const MAX_SYMBOLS = 100;

/** Lists the folders, files and symbols that the project's entries need, so a hook can tell when one goes. */
export function collectAnchors(entries: (Entry & { number: number; moved?: MovedTargets })[]): {
  anchors: Anchor[];
  symbols: IndexMeta['symbols'];
} {
  const scopes = entries
    .filter((entry) => entry.file && !sourceTraits(entry).isPortable && !sourceTraits(entry).isLocal)
    .map((entry) => ({ number: entry.number, ...scopeAfterMoves(entry) }));
  const symbols = scopes.flatMap(({ number, symbols: all }) =>
    all.filter((symbol) => symbol.includes('::')).map((symbol): [number, string] => [number, symbol]),
  );
  const folders = scopes.flatMap(({ number, paths }) =>
    paths.flatMap((glob) =>
      compileGlob(glob).flatMap(({ folder }): Anchor[] => (folder ? [[number, glob, folder]] : [])),
    ),
  );
  const files = symbols.map(([number, symbol]): Anchor => [number, symbol, splitSymbol(symbol)[0]]);
  return { anchors: [...folders, ...files], symbols: symbols.slice(0, MAX_SYMBOLS) };
}
