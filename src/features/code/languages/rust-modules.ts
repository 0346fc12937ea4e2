import { posix as path } from 'node:path';
import { type ModuleId, OUTSIDE } from '../language';
import { type CodeWorkspace, foldersAbove } from '../workspace';

/** Files whose submodules lie beside them: `mod.rs`, and those at the root of a crate. */
const OPENS_FOLDER = /(?:^|\/)(?:mod|lib|main|build|(?:bin|tests|examples|benches)\/[^/]+)\.rs$/;

/** `mod name;`, or the file in its `#[path]`. */
export function locateRust(from: string, file: string, workspace: CodeWorkspace): ModuleId {
  const beside = path.join(path.dirname(file), from);
  if (from.endsWith('.rs')) return workspace.firstFile([beside]);
  const below = path.join(file.slice(0, -'.rs'.length), from);
  const starts = OPENS_FOLDER.test(file) ? [beside, below] : [below, beside];
  return workspace.firstFile(starts.flatMap((start) => [`${start}.rs`, `${start}/mod.rs`]));
}

/** `crate`, `super`, or the library of a Cargo.toml in the project. */
export function rustRoot(name: string, file: string, workspace: CodeWorkspace): ModuleId {
  if (name === 'super') return findParentModule(file, workspace);
  if (name === 'crate') {
    const parent = findParentModule(file, workspace);
    return parent ? rustRoot(name, parent, workspace) : file;
  }
  return /^(?:std|core|alloc)$/.test(name)
    ? OUTSIDE
    : workspace.memoise('crates', () => findCrates(workspace)).get(name);
}

function findParentModule(file: string, workspace: CodeWorkspace): string | undefined {
  if (/(?:^|\/)(?:lib|main)\.rs$/.test(file)) return undefined;
  const own = file.replace(/(?:\/mod)?\.rs$/, '');
  const [folder = '.'] = foldersAbove(own);
  const candidates = ['.rs', '/mod.rs', '/lib.rs', '/main.rs'].flatMap(
    (end) => workspace.firstFile([folder + end]) ?? [],
  );
  // With a library and a program in one folder, it is the one that declares the module.
  const modulesIn = (parent: string): unknown[] =>
    workspace.memoise(`mods ${parent}`, () =>
      Array.from(workspace.text(parent)?.matchAll(/\bmod\s+(\w+)/g) ?? [], ([, name]) => name),
    );
  return candidates.find((parent) => modulesIn(parent).includes(path.basename(own))) ?? candidates[0];
}

function findCrates(workspace: CodeWorkspace): Map<string, string | undefined> {
  const libraries = new Map<string, string | undefined>();
  for (const file of workspace.endingWith('Cargo.toml')) {
    const tables = (workspace.text(file) ?? '').split(/^(?=\[)/m);
    const value = (table: string, key: string): string | undefined =>
      new RegExp(`^${key}\\s*=\\s*["'](.+?)["']`, 'm').exec(
        tables.find((one) => one.startsWith(`[${table}]`)) ?? '',
      )?.[1];
    const name = (value('lib', 'name') ?? value('package', 'name'))?.replaceAll('-', '_');
    const library = path.join(path.dirname(file), value('lib', 'path') ?? 'src/lib.rs');
    if (name) libraries.set(name, workspace.firstFile([library]));
  }
  return libraries;
}
