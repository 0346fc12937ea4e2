import fs from 'node:fs';
import type { Pack } from '../../config/packs';
import type { Problem } from '../../config/settings';
import type { Entry } from '../../entries/entry';
import { analyse, type Content } from '../../indexer/analyse';
import type { Index } from '../../search/index-reader';
import { muteTest, type PackFile, type Pin, readCached } from '../../sources/packs';
import { type Project, STORE } from '../../state/project';
import { Known, type Named } from '../../store/known';

export interface Changed extends Pick<Entry, 'id' | 'kind' | 'title'> {
  /** In the pack. */
  path: string;
}

export interface Contradiction extends Changed {
  /** The project's entries that seem to say otherwise. */
  with: Named[];
  /** One of them applies wherever this one does, so this one is muted. */
  muted: boolean;
}

export interface Changes {
  added: Changed[];
  changed: Changed[];
  removed: Changed[];
  contradictions: Contradiction[];
  /** Files that were skipped or misread. */
  problems: Problem[];
}

/** A longer entry holds several rules, and one that is contradicted must not silence the others. */
const ONE_RULE_CHARS = 1_200;

type Read = Content & { summary: Changed };

/** What moving a pack from one cached commit to another would do. Without `from`, all of it is new. */
export function changesOf(project: Project, index: Index, from: Pin | undefined, to: Pack): Changes {
  const before = (from && readCached(project, from)?.files) || [];
  const { files: after = [], problems = [] } = readCached(project, to) ?? {};
  const old = readAll(differing(before, after));
  const fresh = readAll(differing(after, before));
  const [oldNames, freshNames] = [namesOf(old), namesOf(fresh)];
  const isIn = (names: Set<string>, { summary }: Read): boolean =>
    names.has(summary.id) || names.has(summary.path);
  const summaries = (all: Read[]): Changed[] => all.map(({ summary }) => summary);
  const isMuted = muteTest(to);
  const known = new Known(index, (entry) => !entry.pack && entry.kind !== 'doc');
  const replaced = new Set(
    index.entries().flatMap(({ pack, id, supersedes }) => (pack ? [] : [id, ...supersedes])),
  );
  const sendable = fresh.filter(({ entry }) => entry.status === 'active' && entry.kind !== 'doc');
  return {
    added: summaries(fresh.filter((one) => !isIn(oldNames, one))),
    changed: summaries(fresh.filter((one) => isIn(oldNames, one))),
    removed: summaries(old.filter((one) => !isIn(freshNames, one))),
    contradictions: sendable
      .filter(({ entry }) => !isMuted(entry) && !replaced.has(entry.id))
      .flatMap((one) => contradictionOf(index, known, one, to.personal) ?? []),
    problems,
  };
}

function namesOf(all: Read[]): Set<string> {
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

function readAll(files: PackFile[]): Read[] {
  return files.flatMap((file) => {
    const { content } = analyse(file);
    if (!content) return [];
    const { id, kind, title } = content.entry;
    return { ...content, summary: { id, kind, title, path: file.place.pack.path } };
  });
}

function contradictionOf(
  index: Index,
  known: Known,
  { entry, sections, summary }: Read,
  isPersonal: boolean,
): Contradiction | undefined {
  const opposed = sections.flatMap(({ heading, text }) =>
    known.opposedBy({ title: heading || entry.title, body: text }),
  );
  const others = [...new Map(opposed.map((other) => [other.id, other])).values()];
  if (others.length === 0) return undefined;
  const isOneRule = sections.length === 1 && (sections[0]?.text.length ?? 0) <= ONE_RULE_CHARS;
  const overrules = ({ id }: Named): boolean => {
    const own = index.find(id);
    // What only this person has must not mute an entry for the whole team.
    const isTeams = own?.file.startsWith(`${STORE}/`);
    return (
      own !== undefined && Boolean(isPersonal || isTeams) && own.chars <= ONE_RULE_CHARS && covers(own, entry)
    );
  };
  return { ...summary, with: others, muted: isOneRule && others.some(overrules) };
}

/** Whether `own` is sent wherever `other` would be. */
function covers(own: Entry, other: Entry): boolean {
  const scopeOf = (entry: Entry): string[] =>
    (['paths', 'symbols', 'commands', 'errors', 'when', 'forbid'] as const).flatMap((key) =>
      entry[key].map((item) => `${key} ${item}`),
    );
  const [ours, theirs] = [scopeOf(own), scopeOf(other)];
  const isSame = ours.length === theirs.length && theirs.every((item) => ours.includes(item));
  return own.always || (!other.always && isSame);
}
