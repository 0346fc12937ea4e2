import { posix as path } from 'node:path';
import { type ModuleId, OUTSIDE } from '../language';
import type { CodeWorkspace } from '../workspace';

/** The folder of a package, through the `module` line of each go.mod. */
export function locateGo(from: string, _file: string, workspace: CodeWorkspace): ModuleId {
  const modules = workspace.memoise('go.mod', () =>
    workspace
      .endingWith('go.mod')
      .map((file) => ({
        folder: path.dirname(file),
        name: /^module\s+"?([^\s"]+)/m.exec(workspace.text(file) ?? '')?.[1] ?? '',
      }))
      .sort((a, b) => b.name.length - a.name.length),
  );
  const own = modules.find(({ name }) => `${from}/`.startsWith(`${name}/`));
  if (own) return path.join(own.folder, from.slice(own.name.length));
  if (workspace.hasFolder(`vendor/${from}`)) return `vendor/${from}`;
  return modules.length > 0 ? OUTSIDE : undefined;
}
