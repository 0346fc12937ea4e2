import { noteSighting } from '../capture/notice';
import { resolveCommit } from '../git/commits';
import { attempt, sleep } from '../state/files';
import { noteSuccess } from '../state/health';
import { findProject, isGit, isOptedIn } from '../state/project';
import { failOpen, heavy } from './runtime';

/** When an agent commits, its transcript is not complete yet, and its own hook is about to capture. */
const AGENT_DELAY_MS = 1_000;

// git's hook starts this in the background, with the hash of the new commit.
attempt(() => {
  const project = findProject(process.cwd());
  if (!project || !isGit(project) || !isOptedIn(project)) return;
  failOpen(project, 'post-commit', () => {
    const sha = /^[0-9a-f]{40,64}$/.exec(process.argv[2] ?? '')?.[0] ?? resolveCommit(project.root, 'HEAD');
    const session = process.env.CLAUDE_CODE_SESSION_ID || undefined;
    if (sha) noteSighting(project, { sha, session });
    if (session) sleep(AGENT_DELAY_MS);
    if (!isOptedIn(project)) return;
    heavy().captureNew(project);
    heavy().refreshIndexSoon(project);
    noteSuccess(project, 'post-commit');
  });
});
