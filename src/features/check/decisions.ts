import type { ChangedFile, FileVersions } from '../../base/git/versions';
import { addTo, unique } from '../../base/util/collections';
import type { IndexedEntry } from '../../core/index/format';
import { compileScope } from '../../core/scope/compile';
import { listPathPrefixes, matchesPath } from '../../core/scope/rules';
import { scopeAfterMoves, splitSymbol } from '../../core/staleness/citation';
import { findDefinitionText } from '../../core/staleness/definition';

/** Finds the changed files and symbols that lie in each decision's scope. */
export class DecisionScopes {
  /** Each changed file, under every folder above it. A renamed file is listed under both names. */
  private readonly byFolder = new Map<string, { name: string; file: string }[]>();
  private readonly symbolsByFile = new Map<string, string[]>();
  private readonly changedSymbols = new Set<string>();

  constructor(
    decisions: IndexedEntry[],
    private readonly files: ChangedFile[],
  ) {
    for (const { file, renamedFrom = file } of files) {
      for (const name of unique([file, renamedFrom]))
        for (const folder of listPathPrefixes(name)) addTo(this.byFolder, folder, { name, file });
    }
    for (const symbol of unique(decisions.flatMap((entry) => scopeAfterMoves(entry).symbols))) {
      const [file, name] = splitSymbol(symbol);
      if (name) addTo(this.symbolsByFile, file, symbol);
    }
  }

  /** The symbols in this file that some decision names. */
  symbolsIn({ file, renamedFrom = file }: ChangedFile): string[] {
    return unique([file, renamedFrom]).flatMap((name) => this.symbolsByFile.get(name) ?? []);
  }

  /** Notes which of the file's symbols changed. Without `versions`, all of them count as changed. */
  noteChangedSymbols(changed: ChangedFile, versions?: FileVersions): void {
    for (const symbol of this.symbolsIn(changed)) {
      // Indentation counts, since it has meaning in some languages.
      const textIn = (text: string): string | undefined =>
        findDefinitionText(text, splitSymbol(symbol)[1] ?? '')?.replace(/\s+$/gm, '');
      if (!versions || textIn(versions.before) !== textIn(versions.after)) this.changedSymbols.add(symbol);
    }
  }

  /** The changed files and symbols in an entry's scope, except those that depend on its `when`. */
  findChangesFor(entry: IndexedEntry): string[] {
    if (entry.always) return this.files.map(({ file }) => file);
    const { paths, symbols } = scopeAfterMoves(entry);
    const rules = compileScope({ ...entry, paths, symbols: [], forbid: [] }).paths;
    return [
      ...symbols.filter((symbol) => this.changedSymbols.has(symbol)),
      ...rules.flatMap((rule) =>
        (this.byFolder.get(rule.folder) ?? [])
          .filter(({ name }) => matchesPath(rule, name))
          .map(({ file }) => file),
      ),
    ];
  }
}
