import { parsePatch, type StructuredPatch } from 'diff';
import { literalPath, splitFields, tryGit } from './run';

/** A line that a commit added, without its line end. */
export interface AddedLine {
  number: number;
  text: string;
}

export interface FileStat {
  file: string;
  renamedFrom?: string;
  /** Undefined for a binary file. */
  added?: number;
  isDeleted: boolean;
  isLink: boolean;
  /** The hashes of its two versions; all zeros for one that git has not stored. */
  blobs: { before: string; after: string };
}

/** Compares a commit with its first parent. A change of line ends alone adds no line. */
const DIFF = ['diff-tree', '--root', '-r', '-M', '--diff-merges=first-parent', '--ignore-cr-at-eol'];

/** What a commit did to each file. Submodules are left out. */
export function readFileStats(root: string, sha: string): FileStat[] {
  return parseStats(tryGit(root, [...DIFF, '--no-commit-id', '--raw', '--numstat', '-z', sha]));
}

/** Reads the output of `--raw --numstat -z`. */
export function parseStats(output: string | undefined): FileStat[] {
  const rest = splitFields(output).reverse();
  const stats = new Map<string, FileStat>();
  for (let field = rest.pop(); field !== undefined; field = rest.pop()) {
    const [, modes, before = '', after = '', status = ''] = /^:(\d+ \d+) (\w+) (\w+) (\w)/.exec(field) ?? [];
    const [, added = '', name] = /^(\d+|-)\t\S+\t(.*)/s.exec(field) ?? [];
    const renamedFrom = status === 'R' || name === '' ? rest.pop() : undefined;
    const file = name || (rest.pop() ?? '');
    const stat = stats.get(file);
    if (modes && !modes.includes('160000'))
      stats.set(file, {
        file,
        renamedFrom,
        added: 0,
        isDeleted: status === 'D',
        isLink: modes.endsWith('120000'),
        blobs: { before, after },
      });
    else if (stat) stat.added = added === '-' ? undefined : Number(added);
  }
  return [...stats.values()];
}

/** Windows allows a command line 32,767 characters. */
const MAX_PATHSPEC_CHARS = 28_000;

/** Names these files to git, or all files if they do not fit a command line. */
export function toPathspecs(files: string[]): string[] {
  const named = files.map(literalPath);
  return named.join('" "').length > MAX_PATHSPEC_CHARS ? [] : named;
}

/** The lines that a commit removed from each file and added to it, with their signs. A rename counts as both. */
export function readChangedTexts(
  root: string,
  sha: string,
  files: string[],
): Map<string, { removed: string; added: string }> {
  const args = ['diff-tree', '--root', '-p', '-U0', '--no-commit-id', '--diff-merges=first-parent', sha];
  const patches = parsePatch(tryGit(root, [...args, '--', ...toPathspecs(files)]) ?? '');
  return new Map(
    patches.map((patch) => {
      const { file, from } = toFilePatch(patch);
      const lines = patch.hunks.flatMap((hunk) => hunk.lines);
      const side = (sign: string): string => lines.filter((line) => line.startsWith(sign)).join('\n');
      return [file || from, { removed: side('-'), added: side('+') }];
    }),
  );
}

/** Returns the added lines by commit, then by file. To follow a rename, `files` must hold both names. */
export function readAddedLines(
  root: string,
  shas: string[],
  files: string[],
): Map<string, Map<string, AddedLine[]>> {
  if (shas.length === 0 || files.length === 0) return new Map();
  const args = [...DIFF, '--stdin', '-p', '-U0', '--', ...toPathspecs(files)];
  const wanted = new Set(files);
  return new Map(
    Array.from(parsePatches(tryGit(root, args, `${shas.join('\n')}\n`) ?? ''), ([sha, patches]) => [
      sha,
      new Map(patches.filter(({ file }) => wanted.has(file)).map(({ file, added }) => [file, added])),
    ]),
  );
}

export interface FilePatch {
  file: string;
  /** Its name before; empty if it is new. */
  from: string;
  added: AddedLine[];
}

/** Parses unified diffs, keyed by the commit hash on the line above each, or by `''` if there is none. */
export function parsePatches(output: string): Map<string, FilePatch[]> {
  const parts = ['', ...output.split(/(?<=^|\n)([0-9a-f]{40,64})\n/)];
  const byCommit = new Map<string, FilePatch[]>();
  for (let i = 0; i < parts.length; i += 2) {
    const patches = parsePatch(parts[i + 1] ?? '').filter(({ hunks }) => hunks.length > 0);
    byCommit.set(parts[i] ?? '', patches.map(toFilePatch));
  }
  return byCommit;
}

function toFilePatch({ oldFileName, newFileName, hunks }: StructuredPatch): FilePatch {
  const [from = '', to] = [oldFileName, newFileName].map((name) =>
    name === '/dev/null' ? '' : name?.slice(2),
  );
  const added = hunks.flatMap(({ newStart, lines }) =>
    lines
      .filter((line) => /^[+ ]/.test(line))
      .flatMap((line, i) =>
        line.startsWith('+') ? { number: newStart + i, text: line.slice(1).replace(/^\ufeff|\r$/g, '') } : [],
      ),
  );
  return { file: to || from, from, added };
}
