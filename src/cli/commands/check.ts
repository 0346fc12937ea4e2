import type { Command } from 'commander';
import { count } from '../../state/text';
import { checkSummaries, type SummaryCheck } from '../../upkeep/summaries';
import { indexOf, type Options, print, reporting, repositoryHere } from '../shared';

export function addCheckCommands(program: Command): void {
  program.commandsGroup('Keep true:');

  reporting(
    program,
    'check <range>',
    'check a change against the entries',
    'heed check --summaries main..HEAD',
  )
    .requiredOption(
      '--summaries',
      'fail if a commit that names an agent as author or co-author has no summary',
    )
    .action((range: string, options: Options) => {
      const project = repositoryHere();
      const result = checkSummaries(project, indexOf(project), range);
      print(options, result, describeSummaryCheck(result));
      if (!result.ok) process.exitCode = 1;
    });
}

function describeSummaryCheck({ checked, missing, uncommitted }: SummaryCheck): string {
  const verdict = `${count(checked, 'commit')} ${checked === 1 ? 'names' : 'name'} an agent, and ${missing.length || 'none'} ${missing.length > 1 ? 'lack' : 'lacks'} a summary.`;
  return [
    checked > 0 ? verdict : 'No commit in this range names an agent.',
    ...missing.map(({ sha, subject, agents }) => `  ${sha.slice(0, 7)} ${subject} (${agents.join(', ')})`),
    missing.length > 0 &&
      'In the clone that made it, run `heed capture COMMIT`, and then `heed commit`. With no transcript, `heed record` takes {"commit", "summary"}.',
    uncommitted.length > 0 &&
      `Not committed yet: ${count(uncommitted.length, 'summary')}. \`heed commit\` shares them.`,
  ]
    .filter(Boolean)
    .join('\n');
}
