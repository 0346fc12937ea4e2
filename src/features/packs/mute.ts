import type { Pack } from '../../base/config/packs';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import type { Entry } from '../../core/entries/entry';
import { packFileName } from '../../core/entries/place';
import { measureTermOverlap, SAME_TEXT_OVERLAP } from '../../core/index/overlap';
import type { Index } from '../../core/index/reader';
import { createMuteTest, pathInPack } from '../../core/sources/packs';
import type { EntryVersion, PackDiff } from './changes';
import { requirePacks, savePack } from './settings';

/** Mutes by id, which survives a rename. An entry without its own id is muted by path. */
function muteName(id: string, packed: string): string {
  if (!id.startsWith('pack:')) return id;
  // Without a slash, gitignore syntax would match the name at any depth.
  return packed.includes('/') ? packed : `/${packed}`;
}

export interface MuteResult extends Pick<Entry, 'id' | 'title'> {
  pack: string;
  muted: boolean;
  file: string;
}

/** `target` is an entry's id or file, or `pack:NAME/PATH`. */
export function setMuted(project: Project, index: Index, target: string, muted: boolean): MuteResult {
  const entries = index.entries();
  for (const pack of requirePacks(project)) {
    const namesOf = (one: Entry): string[] => [
      one.id,
      one.file,
      packFileName({ name: pack.name, path: pathInPack(pack, one) }),
    ];
    const entry = entries.find((one) => one.pack === pack.name && namesOf(one).includes(target));
    if (!entry) continue;
    const packed = pathInPack(pack, entry);
    const mute = muted
      ? unique([...pack.mute, muteName(entry.id, packed)])
      : withoutNames(pack.mute, entry.id, packed);
    if (!muted && createMuteTest({ ...pack, mute })(entry))
      throw new HeedError(
        'refused',
        `A pattern in "mute" in ${pack.declaredIn} covers ${packed}. Narrow that pattern.`,
      );
    savePack(project, pack, { mute: mute.length > 0 ? mute : undefined });
    return { id: entry.id, title: entry.title, pack: pack.name, muted, file: pack.declaredIn };
  }
  throw new HeedError(
    'not-found',
    `No pack has an entry "${target}". \`heed list --source pack\` shows them.`,
  );
}

function withoutNames(mute: string[], id: string, packed: string): string[] {
  return mute.filter((item) => ![id, packed, `/${packed}`].includes(item));
}

/** Updates the mutes for the pack's next commit, in which a muted entry may have another path or id. */
export function followRenames(
  from: Pack,
  to: Pack,
  { old, fresh }: PackDiff,
): { mute: string[]; notes: string[] } {
  const [wasMuted, isMuted] = [createMuteTest(from), createMuteTest(to)];
  const arrivals = fresh.filter((one) => !old.some((other) => isSameEntry(one, other)));
  let { mute } = to;
  const notes: string[] = [];
  for (const before of old.filter(({ entry }) => wasMuted(entry))) {
    const after = fresh.find((one) => isSameEntry(one, before)) ?? findClosest(before, arrivals);
    if (!after || isMuted(after.entry)) continue;
    const [was, now] = [before.summary, after.summary];
    mute = unique([...withoutNames(mute, was.id, was.path), muteName(now.id, now.path)]);
    if (was.path !== now.path) notes.push(`${was.path} is now ${now.path}, and stays muted.`);
  }
  return { mute, notes };
}

function isSameEntry({ summary: a }: EntryVersion, { summary: b }: EntryVersion): boolean {
  return a.id === b.id || a.path === b.path;
}

/** Finds the new entry with the same title, or else the one that keeps most of the old one's words. */
function findClosest(before: EntryVersion, arrivals: EntryVersion[]): EntryVersion | undefined {
  const textOf = ({ sections }: EntryVersion): string => sections.map(({ text }) => text).join('\n');
  return arrivals
    .map((one) => ({
      one,
      score: Number(one.entry.title === before.entry.title) + measureTermOverlap(textOf(one), textOf(before)),
    }))
    .filter(({ score }) => score >= SAME_TEXT_OVERLAP)
    .sort((a, b) => b.score - a.score)[0]?.one;
}
