import { posix as path } from 'node:path';
import type { Located } from '../language';
import type { Workspace } from '../workspace';

/** The compiler's search path is not known, so after the file's own folder the nearest match is taken. */
export function locateInclude(from: string, file: string, workspace: Workspace): Located {
  return workspace.first([path.join(path.dirname(file), from)]) ?? workspace.endingWith(from, file)[0];
}
