import { type Settings, SHARE_DESCRIPTIONS } from '../base/config/settings';
import { formatCount } from '../base/util/text';
import type { ImportOutcome } from '../core/store/imports';
import type { ImportResult } from '../features/import/import';
import { changeStyle, dim, warning } from './style';

const MAX_LISTED = 20;
const MAX_EXAMPLES = 3;

/** Lists what was written, then what was skipped. The caller reports failures on standard error. */
export function describeImport(result: ImportResult, share: Settings['share'], dryRun: boolean): string {
  const { results, redacted } = result;
  const having = (...statuses: ImportOutcome['status'][]): ImportOutcome[] =>
    results.filter(({ status }) => statuses.includes(status));
  const written = having('added', 'updated');
  const listed = written.filter(({ message, draft }, i) => i < MAX_LISTED || (message && !draft));
  const lines = listed.map(({ status, source, files, draft, message }) => {
    if (draft) return `${changeStyle(status)(status.padEnd(7))}  ${dim(`draft ${draft}`)}  ${message}`;
    const more = files.length > 1 ? ` and ${formatCount(files.length - 1, 'more part')}` : '';
    return `${changeStyle(status)(status.padEnd(7))}  ${source} ${dim(`-> ${files[0]}${more}`)}${message ? `\n         ${message}` : ''}`;
  });
  if (listed.length < written.length) lines.push(`and ${written.length - listed.length} more; see --json`);

  const skipped = having('skipped');
  for (const why of new Set(skipped.map(({ message }) => message))) {
    const sources = skipped.filter(({ message }) => message === why).map(({ source }) => source);
    const more = sources.length > MAX_EXAMPLES ? ` and ${sources.length - MAX_EXAMPLES} more` : '';
    lines.push(`${dim('skipped')}  ${sources.slice(0, MAX_EXAMPLES).join(', ')}${more}: ${why}`);
  }
  const totals = (['added', 'updated', 'unchanged', 'kept', 'skipped', 'failed'] as const)
    .filter((status) => having(status).length > 0)
    .map((status) => changeStyle(status)(`${having(status).length} ${status}`));
  lines.push(totals.length > 0 ? `${totals.join(', ')}.` : 'There was nothing to import.');
  if (redacted.length > 0) lines.push(`${warning('Redacted')}: ${redacted.join(', ')}.`);
  if (dryRun) lines.push('This was a dry run: nothing was written.');
  else if (written.some(({ draft }) => !draft))
    lines.push(`The files are kept ${SHARE_DESCRIPTIONS[share]}.`);
  if (!dryRun && written.some(({ draft }) => draft))
    lines.push('The drafts are kept outside git. In Claude Code, /heed:review turns them into entries.');
  return lines.join('\n');
}
