/* Decides which docs are to be written: those that are missing, and the model's own that have gone stale. */
import path from 'node:path';
import { unique } from '../../base/util/collections';
import { isCatchAll, isCurrent } from '../../core/entries/entry';
import { deriveId } from '../../core/entries/id';
import { splitList } from '../../core/entries/yaml';
import { splitSymbol } from '../../core/staleness/citation';
import type { CodeReader } from '../../core/staleness/reader';
import { checkStaleness } from '../../core/staleness/stale';
import { compileFiles } from '../../core/triggers/compile';
import { holdsFile } from '../../core/triggers/matcher';
import { isUnder } from '../code/target';
import { foldersAbove } from '../code/workspace';
import { divideIntoComponents, type SourceFile } from './components';
import type { StoredDoc } from './docs';

export type Layer = 'Component' | 'Package' | 'Project';

/** A doc that is due. */
export interface Task {
  id: string;
  layer: Layer;
  folder: string;
  title: string;
  /** For a component: its globs and its files. With no files, the component is gone. */
  paths: string[];
  files: string[];
  /** For a package or the project: the docs of the layer below. */
  parts: StoredDoc[];
  old?: StoredDoc;
}

export interface GuideState {
  /** The folder that the work keeps to. */
  place: string;
  sources: SourceFile[];
  /** Every file of the project, source or not. */
  files: string[];
  docs: StoredDoc[];
  reader: CodeReader;
}

const MANIFEST =
  /(?:^|\/)(?:package\.json|Cargo\.toml|go\.mod|pyproject\.toml|setup\.py|pom\.xml|build\.gradle(?:\.kts)?|composer\.json|Package\.swift|[^/]+\.(?:csproj|gemspec))$/;

/** The same doc has the same id in every clone, so it is found again whatever a person has done to it. */
const docId = (layer: Layer, folder: string): string => deriveId('guide', layer, folder);

export const isStale = ({ reader }: GuideState, { entry }: StoredDoc): boolean =>
  checkStaleness(reader, entry).stale;

/** The folder in a title such as `Component: src/billing`. */
const readFolder = (layer: Layer, { entry }: StoredDoc): string | undefined =>
  entry.title.startsWith(`${layer}: `) ? entry.title.slice(layer.length + 2) : undefined;

function matchPaths(paths: string[]): (file: string) => boolean {
  const set = compileFiles(paths.filter((glob) => !isCatchAll(glob)));
  return (file) => Boolean(set && holdsFile(set, file));
}

/** The files that no doc covers. A doc that a person has retired goes on covering its files, to keep them out. */
function listUncovered({ sources, docs }: GuideState): Set<string> {
  const covering = docs.filter(({ entry, author }) => isCurrent(entry) || author === 'edited');
  const matchers = covering.map(({ entry }) => matchPaths(entry.paths));
  // The model's docs cite their neighbours too, and say what they cover in `paths` alone.
  const cited = new Set(
    covering.flatMap(({ author, entry }) =>
      author === 'other' ? entry.symbols.map((one) => splitSymbol(one)[0]) : [],
    ),
  );
  return new Set(
    sources
      .map(({ file }) => file)
      .filter((file) => !cited.has(file) && !matchers.some((matches) => matches(file))),
  );
}

export function planComponents(state: GuideState): Task[] {
  const { place, sources, docs } = state;
  const findDoc = (folder: string): StoredDoc | undefined => {
    const id = docId('Component', folder);
    return docs.find(({ entry }) => entry.id === id);
  };
  const isClosed = (folder: string): boolean => (findDoc(folder)?.author ?? 'model') !== 'model';
  const uncovered = listUncovered(state);
  // All the files are divided, and not just the uncovered, so that a run that was stopped goes on as planned.
  const components = new Map(divideIntoComponents(sources, isClosed).map((one) => [one.folder, one]));
  const existing = docs.flatMap((doc) => readFolder('Component', doc) ?? []);

  return unique([...components.keys(), ...existing]).flatMap((folder): Task[] => {
    if (isClosed(folder)) return [];
    const old = findDoc(folder);
    const kept = old && isCurrent(old.entry) ? old.entry.paths : [];
    const { paths: globs = [], files: held = [] } = components.get(folder) ?? {};
    // A file that no glob can name, as in a folder called `a,b`, would stay uncovered and cost a call at every run.
    const added = held.filter((file) => uncovered.has(file)).filter(matchPaths(globs.flatMap(splitList)));
    const covered = sources.map(({ file }) => file).filter(matchPaths(kept));
    const files = [...covered, ...added];
    const isOutdated = old && kept.length > 0 && (covered.length === 0 || isStale(state, old));
    if (!(added.length > 0 || isOutdated) || ![folder, ...files].some((name) => isUnder(name, place)))
      return [];
    const paths = unique([
      ...kept.filter((glob) => covered.some(matchPaths([glob]))),
      ...globs.filter((glob) => added.some(matchPaths([glob]))),
    ]);
    const id = docId('Component', folder);
    return [{ id, layer: 'Component', folder, title: `Component: ${folder}`, paths, files, parts: [], old }];
  });
}

/** The active docs of a layer, whoever wrote them, each with its folder. */
function listLayer({ docs }: GuideState, layer: Layer): { doc: StoredDoc; folder: string }[] {
  return docs.flatMap((doc) => {
    const folder = isCurrent(doc.entry) && readFolder(layer, doc);
    return folder ? { doc, folder } : [];
  });
}

/** A package is a folder below the root that has a manifest, and two or more components. */
export function planPackages(state: GuideState): Task[] {
  const folders = new Set(
    state.files.filter((file) => MANIFEST.test(file)).map((file) => path.posix.dirname(file)),
  );
  const components = listLayer(state, 'Component').map(({ doc, folder }) => {
    return { doc, owner: [folder, ...foldersAbove(folder)].find((one) => folders.has(one)) };
  });
  const written = listLayer(state, 'Package').map(({ folder }) => folder);
  return unique([...folders, ...written])
    .filter((folder) => folder !== '.' && isUnder(folder, state.place))
    .flatMap((folder) => {
      const parts = components.filter(({ owner }) => owner === folder).map(({ doc }) => doc);
      return planOverview(state, 'Package', folder, `Package: ${folder}`, parts);
    });
}

export function planProject(state: GuideState): Task[] {
  if (state.place !== '.') return [];
  const packages = listLayer(state, 'Package').map(({ doc }) => doc);
  const inPackages = new Set(packages.flatMap(({ entry }) => entry.related));
  const loose = listLayer(state, 'Component').flatMap(({ doc }) => (inPackages.has(doc.entry.id) ? [] : doc));
  return planOverview(state, 'Project', '.', `Project: ${path.basename(state.reader.root)}`, [
    ...packages,
    ...loose,
  ]);
}

/** It is due when it is missing or stale, or its parts are no longer those that it was written from. */
function planOverview(
  state: GuideState,
  layer: Layer,
  folder: string,
  title: string,
  found: StoredDoc[],
): Task[] {
  const id = docId(layer, folder);
  const old = state.docs.find(({ entry }) => entry.id === id);
  const isWrittenByOther = listLayer(state, layer).some(
    (one) => one.doc.author !== 'model' && (layer === 'Project' || one.folder === folder),
  );
  if (old ? old.author !== 'model' : isWrittenByOther) return [];
  const parts = found.length > 1 ? found : [];
  const related = old && isCurrent(old.entry) ? old.entry.related : [];
  const hasSameParts =
    related.length === parts.length && parts.every(({ entry }) => related.includes(entry.id));
  if (hasSameParts && !(old && parts.length > 0 && isStale(state, old))) return [];
  return [{ id, layer, folder, title: old?.entry.title ?? title, paths: [], files: [], parts, old }];
}
