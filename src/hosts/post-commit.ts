import fs from 'node:fs';
import path from 'node:path';
import { findOffSwitch, sharesWithNextCommit } from '../base/config/quick-read';
import { resolveCommit } from '../base/git/commits';
import { uncommittedFiles } from '../base/git/work-tree';
import { noteSuccess } from '../base/project/health';
import { findProject, type GitProject, isGit, isOptedIn, STORE } from '../base/project/project';
import { attempt, safeName, sleep } from '../base/util/files';
import { noteSighting, sessionsFolder } from '../core/capture/hook-state';
import { learnInBackground, noteLearningDue } from '../core/capture/learning-due';
import { findConflictedFiles } from '../core/store/conflicts';
import { failOpen, loadIndexerAndCapture, writeStdout } from './runtime';

/** When an agent commits, its transcript is not complete yet, and its own hook is about to capture. */
const AGENT_DELAY_MS = 1_000;

/** Finds this shell's session. Codex and Copilot CLI give a subagent's shell an id that no hook has noted. */
function findCommitter(project: GitProject): string | undefined {
  const { CLAUDE_CODE_SESSION_ID, CODEX_THREAD_ID, COPILOT_AGENT_SESSION_ID } = process.env;
  const isNoted = (id?: string): unknown =>
    id && fs.existsSync(path.join(sessionsFolder(project), safeName(id)));
  return [CODEX_THREAD_ID, COPILOT_AGENT_SESSION_ID].find(isNoted) ?? (CLAUDE_CODE_SESSION_ID || undefined);
}

/** Whether git's pre-commit hook may stage the store. */
function mayStage(project: GitProject): boolean {
  return (
    sharesWithNextCommit(project) &&
    findConflictedFiles(project.root, uncommittedFiles(project.root, STORE)).length === 0
  );
}

// git's post-commit hook runs this in the background with the new hash. Its pre-commit hook asks `may-stage`.
attempt(() => {
  const project = findProject(process.cwd());
  if (!project || !isGit(project) || !isOptedIn(project) || findOffSwitch(project)) return;
  if (process.argv[2] === 'may-stage') return writeStdout(mayStage(project) ? 'yes' : 'no');
  failOpen(project, 'post-commit', () => {
    const sha = /^[0-9a-f]{40,64}$/.exec(process.argv[2] ?? '')?.[0] ?? resolveCommit(project.root, 'HEAD');
    const session = findCommitter(project);
    if (sha) noteSighting(project, { sha, session });
    if (session || process.env.GEMINI_CLI) sleep(AGENT_DELAY_MS);
    if (!isOptedIn(project)) return;
    loadIndexerAndCapture().captureNew(project, loadIndexerAndCapture().CAPTURE_LISTENERS);
    loadIndexerAndCapture().openIndexWithoutWaiting(project);
    // This is the only chance to learn from an agent that runs none of heed's hooks.
    noteLearningDue(project);
    learnInBackground(project);
    noteSuccess(project, 'post-commit');
  });
});
