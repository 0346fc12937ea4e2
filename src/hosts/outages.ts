import type { Project } from '../base/project/project';
import { clip, oneLine } from '../base/util/text';
import { Context } from '../core/inject/context';

/* Hooks fail open, but never in silence: the person hears once of each thing that leaves heed off or partly off. */

/** By topic, since one fault comes back in other words: with another file, hash or command in them. */
const met = new Map<string, string>();

export function noteOutage(topic: string, text: string): void {
  if (!met.has(topic)) met.set(topic, clip(oneLine(text), 400));
}

/**
 * A notice of what this run met and the session has not been told of. If that cannot be remembered, only the start
 * of a session tells, since every call would say it again.
 */
export function announceOutages(project: Project, session: string, isStart: boolean): string | undefined {
  if (met.size === 0) return undefined;
  const context = new Context(project, session);
  const news = [...met].filter(([topic]) => {
    const flag = `told of ${topic}`;
    if (context.flags.has(flag)) return false;
    context.setFlag(flag, true);
    return isStart || context.flags.has(flag);
  });
  return news.length > 0 ? `heed: partly off: ${news.map(([, text]) => text).join('; ')}` : undefined;
}
