import { sumBy } from '../../base/util/collections';
import { hashText } from '../../base/util/text';
import { SHORT_ENTRY_CHARS } from '../entries/entry';
import type { IndexedEntry, IndexedSection } from '../index/format';
import type { Index } from '../index/reader';
import { outcomeSections } from '../search/outcome';
import type { WeightedTerms } from '../search/rank';
import type { CodeView } from './code-view';
import { type Objection, type RankedSection, type RankOptions, rankSections } from './confidence';
import type { ContentCheck } from './content-rules';
import type { Cue } from './cue';
import { findMentioned } from './mentioned';
import { buildPiece, formatNameLine, type Piece, sectionKeys, sortStaleLast } from './piece';
import { findScopedEntries, type ScopeMatch } from './scoped';
import type { Charge, WordBudget } from './word-budget';

export const CALL_BUDGET = 2_400;
/** Room that is kept for the opening line, which is longest for a hold. */
const LEAD_ROOM = 150;
/** Room that is kept for the line that names the scoped entries that do not fit. */
const NAME_ROOM = 300;
const READ_THEM = ' Read the parts that bear on your change.';
/** The most sections that are chosen by their words, however short they are. */
const MAX_RANKED = 5;
/** The most entries from commit messages. Otherwise each call would bring more of a file's history. */
const MAX_FROM_COMMITS = 12;
/** About what a section's heading and citation add to it. */
const HEAD_CHARS = 150;

export interface Selection {
  pieces: Piece[];
  /** Scoped to the cue, but too long or too many to send. */
  named: IndexedEntry[];
}

/** A section that matched and is not sent. */
export interface SkippedSection {
  section: IndexedSection;
  reason:
    | Objection
    | 'seen'
    | 'host-loads'
    | 'over-budget'
    | 'context-budget'
    | 'raised-floor'
    | 'gone'
    | 'out-of-time';
  confidence?: number;
}

export interface InjectionDecision extends Selection {
  terms: WeightedTerms;
  passed: SkippedSection[];
  scoped: ReadonlyMap<number, ScopeMatch>;
  /** The `forbid` and `when` expressions that ran out of time. */
  stalled: ContentCheck[];
  /** The call was ranked, or touched a file of the project, and so counts towards the context's floor. */
  raisesFloor: boolean;
}

/** Says whether the model already has the section or the mention with this key. */
export type WasAlreadySent = (key: string, scope?: ScopeMatch) => boolean;

export const mentionKey = (entry: IndexedEntry): string => `named ${hashText(entry.id)}`;

/** Decides what a cue is worth sending, and says why the rest is not. It changes nothing. */
export function selectPieces(
  index: Index,
  cue: Cue,
  code: CodeView,
  has: WasAlreadySent,
  options: RankOptions & { budget?: number; wordBudget: WordBudget },
): InjectionDecision {
  const { scoped, stalled } = findScopedEntries(index, cue, code);
  // These come first, since a trace keeps only the first few.
  const passed = stalled
    .toSorted((a, b) => Number(b.rule.forbids) - Number(a.rule.forbids))
    .flatMap(({ entries }) => entries.filter((number) => !scoped.has(number)))
    .map((number) => index.section(index.entry(number).firstSection))
    .map((section): SkippedSection => ({ section, reason: 'out-of-time' }));
  const taken = new Set<string>();
  const { stalenessOf } = code;
  const offer = (
    entry: IndexedEntry,
    given: IndexedSection[],
    confidence?: number,
    trigger?: string,
  ): Piece[] => {
    const scope = scoped.get(entry.number);
    const isPointed = trigger !== undefined || (scope !== undefined && scope.key !== 'paths');
    const sections = isPointed ? given.map((section) => asReminder(entry, section)) : given;
    const unsent = sections.filter((section) => {
      const reason = section.hostLoads
        ? 'host-loads'
        : taken.has(section.key)
          ? 'duplicate'
          : has(section.key, scope) && 'seen';
      if (reason) passed.push({ section, reason, confidence });
      taken.add(section.key);
      return !reason;
    });
    if (unsent.length === 0) return [];
    const staleness = stalenessOf(entry);
    if (!staleness.gone) return [{ ...buildPiece(entry, unsent, staleness), scope, confidence, trigger }];
    for (const section of unsent) {
      passed.push({ section, reason: 'gone', confidence });
      taken.delete(section.key);
    }
    return [];
  };

  const certain: Piece[] = [];
  const long: IndexedEntry[] = [];
  const narrow: IndexedEntry[] = [];
  const guides: IndexedEntry[] = [];
  let fromCommits = 0;
  for (const [number, scope] of scoped) {
    const entry = index.entry(number);
    const outcome = outcomeSections(index, entry);
    if (!entry.file && ++fromCommits > MAX_FROM_COMMITS) long.push(entry);
    else if (outcome) certain.push(...offer(entry, outcome));
    else if (entry.chars <= SHORT_ENTRY_CHARS) certain.push(...offer(entry, index.sectionsOf(entry)));
    // A violation is certain however long its entry is, and the entry's opening explains it.
    else if (scope.violation) certain.push(...offer(entry, [index.section(entry.firstSection)]));
    else if (isNarrow(scope)) narrow.push(entry);
    // Once a guide has triggers, those say when each of its parts applies.
    else if (!hasTriggers(index, entry)) guides.push(entry);
  }
  const budget = (options.budget ?? CALL_BUDGET) - LEAD_ROOM;
  const whole = new Set<number>();
  const isNameable = (entry: IndexedEntry): boolean => has(mentionKey(entry)) || !stalenessOf(entry).gone;
  /** A longer entry is sent whole too, if it fits beside the others. */
  const offerWhole = (entry: IndexedEntry, others: Piece[], reserved: number): boolean => {
    const free = budget - sumBy(others, pieceSize) - reserved;
    const sections = entry.chars < free ? index.sectionsOf(entry) : [];
    if (sections.length === 0 || pieceSize(buildPiece(entry, sections, stalenessOf(entry))) > free)
      return false;
    for (const { key } of sections)
      if (!others.some((piece) => sectionKeys([piece]).includes(key))) taken.delete(key);
    whole.add(entry.number);
    certain.push(...offer(entry, sections));
    return true;
  };
  for (const entry of narrow) {
    const reserved = narrow.length + long.length > 1 ? NAME_ROOM : 0;
    if (!offerWhole(entry, certain, reserved) && isNameable(entry)) long.push(entry);
  }

  const { matches: byWords, terms } = rankSections(index, cue, scoped, options);
  const matches = withMentioned(byWords, findMentioned(index, cue));
  let ranked: Piece[] = [];
  // The choice is made as if nothing had been sent, or each repeat of a call would bring the next best.
  let room = CALL_BUDGET - LEAD_ROOM;
  let places = MAX_RANKED;
  const { wordBudget } = options;
  for (const { section, confidence, objection, trigger } of sortByWorth(matches)) {
    const entry = index.entry(section.entry);
    if (whole.has(entry.number) || (entry.chars <= SHORT_ENTRY_CHARS && scoped.has(entry.number))) continue;
    const sections = (!objection && !trigger && outcomeSections(index, entry, section)) || [section];
    // Several sections of one decision record lead to the same outcome.
    if (entry.outcome && !objection && sections.every(({ key }) => taken.has(key))) continue;
    const staleness = objection || places === 0 ? undefined : stalenessOf(entry);
    const size =
      staleness && !staleness.gone
        ? pieceSize(buildPiece(entry, sections, staleness))
        : Number.POSITIVE_INFINITY;
    if (size > room) {
      passed.push({ section, reason: objection ?? (staleness?.gone ? 'gone' : 'over-budget'), confidence });
      continue;
    }
    room -= size;
    places--;
    for (const piece of offer(entry, sections, confidence, trigger)) {
      const floor = trigger ? wordBudget.triggerFloor : isLooseDocument(piece) ? wordBudget.floor : 0;
      const reason =
        confidence < floor
          ? 'raised-floor'
          : !wordBudget.affords(chargeFor(piece), ranked.map(chargeFor)) && 'context-budget';
      if (reason) passed.push({ section, reason, confidence });
      else ranked.push(piece);
    }
  }

  // A guide for a whole kind of file gets only the room that better matches leave.
  for (const entry of isWholeFileCall(cue) ? guides : []) {
    const others = ranked.filter((piece) => piece.entry !== entry);
    if (offerWhole(entry, [...certain, ...others], long.length > 0 ? NAME_ROOM : 0)) ranked = others;
    else if (
      !cue.silence &&
      sumBy([...certain, ...ranked], pieceSize) <= budget - NAME_ROOM &&
      isNameable(entry)
    )
      long.push(entry);
  }

  const offered = sortStaleLast([...certain, ...ranked]);
  const within = (budget: number): Selection => {
    const pieces = fitBudget(offered, budget);
    const isTold = (entry: IndexedEntry): boolean =>
      pieces.some((piece) => piece.entry === entry) || has(mentionKey(entry));
    return {
      pieces,
      named: [...certain.map(({ entry }) => entry), ...long].filter((entry) => !isTold(entry)),
    };
  };
  const roomy = within(budget);
  const selection = roomy.named.length === 0 ? roomy : within(budget - NAME_ROOM);
  for (const { sections, confidence } of offered.filter((piece) => !selection.pieces.includes(piece)))
    if (sections[0]) passed.push({ section: sections[0], reason: 'over-budget', confidence });
  const raisesFloor = cue.event !== 'prompt' && index.meta.sections > 0 && terms.size + cue.paths.length > 0;
  return { ...selection, terms, passed, scoped, stalled, raisesFloor };
}

/**
 * A rule that stands at the start of the context is easily lost from view, so it is worth repeating at the moment
 * that it applies. The reminder has a key of its own, and so is sent once.
 */
function asReminder(entry: IndexedEntry, section: IndexedSection): IndexedSection {
  return section.hostLoads || entry.always
    ? { ...section, key: `reminder ${section.key}`, hostLoads: undefined }
    : section;
}

function hasTriggers({ triggerStates }: Index, { firstSection, sectionCount }: IndexedEntry): boolean {
  return (
    triggerStates.length > 0 &&
    triggerStates.subarray(firstSection, firstSection + sectionCount).every(Boolean)
  );
}

/** The best match stays first. After it, a short section is worth more than a long one that is as likely. */
function sortByWorth(matches: RankedSection[]): RankedSection[] {
  const worth = ({ confidence, section }: RankedSection): number =>
    confidence / Math.sqrt(section.text.length + HEAD_CHARS);
  return [...matches.slice(0, 1), ...matches.slice(1).sort((a, b) => worth(b) - worth(a))];
}

/** The mentioned sections go after those that cleared the floor, and before those that did not. */
function withMentioned(matches: RankedSection[], mentioned: RankedSection[]): RankedSection[] {
  const all = [...matches.filter(({ objection }) => !objection), ...mentioned, ...matches];
  return all.filter(({ section }, i) => all.findIndex((one) => one.section.number === section.number) === i);
}

/** Whether the agent reads a file or writes one whole. An edit of a part always comes after one of those. */
function isWholeFileCall({ event, paths, parts }: Cue): boolean {
  const isPatched = (file: string): boolean =>
    parts?.get(file)?.some((part) => 'removed' in part && part.removed !== '') === true;
  return event === 'result' || (event === 'edit' && !paths.some(isPatched));
}

/** Whether the scope is narrower than a kind of file. */
function isNarrow({ key, rule }: ScopeMatch): boolean {
  return key !== 'paths' || !/^\*|^[^/]*\*[^/]*$/.test(rule);
}

/** A guide or decision record that no narrow scope ties to the call has words that match almost any call. */
function isLooseDocument({ entry, scope }: Piece): boolean {
  return (entry.chars > SHORT_ENTRY_CHARS || entry.outcome !== undefined) && !(scope && isNarrow(scope));
}

export const isWordMatch = ({ confidence }: Piece): boolean => confidence !== undefined;

export const chargeFor = (piece: Piece): Charge => [
  piece.sections[0]?.key ?? '',
  pieceSize(piece),
  Boolean(piece.trigger),
];

const pieceSize = ({ text }: Piece): number => text.length + 2;

/** Takes each piece that still fits, in order. None is cut, as half a rule can say the opposite of it all. */
export function fitBudget(pieces: Piece[], budget: number): Piece[] {
  let remaining = budget;
  return pieces.filter((piece) => {
    const fits = pieceSize(piece) <= remaining;
    if (fits) remaining -= pieceSize(piece);
    return fits;
  });
}

export function renderSelection({ pieces, named }: Selection): string[] {
  const rest = formatNameLine('Also applies, not shown:', named, NAME_ROOM - READ_THEM.length - 2);
  return [...pieces.map(({ text }) => text), rest && rest + READ_THEM].filter(Boolean);
}
