import path from 'node:path';
import type { Project } from '../../base/project/project';
import { cleanScope, cleanText } from '../../base/redact/project';
import { unique } from '../../base/util/collections';
import { tryStat } from '../../base/util/files';
import { type Entry, isCatchAll, isWisdom } from '../../core/entries/entry';
import { formatDocument } from '../../core/entries/frontmatter';
import { portableId } from '../../core/entries/id';
import type { ScopeLists } from '../../core/entries/scope-keys';
import { slugify } from '../../core/store/names';
import { findMatchablePart } from '../../core/store/scope';
import { createRelinker, DROP_LINKS } from '../export/links';

/** A scope that means something in every project, in place of the entry's own. */
export type Rescope = Partial<Pick<Entry, 'paths' | 'when' | 'commands' | 'always'>>;

export interface PortableEntry {
  id: string;
  title: string;
  /** Where it goes in a pack that does not have it yet. */
  path: string;
  text: string;
  /** The items of `paths` and `symbols` that meant something only here. */
  dropped: string[];
  isScoped: boolean;
}

/** A path with a folder, as prose and code write it. Not the tail of a URL or of a longer path. */
const PATH_IN_TEXT = /(?<![\w./:@~-])(?:\.\/)?((?:[\w.@-]+\/)+[\w.@-]*\w)(?:::[\w.#]*\w|:\d+(?:-\d+)?)?/g;

/**
 * Rewrites an entry so that another project can use it. Keys are copied by name, so nothing about this
 * project's commits, sessions or code is included. `supersedes` are the ids that the pack knows.
 */
export function generalise(
  project: Project,
  entry: Entry,
  body: string,
  supersedes: string[],
  rescope: Rescope,
): PortableEntry {
  const isOurs = (file: string): boolean => tryStat(path.join(project.root, file))?.isFile() === true;
  const withFiles = (text: string, replace: (match: string, file: string) => string): string =>
    cleanText(project, text).replace(PATH_IN_TEXT, (match, file: string) =>
      isOurs(file) ? replace(match, file) : match,
    );
  const clean = (text: string): string =>
    withFiles(text, (match, file) => match.slice(match.indexOf(file) + file.lastIndexOf('/') + 1));
  const secretless = (text: string): string => cleanScope(project, text);
  const pathless = (text: string): string => withFiles(text, () => '[redacted path]');

  const paths = rescope.paths ?? unique(entry.paths.flatMap(portableGlob));
  const scope: Omit<ScopeLists, 'symbols'> = {
    paths: paths.some((glob) => !glob.startsWith('!')) ? paths : [],
    commands: (rescope.commands ?? entry.commands.filter((line) => clean(line) === line)).map(secretless),
    // No output elsewhere will hold this project's path, so the longest stretch without one is kept.
    errors: entry.errors.map((error) => findMatchablePart(project, pathless(error))).filter(Boolean),
    when: (rescope.when ?? entry.when).map(secretless),
    forbid: entry.forbid.map(secretless),
    whenCommand: entry.whenCommand.map(secretless),
    forbidCommand: entry.forbidCommand.map(secretless),
  };
  const always = rescope.always || entry.always || undefined;
  const title = clean(entry.title);
  const id = portableId(entry);
  const data = {
    id,
    kind: entry.kind,
    title,
    description: clean(entry.description),
    ...scope,
    always,
    block: entry.block && scope.forbid.length + scope.forbidCommand.length > 0 ? true : undefined,
    examples: entry.examples && {
      match: entry.examples.match?.map(clean),
      pass: entry.examples.pass?.map(clean),
    },
    language: entry.languages,
    tags: entry.tags.map(clean),
    keywords: entry.keywords.map(clean),
    entities: entry.entities.map(clean),
    supersedes,
    created: entry.created,
  };
  const folder = isWisdom(entry.kind) ? 'wisdom' : `${entry.kind}s`;
  return {
    id,
    title,
    path: `${folder}/${slugify(title) || entry.kind}-${slugify(id)}.md`,
    text: formatDocument(data, clean(createRelinker(body, DROP_LINKS)(body))),
    dropped: [
      ...entry.paths.filter((glob) => !scope.paths.includes(glob) && !isCatchAll(glob)),
      ...entry.symbols,
    ],
    isScoped: Boolean(always) || Object.values(scope).some((items) => items.length > 0),
  };
}

/** Strips this project's folders from a glob: `db/*.sql` becomes `*.sql`, and `db/**` is dropped. */
function portableGlob(glob: string): string[] {
  if (isCatchAll(glob)) return [];
  if (!/^!?(?:\*\*\/)*[^/]+$/.test(glob)) return /^[^!].*\/(\*+\.[^/*]+)$/.exec(glob)?.slice(1, 2) ?? [];
  return [glob];
}
