import fs from 'node:fs';
import type { Pack } from '../../base/config/packs';
import type { Project } from '../../base/project/project';
import { dropFences } from '../../base/util/fences';
import type { Problem } from '../../base/util/problem';
import type { Entry } from '../../core/entries/entry';
import { portableId } from '../../core/entries/id';
import { analyseSource } from '../../core/index/analyse';
import type { EntryContent } from '../../core/index/content';
import type { Index } from '../../core/index/reader';
import { createMuteTest, type PackFile, type PackPin, readCachedPack } from '../../core/sources/packs';
import { type EntryReference, KnownEntries } from '../../core/store/known-entries';

export interface PackEntry extends Pick<Entry, 'id' | 'kind' | 'title'> {
  /** The file's path within the pack. */
  path: string;
}

export interface Contradiction extends PackEntry {
  /** The project's entries that seem to say otherwise. */
  with: EntryReference[];
}

export interface PackChanges {
  added: PackEntry[];
  changed: PackEntry[];
  removed: PackEntry[];
  /** Entries that are added or changed but not sent, because `by` is this project's own version. */
  replaced: (PackEntry & { by: string })[];
  contradictions: Contradiction[];
  /** Files that were skipped or misread. */
  problems: Problem[];
}

/** An entry as one commit of its pack has it. */
export type EntryVersion = EntryContent & { summary: PackEntry };

/** The entries whose files differ between two commits of a pack. */
export interface PackDiff {
  old: EntryVersion[];
  fresh: EntryVersion[];
  /** The problems in the later commit. */
  problems: Problem[];
}

/** Both commits are read from the cache. Without `from`, all of it is new. */
export function diffPins(project: Project, from: PackPin | undefined, to: PackPin): PackDiff {
  const before = (from && readCachedPack(project, from)?.files) || [];
  const { files: after = [], problems = [] } = readCachedPack(project, to) ?? {};
  return {
    old: readAll(findChangedFiles(before, after)),
    fresh: readAll(findChangedFiles(after, before)),
    problems,
  };
}

/** What pinning the later commit would mean for this project. */
export function assessChanges(index: Index, to: Pack, { old, fresh, problems }: PackDiff): PackChanges {
  const [oldNames, freshNames] = [collectIdsAndPaths(old), collectIdsAndPaths(fresh)];
  const isIn = (names: Set<string>, { summary }: EntryVersion): boolean =>
    names.has(summary.id) || names.has(summary.path);
  const summaries = (all: EntryVersion[]): PackEntry[] => all.map(({ summary }) => summary);
  const isMuted = createMuteTest(to);
  const known = new KnownEntries(index, (entry) => !entry.pack && entry.kind !== 'doc');
  const replacers = new Map(
    index
      .entries()
      .filter(({ pack }) => !pack)
      .flatMap((own) => [own.id, portableId(own), ...own.supersedes].map((id) => [id, own] as const)),
  );
  const sendable = fresh.filter(({ entry }) => entry.status === 'active' && entry.kind !== 'doc');
  return {
    added: summaries(fresh.filter((one) => !isIn(oldNames, one))),
    changed: summaries(fresh.filter((one) => isIn(oldNames, one))),
    removed: summaries(old.filter((one) => !isIn(freshNames, one))),
    replaced: sendable.flatMap(({ summary }) => {
      const own = replacers.get(summary.id);
      return own ? { ...summary, by: own.file || own.id } : [];
    }),
    contradictions: sendable
      .filter(({ entry }) => !isMuted(entry) && !replacers.has(entry.id))
      .flatMap((one) => findContradiction(known, one) ?? []),
    problems,
  };
}

function collectIdsAndPaths(all: EntryVersion[]): Set<string> {
  return new Set(all.flatMap(({ summary }) => [summary.id, summary.path]));
}

/** The files that `others` does not have with the same bytes. */
function findChangedFiles(files: PackFile[], others: PackFile[]): PackFile[] {
  const byName = new Map(others.map(({ path, place }) => [place.pack.path, path]));
  return files.filter(({ path, place }) => {
    const other = byName.get(place.pack.path);
    return !other || !fs.readFileSync(other).equals(fs.readFileSync(path));
  });
}

function readAll(files: PackFile[]): EntryVersion[] {
  return files.flatMap((file) => {
    const { content } = analyseSource(file);
    if (!content) return [];
    const { id, kind, title } = content.entry;
    return { ...content, summary: { id, kind, title, path: file.place.pack.path } };
  });
}

/** A contradiction is only reported: words alone can mislead, so the person decides. */
function findContradiction(
  known: KnownEntries,
  { entry, sections, summary }: EntryVersion,
): Contradiction | undefined {
  // An example often shows the very thing that its rule forbids, and a guide's heading is no rule.
  const opposed = sections.flatMap(({ text }) =>
    known.findContradicted({ title: sections.length === 1 ? entry.title : '', body: dropFences(text) }),
  );
  const others = [...new Map(opposed.map((other) => [other.id, other])).values()];
  return others.length > 0 ? { ...summary, with: others } : undefined;
}
