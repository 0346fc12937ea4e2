import type { Project } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { compileGlob } from '../scope/compile';
import { isGlob, splitSymbol } from '../staleness/citation';
import { findDefinitionText } from '../staleness/definition';
import type { NewEntry } from './input';
import { toRootRelative } from './scope';
import type { WorkTree } from './tree';

/** Throws if a path or symbol names nothing. `changed` lists the commit's files, including deleted ones. */
export function requireScopeExists(
  tree: WorkTree,
  { paths = [], symbols = [] }: Pick<NewEntry, 'paths' | 'symbols'>,
  changed: string[] = [],
): void {
  for (const item of paths.filter((glob) => !glob.startsWith('!') && !tree.exists(glob))) {
    for (const { folder, regExp } of compileGlob(item)) {
      const isLiteral = !isGlob(item) && !item.endsWith('/');
      // A glob may be meant for files that nobody has written yet.
      if (!isLiteral && tree.exists(folder)) continue;
      if (changed.some((file) => new RegExp(regExp).test(file)) || tree.findMatching(item).length > 0)
        continue;
      throw isLiteral
        ? missingPathError(tree, item, `${item} is not in the work tree.`)
        : missingPathError(tree, folder, `${item} matches nothing, and there is no folder ${folder}.`);
    }
  }
  for (const [file, name] of symbols.map(splitSymbol)) {
    if (name === undefined) continue;
    if (!tree.exists(file) && !changed.includes(file))
      throw missingPathError(tree, file, `${file} is not in the work tree.`);
    const text = tree.text(file);
    if (text !== undefined && findDefinitionText(text, name) === undefined)
      throw new HeedError(
        'not-found',
        `${file} has no symbol "${name}". Spell it as the file does, or use \`paths\`.`,
      );
  }
}

/** Whether `record` would accept this as one of an entry's `paths`. */
export function isUsablePath(project: Project, tree: WorkTree, item: string, changed: string[]): boolean {
  try {
    requireScopeExists(tree, { paths: [toRootRelative(project, item)] }, changed);
    return true;
  } catch (error) {
    if (error instanceof HeedError) return false;
    throw error;
  }
}

function missingPathError(tree: WorkTree, place: string, problem: string): HeedError {
  const likely = tree.suggestPath(place);
  const fix = likely ? `Did you mean ${likely}?` : 'Give a path that exists, from the repository root.';
  return new HeedError('not-found', `${problem} ${fix}`);
}
