import { isCatchAll } from '../../core/entries/entry';
import { PATH_KEYS } from '../../core/entries/keys';
import { isInStore } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import { compileGlob } from '../../core/scope/compile';
import { describeChanges } from '../../core/search/label';
import { isGlob, listCitations, splitSymbol } from '../../core/staleness/citation';
import { findDefinitionText } from '../../core/staleness/definition';
import { checkStaleness, type TargetChange } from '../../core/staleness/stale';
import type { Fault } from './fault';
import type { WorkTreeFiles } from './files';
import type { LintPage } from './page';

const CITING_KEYS = [...PATH_KEYS, 'symbols'];

/** Checks what has become of the code in an entry's scope. Each item gets at most one fault. */
export function findScopeFaults(page: LintPage, entry: IndexedEntry, files: WorkTreeFiles): Fault[] {
  const { stale, changes } = checkStaleness(files.tree, entry);
  const citations = listCitations(entry);
  const writtenAs = (change: TargetChange): string =>
    citations.find(({ target }) => target === change.target)?.written ?? change.target;
  const explained = changes.map(writtenAs);
  const moves = changes.flatMap((change) =>
    change.movedTo ? describeMove(page, entry, writtenAs(change), change) : [],
  );
  const idle = [
    ...findUnmatchedPaths(page, entry, explained, files),
    ...findMissingSymbols(page, entry, explained, files),
  ];
  const first = changes.find(({ change }) => change !== 'moved');
  if (!stale || !first) return [...moves, ...idle];
  const at = page.findOffset(CITING_KEYS, writtenAs(first));
  const fix =
    first.change === 'changed' && isInStore(page)
      ? `If the entry still holds, run \`heed revise ${entry.id.includes(':') ? page.file : entry.id} --confirm\`; /heed:review helps to tell.`
      : 'Give it the scope that the code has now, or set its status to resolved.';
  return [{ rule: 'stale', at, cause: describeChanges(changes), fix }, ...moves, ...idle];
}

/** The fix moves the old fingerprint to the new path, so it does not confirm the entry. */
function describeMove(
  page: LintPage,
  entry: IndexedEntry,
  written: string,
  { target, movedTo = '' }: TargetChange,
): Fault {
  const [file, name] = splitSymbol(target);
  const now = name ? `${movedTo}::${name}` : movedTo;
  const scope = page.planReplacement(CITING_KEYS, written, now);
  const verified = entry.verified?.[target] ? page.planReplacement(['verified'], target, now) : [];
  return {
    rule: 'scope',
    at: page.findOffset(CITING_KEYS, written),
    cause: `${file} has moved to ${movedTo}`,
    fix: `Write ${now}.`,
    edits: scope && verified && !entry.verified?.[now] ? [...scope, ...verified] : undefined,
  };
}

function findUnmatchedPaths(
  page: LintPage,
  { paths }: IndexedEntry,
  explained: string[],
  files: WorkTreeFiles,
): Fault[] {
  if (paths.some(isCatchAll)) return [];
  const { tree } = files;
  const globs = paths.filter((glob) => !glob.startsWith('!'));
  const idle = globs.filter(
    (glob) => !explained.includes(glob) && !tree.exists(glob) && files.findMatching(glob).size === 0,
  );
  const missingPlace = (glob: string): string | undefined => {
    const place = isGlob(glob) || glob.includes('/') ? compileGlob(glob)[0]?.folder : glob;
    return place && !tree.exists(place) ? place : undefined;
  };
  const fault = (glob: string, cause: string): Fault => {
    const place = missingPlace(glob);
    const likely = place && files.suggestPath(place);
    const fix = likely ? `Did you mean ${likely}?` : 'Correct it, from the repository root, or remove it.';
    return { rule: 'scope', at: page.findOffset(PATH_KEYS, glob), cause, fix };
  };
  const isMeant = (glob: string): boolean => files.isIgnored(glob);
  const [first] = idle;
  if (first && idle.length === globs.length) {
    const cause =
      idle.length > 1 ? `none of its ${idle.length} globs matches a file` : `${first} matches no file`;
    return idle.some(isMeant) ? [] : [fault(first, cause)];
  }
  // Beside a glob that matches, `*.tsx` may be for future files, and shared rules may name other layouts.
  return idle
    .filter((glob) => isInStore(page) && glob.includes('/') && missingPlace(glob) && !isMeant(glob))
    .map((glob) => fault(glob, `${glob} matches no file`));
}

function findMissingSymbols(
  page: LintPage,
  entry: IndexedEntry,
  explained: string[],
  files: WorkTreeFiles,
): Fault[] {
  return entry.symbols.flatMap((symbol): Fault[] => {
    const [file, name] = splitSymbol(symbol);
    if (!name || explained.includes(symbol) || entry.verified?.[symbol]) return [];
    const at = page.findOffset(['symbols'], symbol);
    if (!files.tree.exists(file)) {
      if (files.isIgnored(file)) return [];
      const likely = files.suggestPath(file);
      const fix = likely ? `Did you mean ${likely}?` : 'Give its path from the repository root.';
      return [{ rule: 'scope', at, cause: `${file} is not in the work tree`, fix }];
    }
    const text = files.tree.text(file);
    if (text === undefined || findDefinitionText(text, name) !== undefined) return [];
    const cause = `${file} has no symbol "${name}"`;
    return [{ rule: 'scope', at, cause, fix: 'Spell it as the file does, or use `paths`.' }];
  });
}
