import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import { readText } from '../../../base/util/files';
import { jsonlIn } from '../claude-code/locate';
import { userFolders, type Workspace, workspacesOf } from '../editors';
import { readFirstLines } from '../lines';
import { isRecentDatabase, listingOf } from '../listing';
import { type Found, foundIn, pathsIn, type Search, stemOf } from '../search';
import { blocksOf, dig, stringOf } from '../values';
import { composersOfWorkspace, listComposers } from './database';

/** Cursor keeps all projects' chats in one database, which is opened only if this project has a window. */
export function locateComposers(search: Search): Found[] {
  return search.each(userFolders('Cursor'), (user) => {
    const file = path.join(user, 'globalStorage', 'state.vscdb');
    const workspaces = isRecentDatabase(search, file) ? workspacesOf(search, user) : [];
    if (workspaces.length === 0) return [];
    const recent = listingOf(search, file, listComposers).filter(({ modified }) => modified >= search.since);
    const isPlaced = recent.every(({ workspace, folder }) => workspace || folder);
    const claimed = new Map(isPlaced ? [] : search.each(workspaces, (one) => claimsOf(one, search)));
    return recent.flatMap(({ workspace, ...composer }) => {
      const window = workspaces.find(({ storage }) => path.basename(storage) === workspace);
      const folder = composer.folder || window?.folder || claimed.get(composer.id) || '';
      return search.holds(folder) ? [{ ...composer, file, folder }] : [];
    });
  });
}

/** Before version 3, only a window's own database says which chats belong to it. */
function claimsOf({ storage, folder }: Workspace, search: Search): [id: string, folder: string][] {
  return listingOf(search, path.join(storage, 'state.vscdb'), composersOfWorkspace).map((id) => [id, folder]);
}

export function locateTranscripts(search: Search): Found[] {
  const projects = pathsIn(path.join(homeDir(), '.cursor', 'projects')).filter((project) =>
    `${slugOf(path.basename(project))}-`.startsWith(`${slugOf(search.root)}-`),
  );
  return projects.flatMap((project) => {
    const transcripts = path.join(project, 'agent-transcripts');
    const files = [transcripts, ...pathsIn(transcripts)].flatMap((folder) => search.recentIn(folder));
    const slug = slugOf(path.basename(project));
    const stated = stringOf(dig(readText(path.join(project, '.workspace-trusted')), 'workspacePath'));
    const folder = files.length > 0 && (stated || search.findFolder((one) => slugOf(one) === slug));
    if (!folder || !search.holds(folder)) return [];
    return search.each(files, (file) => {
      const subagents = jsonlIn(path.join(transcripts, stemOf(file), 'subagents'));
      return isOfNamesake(file, slug, search) ? [] : [foundIn(file, stemOf(file), folder, subagents)];
    });
  });
}

function slugOf(folder: string): string {
  return (folder.toLowerCase().match(/[a-z0-9]+/g) ?? []).join('-');
}

/** `shop/web` and `shop-web` have the same slug. The files that a session works on tell them apart. */
function isOfNamesake(file: string, slug: string, search: Search): boolean {
  const paths: string[] = [];
  for (const { message } of readFirstLines(file))
    for (const { input } of blocksOf(dig(message, 'content')))
      paths.push(stringOf(dig(input, 'path') ?? dig(input, 'working_directory')));
  const alike = paths.filter((one) => `${slugOf(one)}-`.startsWith(`${slug}-`));
  return alike.length > 0 && !alike.some((one) => search.holds(one));
}
