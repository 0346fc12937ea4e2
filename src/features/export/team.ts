import fs from 'node:fs';
import path from 'node:path';
import { filterIgnored } from '../../base/git/files';
import type { Project } from '../../base/project/project';
import { decodeText } from '../../base/util/decode';
import { pathInside, realPath } from '../../base/util/files';
import type { Problem } from '../../base/util/problem';
import { compareText } from '../../base/util/text';
import { type Entry, isInForce } from '../../core/entries/entry';
import { splitExported } from '../../core/entries/exported';
import { parseDocument } from '../../core/entries/frontmatter';
import { packFileName } from '../../core/entries/place';
import { SOURCE_NAMES, sourceTraits } from '../../core/entries/source-traits';
import type { EntryContent } from '../../core/index/content';
import { withDerivedStatus } from '../../core/index/derived-status';
import { digestEntry } from '../../core/index/exported-entries';
import type { Index } from '../../core/index/reader';
import { createCachedAnalyser } from '../../core/index/refresh';
import { type Discovery, discoverSources } from '../../core/sources/discover';
import { scanCommitLog } from '../../core/sources/log';
import type { SourceFile } from '../../core/sources/source-file';
import { scopeAfterMoves } from '../../core/staleness/citation';
import { CodeReader } from '../../core/staleness/reader';
import { checkStaleness } from '../../core/staleness/stale';
import { findGaps, findKeyTypos, refuseGaps } from './problems';

/** An entry that is ready to be exported. */
export interface TeamRule extends Pick<EntryContent, 'entry' | 'sections'> {
  /** Its file, by a name that is the same in every clone. */
  origin: string;
  /** The markdown after its frontmatter. */
  body: string;
  digest: string;
}

/** By default, only the sources that other agents do not read by themselves are exported. */
export const DEFAULT_SOURCES = ['store', 'folder', 'pack'];
/** These sources differ from clone to clone, or have no file. */
export const UNEXPORTED_SOURCES = SOURCE_NAMES.filter((source) => {
  const { isLocal, isInCommits } = sourceTraits({ source });
  return isLocal || isInCommits;
});

/** The files that every teammate has, or will have once they are committed. */
export function listTeamFiles(project: Project, { files, config }: Discovery): SourceFile[] {
  const { root, git } = project;
  const folders = config.folders.flatMap((one) => (one.personal ? [] : path.resolve(root, one.path)));
  const packs = config.packs.flatMap((pack) => (pack.personal ? [] : pack.name));
  const tracked = new Map(
    files.flatMap((file) => {
      const { source } = file.place;
      const real = realPath(file.path);
      const name = pathInside(root, real);
      const isPersonal =
        UNEXPORTED_SOURCES.includes(source) ||
        file.place.file.endsWith('CLAUDE.local.md') ||
        (git && pathInside(git.commonDir, real) !== undefined) ||
        (source === 'folder' && folders.every((folder) => pathInside(folder, file.path) === undefined));
      return name && !isPersonal ? [[file, name] as const] : [];
    }),
  );
  // git refuses the whole query if one path is inside a submodule.
  const asked = [...tracked.values()].filter((name) => !isInSubmodule(root, name));
  const ignored = new Set(git ? filterIgnored(root, asked) : []);
  return files.filter((file) => {
    const name = tracked.get(file);
    return file.place.pack ? packs.includes(file.place.pack.name) : name !== undefined && !ignored.has(name);
  });
}

function isInSubmodule(root: string, name: string): boolean {
  const folder = path.posix.dirname(name);
  return folder !== '.' && (fs.existsSync(path.join(root, folder, '.git')) || isInSubmodule(root, folder));
}

/**
 * Reads the team's current patterns and wisdom, most important first. The person's own sources, which could
 * supersede one, are left out so that every clone exports the same bytes.
 */
export function readTeamRules(
  project: Project,
  index: Index,
  sources: string[],
): { rules: TeamRule[]; problems: Problem[] } {
  const found = discoverSources(project);
  const packs = found.config.packs.filter(({ personal }) => !personal);
  refuseGaps(findGaps(found, { packs: sources.includes('pack') }));

  const problems: Problem[] = [];
  const analyse = createCachedAnalyser(project);
  const read = listTeamFiles(project, found)
    .filter(({ place }) => place.kind !== 'summary')
    .flatMap((file) => {
      const { content, problems: own = [] } = analyse(file) ?? {};
      if (sources.includes(file.place.source) && content?.entry.kind !== 'doc') problems.push(...own);
      return content ? [{ ...content, file }] : [];
    });
  const reader = new CodeReader(project.root);
  const rules = withDerivedStatus(read, scanCommitLog(project).load().retired, packs)
    // A checklist's line quotes a tool, and in a rule file it would read as the team's own rule.
    .filter(({ entry }) => sources.includes(entry.source) && isRule(entry) && !entry.line)
    .flatMap(({ entry, sections, file }): TeamRule[] => {
      const located = { ...entry, moved: index.find(entry.file)?.moved };
      if (checkStaleness(reader, located).gone) return [];
      const text = readOwnText(file.path);
      const { body } = parseDocument(text);
      const origin = file.place.pack ? packFileName(file.place.pack) : entry.file;
      problems.push(...findKeyTypos(origin, text));
      const digest = digestEntry({ entry, sections });
      return [{ entry: { ...entry, ...scopeAfterMoves(located) }, sections, origin, body, digest }];
    });
  rules.sort((a, b) => byImportance(a.entry, b.entry) || compareText(a.origin, b.origin));
  return { rules, problems };
}

/** A file's text, without what heed has exported into it. */
export function readOwnText(file: string): string {
  return splitExported(decodeText(fs.readFileSync(file)) ?? '').own;
}

/** A to-do is history, and in a rule file it would read as an order. */
export function isRule(entry: Entry): boolean {
  return isInForce(entry) && entry.kind !== 'todo';
}

/** Sorts `always` first, then the project's before a pack's, patterns before wisdom, newer wisdom first. */
export function byImportance(a: Entry, b: Entry): number {
  const rank = ({ always, pack, kind }: Entry): number =>
    Number(!always) * 4 + Number(Boolean(pack)) * 2 + Number(kind !== 'pattern');
  return rank(a) - rank(b) || (a.kind === 'pattern' ? 0 : compareText(b.created, a.created));
}
