import { loadConfig } from '../../base/config/load';
import type { Health } from '../../base/project/health';
import type { GitProject } from '../../base/project/project';
import { today } from '../../core/store/names';
import { isGivenUp, listOpenJobs } from './queue';
import { addSpend, findUnresolvedFailure, NO_SPEND, readUsage, type Spend } from './usage';

export interface DistilStatus extends Health {
  model: string;
  callsPerDay: number;
  waiting: number;
  /** Jobs that failed too often to be retried automatically. */
  givenUp: number;
  /** The cost in all of the person's repositories: today, and over the last 90 days that had a call. */
  today: Spend;
  total: Spend;
}

/** Undefined where distillation is off. `lastFailure` is null once a call has worked since. */
export function distilStatus(project: GitProject): DistilStatus | undefined {
  const { distil } = loadConfig(project);
  if (!distil) return undefined;
  const jobs = listOpenJobs(project);
  const givenUp = jobs.filter(isGivenUp).length;
  const { days, lastSuccess } = readUsage();
  return {
    model: distil.model,
    callsPerDay: distil.callsPerDay,
    waiting: jobs.length - givenUp,
    givenUp,
    today: days[today()] ?? NO_SPEND,
    total: Object.values(days).reduce(addSpend, NO_SPEND),
    lastSuccess,
    lastFailure: findUnresolvedFailure(),
  };
}
