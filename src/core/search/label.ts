import { clip } from '../../base/util/text';
import { type Entry, isWisdom } from '../entries/entry';
import { sourceTraits } from '../entries/source-traits';
import type { TargetChange } from '../staleness/stale';

type LabelFields = Pick<Entry, 'kind' | 'title' | 'source' | 'status' | 'created' | 'pack'>;

/** Returns text such as "src/price.ts::total has changed", or nothing if the code has only moved. */
export function describeChanges(changes: TargetChange[]): string {
  const [first, ...others] = changes.filter(({ change }) => change !== 'moved');
  if (!first) return '';
  const what = `${clip(first.target, 80)} ${first.change === 'gone' ? 'is gone' : 'has changed'}`;
  return others.length > 0 ? `${what} (and ${others.length} more)` : what;
}

export function formatStaleNote(changes: TargetChange[]): string {
  const what = describeChanges(changes);
  return what && `stale, ${what}`;
}

/** How an entry is introduced to a reader: "gotcha, 2026-03-01: Round once › Refunds". */
export function formatLabel(
  { kind, title, source, status, created, pack }: LabelFields,
  heading = '',
  changes: TargetChange[] = [],
): string {
  const notes = [
    sourceTraits({ source }).unconfirmedLabel ?? kind,
    (isWisdom(kind) || kind === 'summary') && created,
    pack && `from pack ${pack}`,
    status !== 'active' && status,
    formatStaleNote(changes),
  ];
  const names =
    heading && heading !== title ? `${clip(title, 80)} › ${clip(heading, 120)}` : clip(title, 200);
  return `${notes.filter(Boolean).join(', ')}: ${names}`;
}
