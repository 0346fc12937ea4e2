import path from 'node:path';
import { attempt, listFolder, readText, writeAtomic } from '../util/files';
import { requireOwnProcess } from '../util/relayed';
import { clonePath, type GitProject } from './project';
import { tryRemoveOwnPath } from './remove';

/** Leaves a line that the next hook shows the person. A later one on the same topic replaces it. */
export function leaveNotice(project: GitProject, topic: string, text: string): void {
  attempt(() => writeAtomic(clonePath(project, 'notices', `${topic}.txt`), `heed: ${text}`));
}

/** Only the process that deletes a notice's file returns it, so each notice is shown once. */
export function takeNotices(project: GitProject): string[] {
  const folder = clonePath(project, 'notices');
  return listFolder(folder).flatMap((name) => {
    const text = name.endsWith('.txt') && readText(path.join(folder, name));
    return text && requireOwnProcess() && tryRemoveOwnPath(project, path.join(folder, name)) ? [text] : [];
  });
}
