import { posix as path } from 'node:path';
import type { Located } from '../language';
import type { Workspace } from '../workspace';

/** `require_relative`, and `require` from a `lib/` folder or the root. */
export function locateRuby(from: string, file: string, workspace: Workspace): Located {
  const name = from.replace(/(?:\.rb)?$/, '.rb');
  if (from.startsWith('.')) return workspace.first([path.join(path.dirname(file), name)]);
  return workspace.endingWith(`lib/${name}`, file)[0] ?? workspace.first([name]);
}
