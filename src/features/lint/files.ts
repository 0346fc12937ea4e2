import { filterIgnored } from '../../base/git/files';
import { isGit, type Project, STORE } from '../../base/project/project';
import { addTo } from '../../base/util/collections';
import { compileGlob } from '../../core/scope/compile';
import { listPathPrefixes } from '../../core/scope/rules';
import { FileHistory } from '../../core/staleness/file-history';
import { WorkTree } from '../../core/store/tree';

/** Limits the lookups that need a pass over all the files, or a git process. */
const MAX_LOOKUPS = 200;

/** The work tree's files, cached for thousands of queries in a row. */
export class WorkTreeFiles {
  readonly tree: WorkTree;
  private readonly matches = new Map<string, Set<string>>();
  private readonly overlaps = new Map<string, boolean>();
  private byFolder?: Map<string, string[]>;
  private history?: FileHistory;
  private lookups = 0;

  constructor(private readonly project: Project) {
    this.tree = new WorkTree(project);
  }

  /** The files that match a glob, of those that git tracks or would add. */
  findMatching(glob: string): Set<string> {
    const known = this.matches.get(glob);
    if (known) return known;
    const found = compileGlob(glob).flatMap(({ folder, holds, regExp }) => {
      const pattern = new RegExp(regExp);
      return this.listUnder(folder).filter((file) => file.includes(holds) && pattern.test(file));
    });
    this.matches.set(glob, new Set(found));
    return this.findMatching(glob);
  }

  globsOverlap(a: string, b: string): boolean {
    const key = `${a}\0${b}`;
    if (!this.overlaps.has(key)) {
      const [ours, theirs] = [this.findMatching(a), this.findMatching(b)];
      const [few, many] = ours.size < theirs.size ? [ours, theirs] : [theirs, ours];
      const isShared = [...few].some((file) => many.has(file));
      this.overlaps.set(key, isShared);
    }
    return this.overlaps.get(key) === true;
  }

  /** Ignored files such as build output and `.env` are not in a fresh clone, but an entry may name them. */
  isIgnored(place: string): boolean {
    const name = place.replace(/^\.?\/|\/$/g, '').replace(/\*+/g, 'x');
    if (!isGit(this.project) || !this.mayLookUp()) return false;
    return filterIgnored(this.project.root, [name, `${name}/x`]).length > 0;
  }

  /** The new name of a missing file, according to git. */
  findRenamed(missing: string): string | undefined {
    this.history ??= new FileHistory(this.project);
    const { file } = this.history.trace(missing);
    return file !== missing && this.tree.exists(file) ? file : undefined;
  }

  suggestPath(missing: string): string | undefined {
    const place = this.mayLookUp() ? this.tree.suggestPath(missing) : undefined;
    return place?.startsWith(`${STORE}/`) ? undefined : place;
  }

  private mayLookUp(): boolean {
    return this.lookups++ < MAX_LOOKUPS;
  }

  private listUnder(folder: string): string[] {
    if (!this.byFolder) {
      this.byFolder = new Map();
      for (const file of this.tree.files())
        for (const above of listPathPrefixes(file)) addTo(this.byFolder, above, file);
    }
    return this.byFolder.get(folder) ?? [];
  }
}
