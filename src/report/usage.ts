import type { Injected, Totals, Usage } from '../features/status/usage';
import { bold } from './style';
import { joinPresent, table } from './text';

const COLUMNS = ['Commits', 'Agent lines', 'Tokens in', 'Cached', 'Out', 'Subagents'];

export function describeUsage({ total, months, agents }: Usage): string {
  if (months.length === 0) return 'No usage yet: no commit has a summary, and heed has sent nothing.';
  const amount = (n: number): string => n.toLocaleString('en-US');
  const cells = ({ commits, lines, tokens, subagents }: Totals): string[] => [
    amount(commits),
    `${amount(lines.agent)} of ${amount(lines.added)}`,
    ...[tokens.input, tokens.cached, tokens.output, subagents].map(amount),
  ];
  const row = (name: string, one: Totals & { injected: Injected }): string[] => [
    name,
    ...cells(one),
    amount(one.injected.tokens),
  ];
  return joinPresent('\n\n', [
    table([
      ['Month', ...COLUMNS, 'Tokens that heed sent here'].map(bold),
      ...months.map((one) => row(one.month, one)),
      row('Total', total),
    ]),
    agents.length > 0 &&
      table([
        ['Agent', 'Model', ...COLUMNS].map(bold),
        ...agents.map((one) => [one.agent || 'unknown', one.model, ...cells(one)]),
      ]),
  ]);
}
