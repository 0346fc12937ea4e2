import fs from 'node:fs';
import path from 'node:path';
import { isGit, type Project, privateStore, STORE } from '../../base/project/project';
import { sumBy } from '../../base/util/collections';
import { attempt, listFolder, readJson, readStamp, tryGet, writeJson } from '../../base/util/files';

/* What a hook may know of summaries without reading any. */

export function listSummaryFolders(project: Project): string[] {
  const stores = [path.join(project.root, STORE), ...(isGit(project) ? [privateStore(project)] : [])];
  return stores.map((store) => path.join(store, 'commits'));
}

type MonthCounts = Record<string, [stamp: number, count: number]>;

/** Counts the files of these folders, and of the months in them. A month is listed again only once it has changed. */
export function countSummaryFiles(project: Project): number {
  const file = path.join(project.stateDir, 'summary-counts.json');
  const known = readJson<MonthCounts>(file) ?? {};
  const counts: MonthCounts = {};
  const isEntry = (name: string): boolean => name.endsWith('.md');
  const countIn = (month: string): number => {
    const stamp = readStamp(month);
    const [lastStamp, lastCount] = Array.isArray(known[month]) ? known[month] : [];
    const count =
      (stamp === lastStamp && lastCount) || (tryGet(() => fs.readdirSync(month).filter(isEntry).length) ?? 0);
    counts[month] = [stamp, count];
    return count;
  };
  const total = sumBy(listSummaryFolders(project), (folder) =>
    sumBy(listFolder(folder), (name) => (isEntry(name) ? 1 : countIn(path.join(folder, name)))),
  );
  if (JSON.stringify(counts) !== JSON.stringify(known)) attempt(() => writeJson(file, counts));
  return total;
}

export const misfiledList = (project: Project): string => path.join(project.stateDir, 'misfiled.json');

/** The files among the summaries that were last seen to be of another kind, and so are indexed with the notes. */
export function listMisfiled(project: Project): string[] {
  return readJson<string[]>(misfiledList(project)) ?? [];
}
