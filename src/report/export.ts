import { unique } from '../base/util/collections';
import { count } from '../base/util/text';
import type { ExportPlan } from '../features/export/write';
import { changeStyle, good, warning } from './style';
import { table } from './text';

/** With `isCheck`, the plan was not carried out. Conflicts are told apart, on standard error. */
export function describeExport(plan: ExportPlan, isCheck: boolean): string {
  const { steps, omitted } = plan;
  const rows = steps.map(({ file, change }) => [
    changeStyle(change)(isCheck ? `would be ${change}` : change),
    file,
  ]);
  const reasons = unique(omitted.map(({ reason }) => reason)).map(
    (reason) => `${count(omitted.filter((one) => one.reason === reason).length, 'entry')} ${reason}.`,
  );
  return [table(rows), verdictOn(plan, isCheck), ...reasons].filter(Boolean).join('\n');
}

function verdictOn({ steps, conflicts, entries, omitted }: ExportPlan, isCheck: boolean): string {
  const held = count(entries, 'entry');
  if (steps.length > 0)
    return isCheck
      ? `${warning('Out of date')}. Run this command without --check.`
      : `${good('Exported')} ${held}.`;
  if (conflicts.length > 0) return '';
  return entries + omitted.length > 0
    ? `${good('Up to date')}, with ${held}.`
    : 'There is nothing to export.';
}
