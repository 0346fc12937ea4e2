import path from 'node:path';
import { git, splitFields } from '../../base/git/run';
import type { GitProject } from '../../base/project/project';
import { sumBy } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { writeAtomic } from '../../base/util/files';
import { MAX_ENTRY_BYTES } from '../../core/sources/discover';

const MAX_FILES = 200_000;
const MAX_BYTES = 2 * 1024 ** 3;
const LINK = '120000';
/** These outrank the repository's own attributes, so git copies bytes and names no filter or driver. */
const ATTRIBUTES = '* -filter -text -eol -ident !working-tree-encoding !diff !merge\n';

/**
 * Writes a branch's files into an empty work tree, as plain files only. A link or a file that is too large for
 * heed becomes one zero byte: it exists for the entries that cite it, and has no text. git itself refuses a
 * name that leaves the tree or enters `.git`.
 */
export function checkOut({ root, git: { dir } }: GitProject, branch: string): void {
  const run = (args: string[], input?: string): string => git(root, [`--git-dir=${dir}`, ...args], input);
  writeAtomic(path.join(dir, 'info', 'attributes'), ATTRIBUTES);
  run(['config', 'core.bare', 'false']);
  run(['config', 'core.symlinks', 'false']);
  run(['symbolic-ref', 'HEAD', `refs/heads/${branch}`]);

  const files = splitFields(run(['ls-tree', '-r', '-l', '-z', 'HEAD'])).map((line) => {
    const tab = line.indexOf('\t');
    const [mode, , , size] = line.slice(0, tab).split(/ +/);
    const bytes = Number(size) || 0;
    return { name: line.slice(tab + 1), bytes, isBlanked: mode === LINK || bytes > MAX_ENTRY_BYTES };
  });
  // A name that is not UTF-8 cannot be given back to git, so such a file is written whatever its size.
  const written = files.filter(({ name, isBlanked }) => !isBlanked || name.includes('\ufffd'));
  if (files.length > MAX_FILES || sumBy(written, ({ bytes }) => bytes) > MAX_BYTES)
    throw new HeedError(
      'too-large',
      'Its default branch has more than 200,000 files, or 2 GB of small ones.',
    );

  const blank = run(['hash-object', '-w', '--stdin'], '\0').trim();
  const changes = files.flatMap(({ name, isBlanked }) => {
    if (isTooLong(name)) return `0 ${blank}\t${name}\0`;
    return isBlanked ? `100644 ${blank}\t${name}\0` : [];
  });
  run(['read-tree', 'HEAD']);
  run(['update-index', '-z', '--index-info'], changes.join(''));
  run(['checkout-index', '--all', '--index', '--force']);
  run(['read-tree', '--reset', 'HEAD']);
}

/** A file whose name the disk would refuse is left out, so that it does not cost the whole project. */
function isTooLong(name: string): boolean {
  return Buffer.byteLength(name) > 700 || name.split('/').some((part) => Buffer.byteLength(part) > 255);
}
