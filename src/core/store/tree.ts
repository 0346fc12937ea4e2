import path from 'node:path';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { tryStat } from '../../base/util/files';
import { correctTypo } from '../../base/util/typos';
import { compileGlob } from '../scope/compile';
import { isGlob } from '../staleness/citation';
import { listProjectFiles } from '../staleness/file-history';
import { CodeReader } from '../staleness/reader';

/** The work tree, as one `record` or `revise` sees it. Its files are listed on first use. */
export class WorkTree extends CodeReader {
  private listed?: string[];

  constructor(readonly project: Project) {
    super(project.root);
  }

  isFile(file: string): boolean {
    return tryStat(path.join(this.root, file))?.isFile() === true;
  }

  findMatching(glob: string): string[] {
    const patterns = compileGlob(glob).map(({ regExp }) => new RegExp(regExp));
    return this.files().filter((file) => patterns.some((pattern) => pattern.test(file)) && this.exists(file));
  }

  /** The one file that an item of `paths` names, if it names one. */
  resolveFile(item: string): string | undefined {
    if (this.isFile(item)) return item;
    const [only, ...others] = item.includes('/') || isGlob(item) ? [] : this.findMatching(item);
    return others.length === 0 && only?.endsWith(`/${item}`) ? only : undefined;
  }

  /** The file or folder that a missing path is probably a typo for. */
  suggestPath(missing: string): string | undefined {
    const folders = this.files().flatMap((file) =>
      Array.from(file.matchAll(/\//g), ({ index }) => file.slice(0, index)),
    );
    const wanted = path.posix.parse(missing);
    const nearness = (place: string): number => {
      const { base, name, dir } = path.posix.parse(place);
      const isNear = base === wanted.base || name === wanted.name || correctTypo(wanted.base, [base]);
      if (!isNear) return 0;
      const isBeside = dir === wanted.dir || correctTypo(wanted.dir, [dir]) || dir.endsWith(`/${wanted.dir}`);
      return (base === wanted.base ? 2 : 1) + (isBeside ? 2 : 0);
    };
    return unique([...this.files(), ...folders])
      .map((place) => ({ place, score: nearness(place) }))
      .filter(({ place, score }) => score > 0 && this.exists(place))
      .sort((a, b) => b.score - a.score)[0]?.place;
  }

  files(): string[] {
    this.listed ??= listProjectFiles(this.project);
    return this.listed;
  }
}
