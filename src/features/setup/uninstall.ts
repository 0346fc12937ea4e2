import fs from 'node:fs';
import path from 'node:path';
import { configFiles } from '../../base/config/settings';
import { trackedFiles } from '../../base/git/files';
import { findRefusedPaths } from '../../base/git/guard';
import { tryGit } from '../../base/git/run';
import { isCommitted } from '../../base/git/work-tree';
import {
  clonePath,
  type GitProject,
  hasStore,
  privateStore,
  STORE,
  uninstalledMarker,
} from '../../base/project/project';
import {
  isRealFolder,
  removeEmptyFolder,
  removeFolderHoldingOnly,
  removeOwnPath,
  tryRemoveOwnPath,
} from '../../base/project/remove';
import { listFolder, pathInside, readText, writeAtomic } from '../../base/util/files';
import { ATTRIBUTES, ATTRIBUTES_FILE } from '../../core/store/attributes';
import { removeSearchIndexes } from '../search/folders';
import { stopFollowingRewrites } from '../transcripts/rewrites';
import { disconnectAgents } from './agents/connect';
import { removeBlocks } from './blocks';
import { planHook } from './git-hook';
import { FIRST_CONFIG, gitConfigFile } from './init';
import { CALLERS, GIT_HOOKS, launcherFile } from './launcher';
import { createReporter, type Reporter, type SetUpResult } from './result';

/** Undoes `init`. Entries, drafts and kept transcripts stay. */
export function uninstall(project: GitProject): SetUpResult {
  const result: SetUpResult = { changes: [], warnings: [] };
  const reporter = createReporter(project, result);
  const main = findMainWorktree(project);
  const mayChange = (file: string): boolean => !main || pathInside(project.root, file) !== undefined;
  disconnectAgents(project, reporter, mayChange);
  removeHookLines(project, reporter, mayChange);
  if (main) removeUnusedStore(project, reporter);
  else uninstallFromClone(project, reporter);

  const changed = new Set(result.changes.map(({ file }) => file));
  const tracked = trackedFiles(project.root).filter((file) => changed.has(file));
  const notices = [
    tracked.length > 0 &&
      `git tracks ${tracked.join(', ')}. Committing that change takes heed's lines from your teammates too; \`git restore\` undoes it.`,
    main &&
      `This is a linked worktree, so what all worktrees share stays, and heed is still on. To turn it off in all of them, run \`heed uninstall\` in ${main}.`,
  ];
  return { ...result, notices: notices.filter((notice) => typeof notice === 'string') };
}

/** Names the main worktree. Undefined if this is it, or if the clone is bare and so has none. */
function findMainWorktree({ root, git }: GitProject): string | undefined {
  if (git.dir === git.commonDir || tryGit(root, ['config', '--type=bool', 'core.bare'])?.trim() === 'true')
    return undefined;
  return path.basename(git.commonDir) === '.git' ? path.dirname(git.commonDir) : 'the main worktree';
}

function uninstallFromClone(project: GitProject, reporter: Reporter): void {
  const { note } = reporter;
  for (const file of CALLERS.map((caller) => launcherFile(project, caller)))
    if (tryRemoveOwnPath(project, file)) note(file, 'removed');
  if (stopFollowingRewrites(project.root)) note(gitConfigFile(project), "removed heed's notes.rewriteRef");
  for (const name of ['since', 'sessions', 'transcripts', 'worktrees'])
    removeOwnPath(project, clonePath(project, name));
  removeSearchIndexes(project);
  for (const folder of [path.join(privateStore(project), 'patterns'), privateStore(project)])
    removeEmptyFolder(folder);
  removeUnusedStore(project, reporter);

  // A linked worktree may have a store although this one has none.
  const hasLinked = listFolder(path.join(project.git.commonDir, 'worktrees')).length > 0;
  if ((hasStore(project) || hasLinked) && !fs.existsSync(uninstalledMarker(project))) {
    writeAtomic(uninstalledMarker(project), '');
    const kept = [path.join(project.root, STORE), privateStore(project)].find((store) =>
      fs.existsSync(store),
    );
    if (kept) note(kept, 'kept; in this clone heed now only advises from it');
  }
  removeEmptyFolder(clonePath(project));
}

function removeHookLines(
  project: GitProject,
  { note }: Reporter,
  mayChange: (file: string) => boolean,
): void {
  const others = GIT_HOOKS.map((hook) => planHook(project, hook)).flatMap(({ script, lefthookLocal }) =>
    [script, lefthookLocal].filter((file) => file !== undefined),
  );
  for (const file of removeBlocks(project, others, mayChange))
    note(file, fs.existsSync(file) ? "removed heed's lines" : 'removed');
}

function removeUnusedStore(project: GitProject, { note }: Reporter): void {
  const store = path.join(project.root, STORE);
  if (!isRealFolder(store)) return;
  const contents = listFolder(store).map((name) => path.join(store, name));
  if (findRefusedPaths(project, contents).size > 0) return;
  removeEmptyFolder(path.join(store, 'patterns'));
  const ownFiles = readText(path.join(project.root, ATTRIBUTES_FILE)) === ATTRIBUTES ? 2 : 1;
  if (
    listFolder(store).length === ownFiles &&
    readText(configFiles(project).project) === FIRST_CONFIG &&
    !isCommitted(project.root, `${STORE}/config.json`)
  ) {
    removeFolderHoldingOnly(/^(?:config\.json|\.gitattributes)$/, store);
    note(store, 'removed; it held no entries');
  }
}
