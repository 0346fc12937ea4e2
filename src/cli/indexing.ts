import { refreshIndex } from '../indexer/refresh';
import type { Index } from '../search/index-reader';
import type { Project } from '../state/project';
import { followEdits } from '../store/copies';
import { progressReporter } from './shared';

/** An index of the sources as they are now, with progress shown while it is built. */
export function indexOf(project: Project, rebuild = false): Index {
  followEdits(project);
  const report = progressReporter();
  return refreshIndex(project, {
    rebuild,
    onProgress: (done, total) => report('Indexing files', done, total),
  });
}
