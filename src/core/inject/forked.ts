import path from 'node:path';
import { listFolder, tryStat } from '../../base/util/files';
import { fileContains } from '../transcripts/claude-code/fork';
import { findTranscript } from '../transcripts/claude-code/locate';
import { readJsonLines } from '../transcripts/lines';
import { asString, asTime } from '../transcripts/values';
import { Context, contextPath } from './context';

/** Bounds the transcripts that are searched for a fork's parent. */
const MAX_CANDIDATES = 30;

/**
 * Gives a fork's context what its parent had been sent up to the last reply that the fork copied. Returns
 * false if the transcript holds no copied reply yet.
 */
export function inheritContext(context: Context, transcript: string): boolean {
  const forkedAt = context.lines[0]?.at ?? Date.now();
  let reply = '';
  let copiedUntil = 0;
  for (const { type, uuid, timestamp } of readJsonLines(transcript)) {
    const time = asTime(timestamp);
    if (!uuid || !time || time >= forkedAt) continue;
    copiedUntil = Math.max(copiedUntil, time);
    if (type === 'assistant' || type === 'user') reply = asString(uuid);
  }
  if (!reply) return false;
  const parent = listOtherSessions(context).find((session) => {
    const file = findTranscript(session, path.join(path.dirname(transcript), `${session}.jsonl`));
    return file && fileContains(file, reply);
  });
  if (!parent) return true;
  const { lines } = new Context(context.home, parent);
  context.inherit([...lines.filter(({ at = 0 }) => at <= copiedUntil), { turn: true }]);
  return true;
}

/** Lists the most recently active first. */
function listOtherSessions({ home, session }: Context): string[] {
  const folder = path.dirname(contextPath(home, session));
  return listFolder(folder)
    .flatMap((name) => /^([\w-]+)\.jsonl$/.exec(name)?.[1] ?? [])
    .filter((other) => other !== session)
    .map((other) => ({ other, time: tryStat(`${contextPath(home, other)}.jsonl`)?.mtimeMs ?? 0 }))
    .sort((a, b) => b.time - a.time)
    .slice(0, MAX_CANDIDATES)
    .map(({ other }) => other);
}
