import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Api } from '../../api/api';
import { git } from '../../base/git/run';
import { STORE } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { attempt } from '../../base/util/files';
import { clip } from '../../base/util/text';
import type { RecordResult } from '../../core/store/record';
import { toProject } from '../mirror/state';
import { checkOut } from './check-out';

interface Input {
  /** It holds a copy of the project's repository, which is thrown away afterwards. */
  folder: string;
  branch: string;
  entries: unknown[];
  keyName: string;
}

/** Records entries as `heed record` does, and commits those that it keeps on top of the branch. */
export function commitEntries({
  folder,
  branch,
  entries,
  keyName,
}: Input): RecordResult & { commit?: string } {
  // With nowhere to keep an index, heed builds it in memory and starts no work in the background.
  const project = { ...toProject(folder), stateDir: os.devNull };
  const { root } = project;
  checkOut(project, branch);
  if (!attempt(() => fs.mkdirSync(path.join(root, STORE), { recursive: true })))
    throw new HeedError('refused', `The project's ${STORE} is a link or a file. Make it a real folder.`);
  const result = new Api(project, { cwd: root, origin: 'agent' }).record({ entries });
  // The server has no `revise`, which the library's message recommends.
  for (const one of result.rejected)
    if (one.code === 'already-known') one.reason = one.reason.replace('Use revise', 'Use a pull request');
  const [first, ...others] = result.recorded;
  if (!first) return result;
  git(root, ['update-index', '--add', '--', ...result.recorded.map(({ file }) => file)]);
  const subject = `Add "${clip(first.title, 60)}"${others.length > 0 ? ` and ${others.length} more` : ''}`;
  const message = `${subject}\n\nProposed through heed serve, with the key "${keyName}".\n`;
  const identity = ['-c', 'user.name=heed serve', '-c', 'user.email=heed-serve@localhost'];
  const tree = git(root, ['write-tree']).trim();
  return { ...result, commit: git(root, [...identity, 'commit-tree', '-p', 'HEAD', tree], message).trim() };
}
