import path from 'node:path';
import { git, tryGit } from '../../base/git/run';
import { tryStat } from '../../base/util/files';

/** The commit that wrote a line, and the file and number that the line had there. */
export interface LineOrigin {
  sha: string;
  file: string;
  number: number;
}

/** Where forges look for the commits that only reformat. */
const USUAL_IGNORED = '.git-blame-ignore-revs';

/** Maps each committed line's number to its origin. Without `at`, the numbers are the work tree's. */
export function blameFile(root: string, file: string, at?: string): Map<number, LineOrigin> {
  const flags = ['--incremental', '--no-textconv', ...chooseIgnoredCommits(root)];
  const output = git(root, [
    '-c',
    'core.quotePath=false',
    'blame',
    ...flags,
    ...(at ? [at] : []),
    '--',
    file,
  ]);
  const origins = new Map<number, LineOrigin>();
  const runs = output.matchAll(
    /(?<=^|\n)([0-9a-f]{40,64}) (\d+) (\d+) (\d+)\n(?:[^\n]*\n)*?filename ([^\n]*)/g,
  );
  for (const [, sha = '', from, to, count, name = ''] of runs) {
    if (/^0+$/.test(sha)) continue;
    const oldName = name.replace(/^"(.*)"$/, (_, quoted: string) => quoted.replace(/\\(["\\])/g, '$1'));
    for (let i = 0; i < Number(count); i++)
      origins.set(Number(to) + i, { sha, file: oldName, number: Number(from) + i });
  }
  return origins;
}

/** git fails if its setting names a missing file, as a global one does in most repositories. */
function chooseIgnoredCommits(root: string): string[] {
  const named = tryGit(root, ['config', '--type=path', '--get-all', 'blame.ignoreRevsFile'])?.match(/.+/g);
  const files = (named ?? [USUAL_IGNORED]).filter((file) => tryStat(path.resolve(root, file))?.isFile());
  return ['--no-ignore-revs-file', ...files.map((file) => `--ignore-revs-file=${file}`)];
}
