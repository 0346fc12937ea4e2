import path from 'node:path';
import { findOffSwitch } from '../base/config/quick-read';
import { noteFailure, noteSuccess } from '../base/project/health';
import { findProject, isGit, isOptedIn } from '../base/project/project';
import { redactSecrets } from '../base/redact/redact';
import { withHookDeadline } from '../base/util/deadline';
import { explainError } from '../base/util/errors';
import { attempt } from '../base/util/files';
import { addTrailers } from '../features/trailers/trailers';

/** The person is waiting for their commit, which goes ahead without trailers after this. */
const DEADLINE_MS = 3_000;

// git's commit-msg hook runs this with the message's file. It is a bundle of its own, which no agent's hook loads.
attempt(() => {
  const project = findProject(process.cwd());
  const file = process.argv[2];
  if (!file || !project || !isGit(project) || !isOptedIn(project) || findOffSwitch(project)) return;
  try {
    withHookDeadline(DEADLINE_MS, () => addTrailers(project, path.resolve(file)));
    noteSuccess(project, 'commit-msg');
  } catch (error) {
    noteFailure(project, 'commit-msg', redactSecrets(explainError(error)));
  }
});
