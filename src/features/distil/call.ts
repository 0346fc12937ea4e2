/* The one way to call the person's model, for every job. It holds the lock, the daily cap and the redaction. */
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { loadSafeConfig } from '../../base/config/load';
import type { DistillerConfig } from '../../base/config/schema';
import { configFiles } from '../../base/config/settings';
import { leaveNotice } from '../../base/project/notices';
import { type GitProject, stateHome } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { errorMessage, HeedError } from '../../base/util/errors';
import { acquireLock } from '../../base/util/lock';
import { formatProblem } from '../../base/util/problem';
import { clip, formatCount } from '../../base/util/text';
import { askModel, findObstacle, parseAnswerList } from './model';
import { type ModelQuestion, toRequest } from './question';
import { findUnresolvedFailure, isCapped, mayCallInBackground, noteUsage } from './usage';

export interface StopReason {
  /** Why no more calls are made now. */
  stopped?: string;
  failed?: boolean;
}

const LOCK_WAIT_MS = 10 * 60_000;

export function requireDistiller(project: GitProject): DistillerConfig {
  const { distil, problems } = loadSafeConfig(project);
  if (distil) return distil;
  const fault = problems.find(({ key }) => key === 'distil');
  const off = `No model is set, since one spends your quota. To use yours, put "distil": "claude" in ${configFiles(project).person}.`;
  throw new HeedError('not-set-up', fault ? formatProblem(fault) : off);
}

/** One call to the model. */
export interface ModelCall {
  background?: boolean;
  whileWaiting?(): void;
  /** Runs only if the call is really made. */
  start(): ModelQuestion;
  /** Takes the answer's list, which is the model's text and not yet redacted. */
  finish(list: unknown[]): void;
}

/** Makes the call once no other runs on this machine, or says why it was not made or failed. */
export async function callModel(project: GitProject, call: ModelCall): Promise<StopReason> {
  for (const deadline = Date.now() + LOCK_WAIT_MS; Date.now() < deadline; await delay(200)) {
    call.whileWaiting?.();
    const lock = acquireLock(path.join(stateHome(), 'distil.lock'));
    if (lock) return callWithinCap(project, call).finally(lock.release);
  }
  return { stopped: 'Another heed process has kept the model busy for ten minutes.' };
}

async function callWithinCap(
  project: GitProject,
  { background, start, finish }: ModelCall,
): Promise<StopReason> {
  const distiller = requireDistiller(project);
  if (isCapped(distiller))
    return { stopped: `Today's cap of ${formatCount(distiller.callsPerDay, 'call')} is reached.` };
  if (background && !mayCallInBackground(distiller))
    return { stopped: 'A call failed less than an hour ago.' };
  try {
    const obstacle = findObstacle(distiller);
    if (obstacle) throw new HeedError('refused', obstacle);
    // The call is counted first, so that an interrupted one counts too.
    noteUsage({ calls: 1 });
    const question = start();
    const reply = await askModel(distiller, toRequest(project, question));
    noteUsage(reply.spend);
    finish(parseAnswerList(reply, question.listKey));
    noteUsage({}, { lastSuccess: new Date().toISOString() });
    return {};
  } catch (error) {
    const message = clip(cleanText(project, errorMessage(error)), 300);
    if (background && !findUnresolvedFailure())
      leaveNotice(project, 'distil-failed', `could not distil, and kept the work: ${message}`);
    noteUsage({}, { lastFailure: { at: new Date().toISOString(), message } });
    return { stopped: message, failed: true };
  }
}
