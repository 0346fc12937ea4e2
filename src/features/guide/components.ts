/* Divides source files into components by their folders and sizes. No model takes part, so every clone gets the same. */
import path from 'node:path';
import { addTo, sumBy, unique } from '../../base/util/collections';

export interface SourceFile {
  file: string;
  lines: number;
}

export interface Component {
  folder: string;
  /** Globs for its files. They leave out new folders beside it, which then show as uncovered. */
  paths: string[];
  files: string[];
}

/** A folder of up to this many lines is one component, with all that is below it. */
const WHOLE_LINES = 3_000;
/** A smaller folder gets no doc of its own, and is described with its parent. */
const MIN_LINES = 600;

const countLines = (files: SourceFile[]): number => sumBy(files, ({ lines }) => lines);

/** `./*` would be read as any file at all, so a file at the root that has no extension is named. */
function globFor(folder: string, file: string): string {
  const extension = path.posix.extname(file);
  return folder === '.' && !extension ? `./${file}` : `${folder}/*${extension}`;
}

/** No small folder joins one that `isClosed`, since that one's doc cannot be rewritten. */
export function divideIntoComponents(
  files: SourceFile[],
  isClosed: (folder: string) => boolean,
  folder = '.',
): Component[] {
  const prefix = folder === '.' ? '' : `${folder}/`;
  const children = new Map<string, SourceFile[]>();
  const own: SourceFile[] = [];
  for (const one of files) {
    const end = one.file.indexOf('/', prefix.length);
    if (end < 0) own.push(one);
    else addTo(children, one.file.slice(0, end), one);
  }
  // The root's folders are the first thing that a reader sees, and a lone folder has the better name.
  const staysApart = folder === '.' || isClosed(folder) || (own.length === 0 && children.size === 1);
  const isWhole = countLines(files) <= WHOLE_LINES;
  const joined = [...children].filter(
    ([, below]) => !staysApart && (isWhole || countLines(below) < MIN_LINES),
  );
  for (const [child] of joined) children.delete(child);

  const held = [...own, ...joined.flatMap(([, below]) => below)].map(({ file }) => file);
  const paths = [
    ...unique(own.map(({ file }) => globFor(folder, file))),
    ...joined.map(([child]) => `${child}/**`),
  ];
  return [
    ...(held.length > 0 ? [{ folder, paths, files: held }] : []),
    ...[...children].flatMap(([child, below]) => divideIntoComponents(below, isClosed, child)),
  ];
}
