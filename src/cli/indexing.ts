import type { Project } from '../base/project/project';
import type { Index } from '../core/index/reader';
import { refreshIndex } from '../core/index/refresh';
import { followEdits } from '../core/store/copies';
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
