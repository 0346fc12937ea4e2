import { compileGlob } from '../../core/scope/compile';
import { matchesGlob } from '../../core/scope/rules';

/** Makes a test of whether a file is, or lies in, a file, folder or glob. */
export function createPathTest(path: string): (file: string) => boolean {
  const globs = compileGlob(path);
  return (file) => globs.some((glob) => matchesGlob(glob, file));
}
