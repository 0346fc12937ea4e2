import { fields, tryGit } from '../git/run';
import { unique } from '../state/collections';
import { isGit, type Project } from '../state/project';
import { SOURCES, type Source } from './sources';

/** A source in a sub-project's folder. */
export interface Nested {
  source: Source;
  base: string;
}

/** Rule files in sub-projects. git knows which folders are ignored, and lists the rest faster than a walk. */
export function nestedSources(project: Project): Nested[] {
  if (!isGit(project)) return [];
  const sources = SOURCES.filter((source) => source.nests);
  const specs = sources.flatMap((source) => [`:(glob)*/**/${source.path}`, `:(glob)*/**/${source.path}/**`]);
  const files = fields(tryGit(project.root, ['ls-files', '-z', '-co', '--exclude-standard', '--', ...specs]));
  return sources.flatMap((source) => {
    const bases = files.map((file) => file.slice(0, Math.max(0, `${file}/`.indexOf(`/${source.path}/`))));
    const isProject = (base: string): boolean =>
      base !== '' && !/(?:^|\/)(?:\.|node_modules(?:\/|$))/.test(base);
    return unique(bases.filter(isProject))
      .sort()
      .map((base) => ({ source, base }));
  });
}
