import type { Project } from '../../base/project/project';
import { sumBy } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { isBinding, SHORT_ENTRY_CHARS } from '../../core/entries/entry';
import { sourceTraits } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import { TRAIT, TRAITS_PER_ENTRY } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { listTracedSessions, readTraceSteps } from '../../core/inject/past-sessions';
import { outcomeSections } from '../../core/search/outcome';

export interface PendingSection {
  file: string;
  startLine: number;
  endLine: number;
  /** The headings above it and its own, outermost first. */
  heading: string;
  /** The files that its document is scoped to, if any. */
  paths: string[];
  text: string;
}

export interface Pending {
  /** The most used first. */
  sections: PendingSection[];
  /** How many there are before `limit`. */
  total: number;
  /** About what it takes to read all of them, and to write their triggers. */
  tokens: { read: number; write: number };
}

/** What triggers come to, on average, for one section of a real guide. */
const TOKENS_TO_WRITE = 130;
const MAX_SESSIONS = 50;

/** Lists the sections that have no triggers, or whose text has changed since. `under` is a file or a folder. */
export function listPending(
  project: Project,
  index: Index,
  { limit, under }: { limit?: number; under?: string } = {},
): Pending {
  const isUnder = ({ file }: IndexedEntry): boolean =>
    !under || `${file}/`.startsWith(`${under.replace(/\/$/, '')}/`);
  if (under && !index.entries().some(isUnder))
    throw new HeedError(
      'not-found',
      `heed reads no entry in ${under}. \`heed list\` shows those that it does.`,
    );
  const { triggerStates } = index;
  const uses = countUses(project);
  // The host puts an always-on file of its own before the model in every session.
  const countOf = (entry: IndexedEntry): number =>
    entry.always
      ? Number.MAX_SAFE_INTEGER - Number(!sourceTraits(entry).isInstructions)
      : (uses.get(entry.id) ?? 0);
  const texts = new Set<string>();
  const sections = index
    .entries()
    .filter((entry) => needsTriggers(index, entry) && isUnder(entry))
    .sort((a, b) => countOf(b) - countOf(a))
    .flatMap((entry) =>
      (outcomeSections(index, entry) ?? index.sectionsOf(entry))
        .filter(({ number, key }) => !triggerStates[number] && !texts.has(key) && texts.add(key))
        .map(({ startLine, endLine, parents, heading, text }) => ({
          file: entry.file,
          startLine,
          endLine,
          heading: [...parents, heading].filter(Boolean).join(' › ') || entry.title,
          paths: entry.paths,
          text,
        })),
    );
  const read = Math.ceil(
    sumBy(sections, ({ file, heading, text }) => Buffer.byteLength(file + heading + text)) / 4,
  );
  return {
    sections: sections.slice(0, limit),
    total: sections.length,
    tokens: { read, write: sections.length * TOKENS_TO_WRITE },
  };
}

/** A short entry with a scope is already certain to arrive, and another tool's copy of the host's file is not sent. */
export function needsTriggers(index: Index, entry: IndexedEntry): boolean {
  if (!entry.file || entry.line || entry.kind === 'todo' || !isBinding(entry)) return false;
  if (entry.always || sourceTraits(entry).isInstructions)
    return !entry.hostFile || sourceTraits(entry).isInstructions === true;
  const traits = index.traits[entry.number * TRAITS_PER_ENTRY] ?? 0;
  return entry.chars > SHORT_ENTRY_CHARS || !(traits & TRAIT.scoped);
}

/** For each entry, the number of recent sessions in which it came up, whether or not it was sent. */
function countUses(project: Project): Map<string, number> {
  const uses = new Map<string, number>();
  for (const session of listTracedSessions(project).slice(0, MAX_SESSIONS)) {
    const ids = readTraceSteps(project, session).flatMap(({ sent = [], passed = [] }) =>
      [...sent, ...passed].map(({ id }) => id),
    );
    for (const id of new Set(ids)) uses.set(id, (uses.get(id) ?? 0) + 1);
  }
  return uses;
}
