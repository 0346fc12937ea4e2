import { unique } from '../base/util/collections';
import { formatCount } from '../base/util/text';
import type { ExportPlan } from '../features/export/write';
import { changeStyle, good, warning } from './style';
import { formatTable, joinPresent } from './text';

/** With `isCheck`, the plan was not applied. The caller reports conflicts on standard error. */
export function describeExport(plan: ExportPlan, isCheck: boolean): string {
  const { steps, omitted } = plan;
  const rows = steps.map(({ file, change }) => [
    changeStyle(change)(isCheck ? `would be ${change}` : change),
    file,
  ]);
  const reasons = unique(omitted.map(({ reason }) => reason)).map(
    (reason) => `${formatCount(omitted.filter((one) => one.reason === reason).length, 'entry')} ${reason}.`,
  );
  return joinPresent('\n', [formatTable(rows), describeVerdict(plan, isCheck), ...reasons]);
}

function describeVerdict({ steps, conflicts, entries, omitted }: ExportPlan, isCheck: boolean): string {
  const held = formatCount(entries, 'entry');
  if (steps.length > 0 && isCheck) return `${warning('Out of date')}. Run this command without --check.`;
  if (steps.length > 0) return `${good('Exported')} ${held}.`;
  if (conflicts.length > 0) return '';
  return entries + omitted.length > 0
    ? `${good('Up to date')}, with ${held}.`
    : 'There is nothing to export.';
}
