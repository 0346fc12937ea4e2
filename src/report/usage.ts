import type { InjectionTotals, Totals, UsageReport } from '../features/status/usage';
import { bold } from './style';
import { formatTable, joinPresent } from './text';

const COLUMNS = ['Commits', 'Agent lines', 'Tokens in', 'Cached', 'Out', 'Subagents'];

export function describeUsage({ total, months, agents }: UsageReport): string {
  if (months.length === 0) return 'No usage yet: no commit has a summary, and heed has sent nothing.';
  const amount = (n: number): string => n.toLocaleString('en-US');
  const cells = ({ commits, lines, tokens, subagents }: Totals): string[] => [
    amount(commits),
    `${amount(lines.agent)} of ${amount(lines.added)}`,
    ...[tokens.input, tokens.cached, tokens.output, subagents].map(amount),
  ];
  const row = (name: string, one: Totals & { injected: InjectionTotals }): string[] => [
    name,
    ...cells(one),
    amount(one.injected.tokens),
  ];
  return joinPresent('\n\n', [
    formatTable([
      ['Month', ...COLUMNS, 'Tokens that heed sent here'].map(bold),
      ...months.map((one) => row(one.month, one)),
      row('Total', total),
    ]),
    agents.length > 0 &&
      formatTable([
        ['Agent', 'Model', ...COLUMNS].map(bold),
        ...agents.map((one) => [one.agent || 'unknown', one.model, ...cells(one)]),
      ]),
  ]);
}
