import type { GitProject } from '../../base/project/project';
import { compareText } from '../../base/util/text';
import { isOpeningChecklist } from '../entries/checklist';
import type { IndexedEntry } from '../index/format';
import type { Index } from '../index/reader';
import { foldError } from '../scope/rules';
import { readSessionRecords, type SessionRecord } from './records';

export interface MistakeRate {
  sessions: number;
  mistakes: number;
}

export interface EntryOutcome {
  id: string;
  title: string;
  checklist?: string;
  /** How many sessions got it. */
  sent: number;
  /** The rates before it was first sent, and where it was sent. Null if heed cannot see its mistake. */
  before: MistakeRate | null;
  after: MistakeRate | null;
}

export interface EffectReport {
  /** How many sessions heed has read. */
  sessions: number;
  /** Most often sent first. */
  outcomes: EntryOutcome[];
}

/** Returns when a session last made a mistake: 0 if never, undefined if it had no chance or is unknown. */
type MistakeFinder = (record: SessionRecord) => number | undefined;

/** Joins what was sent with the findings, errors and violations that followed. It claims no cause. */
export function countOutcomes(project: GitProject, index: Index): EffectReport {
  const records = readSessionRecords(project);
  const sentIds = new Set(records.flatMap(({ sent }) => Object.keys(sent)));
  const outcomes = index
    .entries()
    .filter(({ id, line, status }) => status === 'active' && (sentIds.has(id) || line))
    .map((entry) => countOutcome(entry, records))
    .sort(
      (a, b) =>
        b.sent - a.sent ||
        (b.before?.mistakes ?? 0) - (a.before?.mistakes ?? 0) ||
        compareText(a.title, b.title),
    );
  return { sessions: records.length, outcomes };
}

function countOutcome(entry: IndexedEntry, records: SessionRecord[]): EntryOutcome {
  const { id, title, line } = entry;
  // Before a line was shared, it was sent under the id of the clone's own line.
  const sentAt = ({ sent }: SessionRecord): number | undefined => sent[line?.id ?? id] ?? sent[id];
  const got = records.filter(sentAt);
  const first = Math.min(...got.map((record) => sentAt(record) ?? 0));
  const earlier = records.filter((record) => !sentAt(record) && record.modified < first);
  const findMistake = chooseFinder(entry);
  const rate = (among: SessionRecord[]): MistakeRate | null => {
    if (!findMistake) return null;
    const exposed = among.filter((record) => findMistake(record) !== undefined);
    return {
      sessions: exposed.length,
      mistakes: exposed.filter((record) => (findMistake(record) ?? 0) > (sentAt(record) ?? 0)).length,
    };
  };
  return { id, title, checklist: line?.checklist, sent: got.length, before: rate(earlier), after: rate(got) };
}

function chooseFinder({ id, line, errors, forbid }: IndexedEntry): MistakeFinder | undefined {
  if (line) {
    const isAlwaysDue = isOpeningChecklist(line.checklist);
    return ({ observations, kinds }) =>
      observations.find((one) => one.id === line.id)?.at ??
      (isAlwaysDue || kinds.includes(line.checklist) ? 0 : undefined);
  }
  if (errors.length === 0) return forbid.length > 0 ? ({ violations }) => violations[id] : undefined;
  const wanted = errors.map(foldError);
  return (record) => {
    const met = Object.entries(record.errors).filter(([error]) =>
      wanted.some((one) => foldError(error).includes(one)),
    );
    return Math.max(record.violations[id] ?? 0, ...met.map(([, at]) => at));
  };
}
