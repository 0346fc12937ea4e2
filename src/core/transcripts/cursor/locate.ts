import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import { readText } from '../../../base/util/files';
import { listJsonlFiles } from '../claude-code/locate';
import { type EditorWorkspace, findWorkspaces, userFolders } from '../editors';
import { readFirstLines } from '../lines';
import { isRecentDatabase, listDatabase } from '../listing';
import { type FoundSession, listPaths, nameStem, type SessionSearch, statSession } from '../search';
import { asBlocks, asString, dig } from '../values';
import { listComposerIds, listComposers } from './database';

/** Cursor keeps all projects' chats in one database, which is opened only if this project has a window. */
export function locateComposers(search: SessionSearch): FoundSession[] {
  return search.each(userFolders('Cursor'), (user) => {
    const file = path.join(user, 'globalStorage', 'state.vscdb');
    const workspaces = isRecentDatabase(search, file) ? findWorkspaces(search, user) : [];
    if (workspaces.length === 0) return [];
    const recent = listDatabase(search, file, listComposers).filter(
      ({ modified }) => modified >= search.since,
    );
    const isPlaced = recent.every(({ workspace, folder }) => workspace || folder);
    const claimed = new Map(
      isPlaced ? [] : search.each(workspaces, (one) => listWorkspaceChats(one, search)),
    );
    return recent.flatMap(({ workspace, ...composer }) => {
      const window = workspaces.find(({ storage }) => path.basename(storage) === workspace);
      const folder = composer.folder || window?.folder || claimed.get(composer.id) || '';
      return search.contains(folder) ? [{ ...composer, file, folder }] : [];
    });
  });
}

/** Before version 3, only a window's own database says which chats belong to it. */
function listWorkspaceChats(
  { storage, folder }: EditorWorkspace,
  search: SessionSearch,
): [id: string, folder: string][] {
  return listDatabase(search, path.join(storage, 'state.vscdb'), listComposerIds).map((id) => [id, folder]);
}

export function locateTranscripts(search: SessionSearch): FoundSession[] {
  const projects = listPaths(path.join(homeDir(), '.cursor', 'projects')).filter((project) =>
    `${toSlug(path.basename(project))}-`.startsWith(`${toSlug(search.root)}-`),
  );
  return projects.flatMap((project) => {
    const transcripts = path.join(project, 'agent-transcripts');
    const files = [transcripts, ...listPaths(transcripts)].flatMap((folder) => search.listRecent(folder));
    const slug = toSlug(path.basename(project));
    const stated = asString(dig(readText(path.join(project, '.workspace-trusted')), 'workspacePath'));
    const folder = files.length > 0 && (stated || search.findFolder((one) => toSlug(one) === slug));
    if (!folder || !search.contains(folder)) return [];
    return search.each(files, (file) => {
      const subagents = listJsonlFiles(path.join(transcripts, nameStem(file), 'subagents'));
      return isFromOtherFolder(file, slug, search)
        ? []
        : [statSession(file, nameStem(file), folder, subagents)];
    });
  });
}

function toSlug(folder: string): string {
  return (folder.toLowerCase().match(/[a-z0-9]+/g) ?? []).join('-');
}

/** `shop/web` and `shop-web` have the same slug. The files that a session works on tell them apart. */
function isFromOtherFolder(file: string, slug: string, search: SessionSearch): boolean {
  const paths: string[] = [];
  for (const { message } of readFirstLines(file))
    for (const { input } of asBlocks(dig(message, 'content')))
      paths.push(asString(dig(input, 'path') ?? dig(input, 'working_directory')));
  const alike = paths.filter((one) => `${toSlug(one)}-`.startsWith(`${slug}-`));
  return alike.length > 0 && !alike.some((one) => search.contains(one));
}
