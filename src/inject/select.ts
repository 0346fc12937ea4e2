import type { IndexedEntry, IndexedSection } from '../search/index-format';
import type { Index } from '../search/index-reader';
import { hashText } from '../state/text';
import { confidentSections } from './confident';
import type { Cue } from './cue';
import { nameLine, type Piece, pieceOf } from './piece';
import { type ScopeMatch, scopedEntries } from './scoped';

export const CALL_BUDGET = 2_400;
/** A scoped entry up to this long is sent whole. */
export const SHORT_ENTRY = 1_200;
/** Kept free for the opening line, which is longest for a hold. */
const LEAD_ROOM = 190;
/** Kept free, when something scoped does not fit, for the line that says so. */
const NAME_ROOM = 260;

export interface Selection {
  pieces: Piece[];
  /** Scoped to the cue, but too long or too many to send. */
  named: IndexedEntry[];
}

/** Says whether the model already has this text, or this mention. */
export type Has = (key: string, scope?: ScopeMatch) => boolean;

export const mentionKey = (entry: IndexedEntry): string => `named ${hashText(entry.id)}`;

/** Decides what a cue is worth sending. It changes nothing. */
export function select(root: string, index: Index, cue: Cue, has: Has, budget = CALL_BUDGET): Selection {
  if (index.meta.sections === 0) return { pieces: [], named: [] };
  const scoped = scopedEntries(index, cue);
  const taken = new Set<string>();
  const offer = (entry: IndexedEntry, sections: IndexedSection[], confidence?: number): Piece[] => {
    const scope = scoped.get(entry.number);
    const fresh = sections.filter(({ key, hostLoads }) => !hostLoads && !taken.has(key) && !has(key, scope));
    for (const { key } of fresh) taken.add(key);
    return fresh.length > 0 ? [{ ...pieceOf(root, entry, fresh), scope, confidence }] : [];
  };

  const offered: Piece[] = [];
  const long: IndexedEntry[] = [];
  for (const [number, scope] of scoped) {
    const entry = index.entry(number);
    if (entry.chars <= SHORT_ENTRY) offered.push(...offer(entry, index.sectionsOf(entry)));
    // A violation is certain however long its entry is, and the entry's opening explains it.
    else if (scope.key === 'forbid') offered.push(...offer(entry, [index.section(entry.firstSection)]));
    else if (isWorthNaming(scope)) long.push(entry);
  }
  for (const { section, confidence } of confidentSections(index, cue, scoped)) {
    offered.push(...offer(index.entryOf(section), [index.section(section)], confidence));
  }
  offered.sort((a, b) => (b.scope?.narrowness ?? -1) - (a.scope?.narrowness ?? -1));

  const within = (room: number): Selection => {
    const pieces = fitBudget(offered, room);
    const left = [
      ...offered.filter(({ scope, confidence }) => scope && !confidence).map(({ entry }) => entry),
      ...long,
    ];
    const isTold = (entry: IndexedEntry): boolean =>
      pieces.some((piece) => piece.entry === entry) || has(mentionKey(entry));
    return { pieces, named: left.filter((entry) => !isTold(entry)) };
  };
  const roomy = within(budget - LEAD_ROOM);
  return roomy.named.length === 0 ? roomy : within(budget - LEAD_ROOM - NAME_ROOM);
}

/** A long guide for a whole language applies to every other call; naming it each time would be noise. */
function isWorthNaming({ key, rule }: ScopeMatch): boolean {
  return key !== 'paths' || !/^\*|^[^/]*\*[^/]*$/.test(rule);
}

/** In order, each piece that still fits. Half a rule can say the opposite of the whole, so none is cut. */
export function fitBudget(pieces: Piece[], budget: number): Piece[] {
  let remaining = budget;
  return pieces.filter(({ text }) => {
    const fits = text.length + 2 <= remaining;
    if (fits) remaining -= text.length + 2;
    return fits;
  });
}

export function render(lead: string, { pieces, named }: Selection): string {
  const rest = nameLine('Also applies, not shown:', named, NAME_ROOM - 2);
  return [lead, ...pieces.map(({ text }) => text), rest].filter(Boolean).join('\n\n');
}
