import fs from 'node:fs';
import path from 'node:path';
import { splitFields, tryGit } from '../../base/git/run';
import { isGit, type Project, STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { decisionRecordSource, type EntrySource, SOURCES } from './sources';

/** A source that is found by listing the work tree. `base` is its sub-project's folder, or empty. */
export interface NestedSource {
  source: EntrySource;
  base: string;
}

const MAY_BE_RECORD = /(?:^|\/)(?:adrs?|[^/]*decision[^/]*)\/.*\.md$/i;
const RECORDS =
  '(?:adrs?|(?:architect(?:ure|ural)[-_]|design[-_])decisions|(?:architecture[-_])?decision[-_](?:records|log))';
/** Outside the docs, a folder with such a name counts only if it holds numbered files. */
const RECORD_FILE = new RegExp(
  `^(?:(.+?)/)??((?:docs?|documentation|architecture)/(?:[^/]+/)*?(?:${RECORDS}|decisions)(?=/)|${RECORDS}(?=/(?:adr\\W?)?\\d)|(?<!/)decisions(?=/\\d))/`,
  'i',
);
/** Documents in these are someone else's, or test data. */
const FOREIGN_FOLDER =
  /(?:^|\/)(?:vendor|third[-_]party|_*fixtures_*|testdata|(?:[\w-]+-)?tests?|examples?|templates?)(?:\/|$)/;

/**
 * Rule files in sub-projects, rare sources, and decision records wherever they are.
 * git knows which folders are ignored, and lists the rest faster than a walk.
 */
export function findNestedSources(project: Project): NestedSource[] {
  const atRoot = SOURCES.filter(
    (source) => source.rare && fs.existsSync(path.join(project.root, source.path)),
  ).map((source) => ({ source, base: '' }));
  if (!isGit(project)) return atRoot;
  const sources = SOURCES.filter((source) => source.nests);
  // git would try each pathspec on every file, so one expression here is several times faster.
  const isNested = new RegExp(
    `/(?:${sources.map((source) => source.path.replaceAll('.', '\\.')).join('|')})(?:/|$)`,
  );
  const files = splitFields(
    tryGit(project.root, [
      'ls-files',
      '-z',
      '-co',
      '--exclude-standard',
      `--exclude=/${STORE}/`,
      '--',
      `:!${STORE}`,
    ]),
  ).filter((file) => isNested.test(file) || MAY_BE_RECORD.test(file));
  const nested = sources.flatMap((source) => {
    const bases = files.map((file) => file.slice(0, Math.max(0, `${file}/`.indexOf(`/${source.path}/`))));
    return unique(bases.filter(Boolean))
      .sort()
      .map((base) => ({ source, base }));
  });
  const isProject = ({ source, base }: NestedSource): boolean =>
    !/(?:^|\/)(?:\.|node_modules(?:\/|$))/.test(base) &&
    (source.kind === 'pattern' || !FOREIGN_FOLDER.test(base));
  return [...atRoot, ...nested, ...findRecordFolders(files)].filter(isProject);
}

function findRecordFolders(files: string[]): NestedSource[] {
  const folders = new Map<string, NestedSource>();
  for (const file of files.toSorted()) {
    const [folder, base = '', name] = RECORD_FILE.exec(file) ?? [];
    if (folder && name && !SOURCES.some((source) => folder.startsWith(`${source.path}/`)))
      folders.set(folder, { source: decisionRecordSource(name), base });
  }
  return [...folders.values()];
}
