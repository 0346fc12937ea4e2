import type { Project } from '../base/project/project';
import { clip, oneLine } from '../base/util/text';
import { Context } from '../core/inject/context';

/* Hooks fail open, but never silently: the person is told once of each fault that turns any of heed off. */

/** Keyed by topic, because one fault recurs in other words, with another file, hash or command in them. */
const outagesByTopic = new Map<string, string>();

export function noteOutage(topic: string, text: string): void {
  if (!outagesByTopic.has(topic)) outagesByTopic.set(topic, clip(oneLine(text), 400));
}

/**
 * Returns a notice of the outages that the session has not been told of. If the telling cannot be saved, only
 * a session's start gives the notice, because every call would repeat it.
 */
export function announceOutages(project: Project, session: string, isStart: boolean): string | undefined {
  if (outagesByTopic.size === 0) return undefined;
  const context = new Context(project, session);
  const news = [...outagesByTopic].filter(([topic]) => {
    const flag = `told of ${topic}`;
    if (context.flags.has(flag)) return false;
    context.setFlag(flag, true);
    return isStart || context.flags.has(flag);
  });
  return news.length > 0 ? `heed: partly off: ${news.map(([, text]) => text).join('; ')}` : undefined;
}

export const forgetOutages = (): void => outagesByTopic.clear();
