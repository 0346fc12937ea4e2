import type { ChangedFile, Sides } from '../../base/git/versions';
import { readVersions } from '../../base/git/versions';
import { requireProject } from '../../base/project/project';
import { isCatchAll } from '../entries/entry';
import { sourceTraits } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import { compileGlob } from '../scope/compile';
import { matchesGlob } from '../scope/rules';
import { followed, splitSymbol } from '../staleness/citation';
import { isNamedInCode } from '../staleness/definition';
import { Tree } from './tree';

/** An item of an entry's `paths` or `symbols` that a change has left with nothing to match. */
export interface Orphan {
  entry: IndexedEntry;
  item: string;
}

/** The scopes that these changed files have emptied. A renamed file is followed, so its entry is not among them. */
export function findOrphans(
  root: string,
  entries: IndexedEntry[],
  files: ChangedFile[],
  tip: Sides['tip'],
): Orphan[] {
  const own = entries.filter((entry) => entry.file && !sourceTraits(entry).isPortable);
  const departed = files.flatMap(
    ({ file, isDeleted, renamedFrom }) => renamedFrom ?? (isDeleted ? file : []),
  );
  const tree = new Tree(requireProject(root));
  const isEmptied = (glob: string): boolean =>
    !glob.startsWith('!') &&
    !isCatchAll(glob) &&
    compileGlob(glob).some((compiled) => departed.some((file) => matchesGlob(compiled, file))) &&
    tree.matching(glob).length === 0;

  const symbols = own.flatMap((entry) => followed(entry).symbols.map((item) => ({ entry, item })));
  const citedFiles = new Set(symbols.map(({ item }) => splitSymbol(item)[0]));
  const versions = new Map(
    Array.from(
      readVersions(
        root,
        files.filter(({ file }) => citedFiles.has(file)),
        tip,
      ),
      ([{ file }, texts]) => [file, texts],
    ),
  );
  const isRemoved = ({ item }: Orphan): boolean => {
    const [file, name] = splitSymbol(item);
    const texts = versions.get(file);
    return Boolean(
      name &&
        typeof texts === 'object' &&
        isNamedInCode(texts.before, name) &&
        !isNamedInCode(texts.after, name),
    );
  };
  return [
    ...(departed.length > 0 ? own : []).flatMap((entry) =>
      followed(entry)
        .paths.filter(isEmptied)
        .map((item) => ({ entry, item })),
    ),
    ...symbols.filter(isRemoved),
  ];
}
