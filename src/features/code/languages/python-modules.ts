import { posix as path } from 'node:path';
import { type ModuleId, OUTSIDE } from '../language';
import { type CodeWorkspace, foldersAbove } from '../workspace';

/** A module's file; or its folder, for a package that has no `__init__.py`. */
function moduleAt(workspace: CodeWorkspace, start: string, orFolder = true): string | undefined {
  const file = workspace.firstFile(
    ['/__init__.py', '.py', '/__init__.pyi', '.pyi'].map((end) => start + end),
  );
  return file ?? (orFolder && workspace.hasFolder(start) ? start : undefined);
}

/** An absolute import starts from a folder that is not a package: one above the file, or else any other. */
export function locatePython(from: string, file: string, workspace: CodeWorkspace): ModuleId {
  const dots = /^\.*/.exec(from)?.[0].length ?? 0;
  const parts = from.slice(dots).split('.');
  if (dots > 0) return moduleAt(workspace, path.join(file, '../'.repeat(dots), ...parts).replace(/\/$/, ''));
  const isRoot = (folder: string): boolean => folder === '.' || !workspace.has(`${folder}/__init__.py`);
  const near = foldersAbove(file)
    .filter(isRoot)
    .flatMap((folder) => [folder, path.join(folder, 'src')]);
  const far = workspace
    .endingWith(`${parts[0]}/__init__.py`, file)
    .map((init) => path.dirname(path.dirname(init)))
    .filter(isRoot);
  for (const orFolder of [false, true]) {
    const found = [...near, ...far]
      .map((root) => moduleAt(workspace, path.join(root, ...parts), orFolder))
      .find(Boolean);
    if (found) return found;
  }
  // A test runner or a script may have put the file's folder on the path.
  return workspace.endingWith(`${parts.join('/')}.py`).length > 0 ? undefined : OUTSIDE;
}

export function pythonSubmodule(space: string, name: string, workspace: CodeWorkspace): string | undefined {
  const folder = /(?:^|\/)__init__\.pyi?$/.test(space) ? path.dirname(space) : space;
  return workspace.has(folder) ? undefined : moduleAt(workspace, path.join(folder, name));
}
