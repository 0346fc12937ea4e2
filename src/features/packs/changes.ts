import fs from 'node:fs';
import type { Pack } from '../../base/config/packs';
import type { Project } from '../../base/project/project';
import { dropFences } from '../../base/util/fences';
import type { Problem } from '../../base/util/problem';
import type { Entry } from '../../core/entries/entry';
import { portableId } from '../../core/entries/id';
import { analyse } from '../../core/index/analyse';
import type { Content } from '../../core/index/content';
import type { Index } from '../../core/index/reader';
import { muteTest, type PackFile, type Pin, readCached } from '../../core/sources/packs';
import { Known, type Named } from '../../core/store/known';

export interface Changed extends Pick<Entry, 'id' | 'kind' | 'title'> {
  /** The file's path within the pack. */
  path: string;
}

export interface Contradiction extends Changed {
  /** The project's entries that seem to say otherwise. */
  with: Named[];
}

export interface Changes {
  added: Changed[];
  changed: Changed[];
  removed: Changed[];
  /** Entries that are added or changed but not sent, because `by` is this project's own version. */
  replaced: (Changed & { by: string })[];
  contradictions: Contradiction[];
  /** Files that were skipped or misread. */
  problems: Problem[];
}

/** An entry as one commit of its pack has it. */
export type Version = Content & { summary: Changed };

/** The entries whose files differ between two commits of a pack. */
export interface Difference {
  old: Version[];
  fresh: Version[];
  /** The problems in the later commit. */
  problems: Problem[];
}

/** Both commits are read from the cache. Without `from`, all of it is new. */
export function differenceOf(project: Project, from: Pin | undefined, to: Pin): Difference {
  const before = (from && readCached(project, from)?.files) || [];
  const { files: after = [], problems = [] } = readCached(project, to) ?? {};
  return { old: readAll(differing(before, after)), fresh: readAll(differing(after, before)), problems };
}

/** What pinning the later commit would mean for this project. */
export function changesOf(index: Index, to: Pack, { old, fresh, problems }: Difference): Changes {
  const [oldNames, freshNames] = [namesOf(old), namesOf(fresh)];
  const isIn = (names: Set<string>, { summary }: Version): boolean =>
    names.has(summary.id) || names.has(summary.path);
  const summaries = (all: Version[]): Changed[] => all.map(({ summary }) => summary);
  const isMuted = muteTest(to);
  const known = new Known(index, (entry) => !entry.pack && entry.kind !== 'doc');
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
      .flatMap((one) => contradictionOf(known, one) ?? []),
    problems,
  };
}

function namesOf(all: Version[]): Set<string> {
  return new Set(all.flatMap(({ summary }) => [summary.id, summary.path]));
}

/** The files that `others` does not have with the same bytes. */
function differing(files: PackFile[], others: PackFile[]): PackFile[] {
  const byName = new Map(others.map(({ path, place }) => [place.pack.path, path]));
  return files.filter(({ path, place }) => {
    const other = byName.get(place.pack.path);
    return !other || !fs.readFileSync(other).equals(fs.readFileSync(path));
  });
}

function readAll(files: PackFile[]): Version[] {
  return files.flatMap((file) => {
    const { content } = analyse(file);
    if (!content) return [];
    const { id, kind, title } = content.entry;
    return { ...content, summary: { id, kind, title, path: file.place.pack.path } };
  });
}

/** A contradiction is only reported: words alone can mislead, so the person decides. */
function contradictionOf(known: Known, { entry, sections, summary }: Version): Contradiction | undefined {
  // An example often shows the very thing that its rule forbids, and a guide's heading is no rule.
  const opposed = sections.flatMap(({ text }) =>
    known.opposedBy({ title: sections.length === 1 ? entry.title : '', body: dropFences(text) }),
  );
  const others = [...new Map(opposed.map((other) => [other.id, other])).values()];
  return others.length > 0 ? { ...summary, with: others } : undefined;
}
