import { addTo } from '../base/util/collections';
import { isWisdom } from '../core/entries/entry';
import { isUnconfirmed } from '../core/entries/source-traits';
import type { EntryOutcome } from '../core/learn/outcomes';
import { today } from '../core/store/names';
import { computeUsage, type UsageReport } from '../features/status/usage';
import { findOutcomes } from './learned';
import type { Snapshot } from './snapshot';

const GROUPS = ['pattern', 'wisdom', 'summary', 'doc'] as const;
const MAX_OUTCOMES = 100;

export interface Growth {
  /** `yyyy-mm-dd`: each day on which an entry was added, and today. */
  days: string[];
  /** For each of those days, how many of today's entries there were by then. */
  counts: Record<(typeof GROUPS)[number], number[]>;
  /** Entries that have no date, and so count from the first day. */
  undated: number;
  usage: UsageReport;
  /** The entries whose mistake heed can see, the most often sent first. */
  outcomes: EntryOutcome[];
}

export function getGrowth(snapshot: Snapshot): Growth {
  const { project, index } = snapshot;
  const now = today();
  const added = new Map<string, string[]>([[now, []]]);
  const undated: string[] = [];
  for (const entry of index.entries().filter((one) => !isUnconfirmed(one))) {
    const group = isWisdom(entry.kind) ? 'wisdom' : (GROUPS.find((one) => one === entry.kind) ?? 'doc');
    // A day that is still to come counts as today.
    const [day = now] = [snapshot.findDay(entry), now].sort();
    if (Number.isNaN(Date.parse(day))) undated.push(group);
    else addTo(added, day, group);
  }
  const days = [...added.keys()].sort();
  const running = (group: string): number[] => {
    const among = (groups: string[] = []): number => groups.filter((one) => one === group).length;
    let total = among(undated);
    return days.map((day) => {
      total += among(added.get(day));
      return total;
    });
  };
  const counts = Object.fromEntries(GROUPS.map((group) => [group, running(group)])) as Growth['counts'];
  const outcomes = [...snapshot.remember(findOutcomes).values()]
    .filter(({ before, after }) => before?.sessions || after?.sessions)
    .slice(0, MAX_OUTCOMES);
  return { days, counts, undated: undated.length, usage: computeUsage(project, index), outcomes };
}
