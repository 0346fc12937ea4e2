import { type ChangedFile, type DiffSides, readVersions } from '../../base/git/versions';
import { requireProject } from '../../base/project/project';
import { isCatchAll } from '../entries/entry';
import { sourceTraits } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import { compileGlob } from '../scope/compile';
import { matchesGlob } from '../scope/rules';
import { scopeAfterMoves, splitSymbol } from '../staleness/citation';
import { isNamedInCode } from '../staleness/definition';
import { WorkTree } from './tree';

/** An item of an entry's `paths` or `symbols` that a change has left with nothing to match. */
interface EmptiedScope {
  entry: IndexedEntry;
  item: string;
}

/** Finds the scope items that these changes leave matching nothing. Renamed files are followed. */
export function findEmptiedScopes(
  root: string,
  entries: IndexedEntry[],
  files: ChangedFile[],
  tip: DiffSides['tip'],
): EmptiedScope[] {
  const own = entries.filter((entry) => entry.file && !sourceTraits(entry).isPortable);
  const departed = files.flatMap(
    ({ file, isDeleted, renamedFrom }) => renamedFrom ?? (isDeleted ? file : []),
  );
  const tree = new WorkTree(requireProject(root));
  const isEmptied = (glob: string): boolean =>
    !glob.startsWith('!') &&
    !isCatchAll(glob) &&
    compileGlob(glob).some((compiled) => departed.some((file) => matchesGlob(compiled, file))) &&
    tree.findMatching(glob).length === 0;

  const symbols = own.flatMap((entry) => scopeAfterMoves(entry).symbols.map((item) => ({ entry, item })));
  const citedFiles = new Set(symbols.map(({ item }) => splitSymbol(item)[0]));
  const cited = files.filter(({ file }) => citedFiles.has(file));
  const versions = new Map(Array.from(readVersions(root, cited, tip), ([{ file }, texts]) => [file, texts]));
  const isRemoved = ({ item }: EmptiedScope): boolean => {
    const [file, name] = splitSymbol(item);
    const texts = versions.get(file);
    if (!name || typeof texts !== 'object') return false;
    return isNamedInCode(texts.before, name) && !isNamedInCode(texts.after, name);
  };
  const paths = own.flatMap((entry) => scopeAfterMoves(entry).paths.map((item) => ({ entry, item })));
  const emptied = departed.length > 0 ? paths.filter(({ item }) => isEmptied(item)) : [];
  return [...emptied, ...symbols.filter(isRemoved)];
}
