import { ignoredAmong } from '../../base/git/files';
import { isGit, type Project, STORE } from '../../base/project/project';
import { addTo } from '../../base/util/collections';
import { compileGlob } from '../../core/scope/compile';
import { foldersOf } from '../../core/scope/rules';
import { History } from '../../core/staleness/history';
import { Tree } from '../../core/store/tree';

/** Each of these takes a pass over all the files, or a git process. */
const MAX_LOOKUPS = 200;

/** The work tree, for thousands of questions in a row. */
export class Files {
  readonly tree: Tree;
  private readonly matches = new Map<string, Set<string>>();
  private readonly overlaps = new Map<string, boolean>();
  private byFolder?: Map<string, string[]>;
  private history?: History;
  private lookups = 0;

  constructor(private readonly project: Project) {
    this.tree = new Tree(project);
  }

  /** The files that git knows, or would add, which a glob matches. */
  matching(glob: string): Set<string> {
    const known = this.matches.get(glob);
    if (known) return known;
    const found = compileGlob(glob).flatMap(({ folder, holds, regExp }) => {
      const pattern = new RegExp(regExp);
      return this.under(folder).filter((file) => file.includes(holds) && pattern.test(file));
    });
    this.matches.set(glob, new Set(found));
    return this.matching(glob);
  }

  overlap(a: string, b: string): boolean {
    const key = `${a}\0${b}`;
    if (!this.overlaps.has(key)) {
      const [ours, theirs] = [this.matching(a), this.matching(b)];
      const [few, many] = ours.size < theirs.size ? [ours, theirs] : [theirs, ours];
      this.overlaps.set(
        key,
        [...few].some((file) => many.has(file)),
      );
    }
    return this.overlaps.get(key) === true;
  }

  /** Build output and `.env` are not in a fresh clone, and may be named all the same. */
  isIgnored(place: string): boolean {
    const name = place.replace(/^\.?\/|\/$/g, '').replace(/\*+/g, 'x');
    return (
      isGit(this.project) &&
      this.mayLookUp() &&
      ignoredAmong(this.project.root, [name, `${name}/x`]).length > 0
    );
  }

  /** Where git says that a missing file went. */
  renamed(missing: string): string | undefined {
    this.history ??= new History(this.project);
    const { file } = this.history.trace(missing);
    return file !== missing && this.tree.exists(file) ? file : undefined;
  }

  likely(missing: string): string | undefined {
    const place = this.mayLookUp() ? this.tree.likely(missing) : undefined;
    return place?.startsWith(`${STORE}/`) ? undefined : place;
  }

  private mayLookUp(): boolean {
    return this.lookups++ < MAX_LOOKUPS;
  }

  private under(folder: string): string[] {
    if (!this.byFolder) {
      this.byFolder = new Map();
      for (const file of this.tree.files())
        for (const above of foldersOf(file)) addTo(this.byFolder, above, file);
    }
    return this.byFolder.get(folder) ?? [];
  }
}
