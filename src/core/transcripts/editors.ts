import path from 'node:path';
import { homeDir } from '../../base/project/project';
import { readText } from '../../base/util/files';
import { asPath, resolvePath } from './paths';
import { listPaths, type SessionSearch } from './search';
import { asObject } from './values';

/** What VS Code, or an editor made from it, keeps for one window. */
export interface EditorWorkspace {
  storage: string;
  /** The folder of this work tree that the window has open. */
  folder: string;
}

/** Where an editor's `User` folder is on Linux, macOS and Windows. */
export function userFolders(editor: string): string[] {
  const { XDG_CONFIG_HOME, APPDATA } = process.env;
  return [
    XDG_CONFIG_HOME || path.join(homeDir(), '.config'),
    path.join(homeDir(), 'Library', 'Application Support'),
    APPDATA || path.join(homeDir(), 'AppData', 'Roaming'),
  ].map((base) => path.join(base, editor, 'User'));
}

export function findWorkspaces(search: SessionSearch, user: string): EditorWorkspace[] {
  return listPaths(path.join(user, 'workspaceStorage')).flatMap((storage) => {
    const { folder, workspace } = asObject(readText(path.join(storage, 'workspace.json')));
    const folders = workspace ? readWorkspaceFolders(asPath(workspace)) : [asPath(folder)];
    const own = folders.find((one) => search.contains(one));
    return own ? [{ storage, folder: own }] : [];
  });
}

/** The folders of a `.code-workspace` file. It may hold comments, so it is not parsed as JSON. */
function readWorkspaceFolders(file: string): string[] {
  return Array.from(readText(file)?.matchAll(/"path"\s*:\s*"(?:[^"\\]|\\.)*"/g) ?? [], ([member]) =>
    resolvePath(path.dirname(file), asObject(`{${member}}`).path),
  );
}
