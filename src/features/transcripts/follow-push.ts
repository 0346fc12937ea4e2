/* Sends kept transcripts after a `git push`. git's pre-push hook starts this in the background. */
import { loadSafeConfig } from '../../base/config/load';
import { findOffSwitch } from '../../base/config/quick-read';
import { git } from '../../base/git/run';
import { noteFailure, noteSuccess } from '../../base/project/health';
import { leaveNotice } from '../../base/project/notices';
import { clonePath, type GitProject, isOptedIn } from '../../base/project/project';
import { redactSecrets } from '../../base/redact/redact';
import { withHookDeadline } from '../../base/util/deadline';
import { errorMessage, OutOfTimeError } from '../../base/util/errors';
import { withLock } from '../../base/util/lock';
import { clip } from '../../base/util/text';
import { captureNew } from '../../core/capture/capture';
import type { CaptureListener } from '../../core/capture/listener';
import { keepQueuedTranscripts } from './keep';
import { findDefaultRemote, pushNotesOfPushed } from './sync';
import { readNotesTree } from './tree';

const LIMIT_MINUTES = 5;
const LIMIT_MS = LIMIT_MINUTES * 60_000;

/** Nobody is there to answer a question for a password. */
const NO_PROMPTS = { GIT_TERMINAL_PROMPT: '0', SSH_ASKPASS_REQUIRE: 'never', GCM_INTERACTIVE: 'never' };

/** A failure is left for `heed doctor` and the next session, and the next push tries again. */
export function followPush(project: GitProject, remote: string, listeners: CaptureListener[]): void {
  const { root } = project;
  if (!isOptedIn(project) || findOffSwitch(project)) return;
  try {
    // A push to a mirror or a deployment must not take the conversations along.
    if (loadSafeConfig(project).transcripts !== 'push' || remote !== findDefaultRemote(root)) return;
    // After `git commit && git push`, the commit may have neither its summary nor its note yet.
    captureNew(project, listeners);
    keepQueuedTranscripts(project);
    if (!readNotesTree(root).tip) return;
    Object.assign(process.env, NO_PROMPTS);
    const [fetchUrl, pushUrl = remote] = [[], ['--push']].map((flags) =>
      git(root, ['remote', 'get-url', ...flags, '--', remote]).trim(),
    );
    withLock(clonePath(project, 'push.lock'), LIMIT_MS, () =>
      withHookDeadline(LIMIT_MS, () => pushNotesOfPushed(project, pushUrl === fetchUrl ? remote : pushUrl)),
    );
    noteSuccess(project, 'pre-push');
  } catch (error) {
    const cause =
      error instanceof OutOfTimeError ? `It took over ${LIMIT_MINUTES} minutes.` : errorMessage(error);
    const message = clip(redactSecrets(`Transcripts did not reach ${remote}. ${cause}`), 500);
    noteFailure(project, 'pre-push', message);
    leaveNotice(project, 'push', message);
  }
}
