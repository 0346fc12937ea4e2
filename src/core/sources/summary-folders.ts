import fs from 'node:fs';
import path from 'node:path';
import { isGit, type Project, privateStore, STORE } from '../../base/project/project';
import { sumBy } from '../../base/util/collections';
import { listFolder, readJson, tryGet } from '../../base/util/files';

/* What a hook may know of summaries without reading any. */

export function listSummaryFolders(project: Project): string[] {
  const stores = [path.join(project.root, STORE), ...(isGit(project) ? [privateStore(project)] : [])];
  return stores.map((store) => path.join(store, 'commits'));
}

/** Counts the files of these folders, and of the months in them. */
export function countSummaryFiles(project: Project): number {
  const isEntry = (name: string): boolean => name.endsWith('.md');
  const countIn = (month: string): number => tryGet(() => fs.readdirSync(month).filter(isEntry).length) ?? 0;
  return sumBy(listSummaryFolders(project), (folder) =>
    sumBy(listFolder(folder), (name) => (isEntry(name) ? 1 : countIn(path.join(folder, name)))),
  );
}

export const misfiledList = (project: Project): string => path.join(project.stateDir, 'misfiled.json');

/** The files among the summaries that were last seen to be of another kind, and so are indexed with the notes. */
export function listMisfiled(project: Project): string[] {
  return readJson<string[]>(misfiledList(project)) ?? [];
}
