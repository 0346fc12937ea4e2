import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { loadSafeConfig } from '../../base/config/load';
import type { Distiller } from '../../base/config/schema';
import { configFiles } from '../../base/config/settings';
import { leaveNotice } from '../../base/project/notices';
import { type GitProject, stateHome } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { HeedError, messageOf } from '../../base/util/errors';
import { acquire } from '../../base/util/lock';
import { formatProblem } from '../../base/util/problem';
import { clip, count } from '../../base/util/text';
import { asInput } from './excerpt';
import { askModel, entriesIn, obstacleTo } from './model';
import { type Job, saveJob } from './queue';
import { isCapped, mayCallUnasked, noteUsage, standingFailure } from './usage';

export interface Stop {
  /** Why no more calls are made now. */
  stopped?: string;
  failed?: boolean;
}

const LOCK_WAIT_MS = 10 * 60_000;

export function requireDistiller(project: GitProject): Distiller {
  const { distil, problems } = loadSafeConfig(project);
  if (distil) return distil;
  const fault = problems.find(({ key }) => key === 'distil');
  const off = `Distillation is off, since it spends your quota. To turn it on, put "distil": "claude" in ${configFiles(project).person}.`;
  throw new HeedError('not-set-up', fault ? formatProblem(fault) : off);
}

/** Stores the model's answer in the job, or says why not. This machine makes only one call at a time. */
export async function getAnswer(
  project: GitProject,
  job: Job,
  background: boolean | undefined,
  whileWaiting: () => void,
): Promise<Stop> {
  for (const deadline = Date.now() + LOCK_WAIT_MS; Date.now() < deadline; await delay(200)) {
    whileWaiting();
    const lock = acquire(path.join(stateHome(), 'distil.lock'));
    if (lock) return call(project, job, background).finally(lock.release);
  }
  return { stopped: 'heed is distilling in another repository.' };
}

async function call(project: GitProject, job: Job, background?: boolean): Promise<Stop> {
  const distiller = requireDistiller(project);
  if (isCapped(distiller))
    return { stopped: `Today's cap of ${count(distiller.callsPerDay, 'call')} is reached.` };
  if (background && !mayCallUnasked(distiller)) return { stopped: 'A call failed less than an hour ago.' };
  try {
    const obstacle = obstacleTo(distiller);
    if (obstacle) throw new HeedError('refused', obstacle);
    // The call is counted first, so that an interrupted one counts too.
    noteUsage({ calls: 1 });
    job.attempts++;
    saveJob(project, job);
    // The patterns to redact may have changed since it was queued.
    const passages = job.passages.map(({ from, text }) => ({ from, text: cleanText(project, text) }));
    const reply = await askModel(distiller, asInput(passages));
    noteUsage(reply.spend);
    job.answer = JSON.parse(JSON.stringify(entriesIn(reply)), (_, value) =>
      typeof value === 'string' ? cleanText(project, value) : value,
    );
    saveJob(project, job);
    noteUsage({}, { lastSuccess: new Date().toISOString() });
    return {};
  } catch (error) {
    const message = clip(cleanText(project, messageOf(error)), 300);
    if (background && !standingFailure())
      leaveNotice(project, 'distil-failed', `could not distil, and kept the work: ${message}`);
    noteUsage({}, { lastFailure: { at: new Date().toISOString(), message } });
    return { stopped: message, failed: true };
  }
}
