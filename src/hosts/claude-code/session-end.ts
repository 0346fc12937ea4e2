import { learnInBackground } from '../../capture/learning-due';
import { attempt } from '../../state/files';
import { findProject, isGit, isOptedIn } from '../../state/project';
import { objectOf, stringOf } from '../../transcripts/values';
import { readStdin } from '../runtime';

// The host gives this hook very little time and takes no answer, but a process that it detaches lives on.
attempt(() => {
  const project = findProject(stringOf(objectOf(readStdin()).cwd) || process.cwd());
  if (project && isGit(project) && isOptedIn(project)) learnInBackground(project);
});
