import { UsageError } from '../../base/util/errors';
import { loadBundle } from '../../base/util/plugin';
import { openFreshIndex } from '../../core/index/refresh';
import { describeWrittenGuide } from '../../report/guide';
import { currentRepo, type JsonFlag, progressReporter } from '../shared';
import { printQuestions, printWithUsage } from './model';

export interface GuideFlags extends JsonFlag {
  write?: boolean;
  dryRun?: boolean;
}

/** Runs `heed code guide --write`. */
export async function writeGuideWithModel(target: string | undefined, flags: GuideFlags): Promise<void> {
  if (!flags.write) throw new UsageError('--dry-run goes with --write. Without it, guide sends nothing.');
  const project = currentRepo();
  const guide = loadBundle<typeof import('../../features/guide/write')>('guide');
  const request = {
    project,
    target,
    cwd: process.cwd(),
    openIndex: () => openFreshIndex(project),
    onProgress: progressReporter(),
  };
  if (flags.dryRun)
    return printQuestions(flags, project, guide.GUIDE_INSTRUCTIONS, await guide.listGuideQuestions(request));
  const result = await guide.writeGuide(request);
  printWithUsage(flags, project, result, describeWrittenGuide(result));
  if (result.rejected.length > 0) process.exitCode = 1;
}
