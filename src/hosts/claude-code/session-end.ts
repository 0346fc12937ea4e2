import { findProject, isGit, isOptedIn } from '../../base/project/project';
import { attempt } from '../../base/util/files';
import { learnInBackground } from '../../core/capture/learning-due';
import { asObject, asString } from '../../core/transcripts/values';
import { readStdin } from '../runtime';

// The host gives this hook very little time and takes no answer, but a process that it detaches lives on.
attempt(() => {
  const project = findProject(asString(asObject(readStdin()).cwd) || process.cwd());
  if (project && isGit(project) && isOptedIn(project)) learnInBackground(project);
});
