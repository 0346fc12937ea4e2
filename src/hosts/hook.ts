import type { Delivery } from '../inject/deliver';
import { attempt } from '../state/files';
import { type HookName, noteFailure } from '../state/health';
import { noteInjected } from '../state/injected';
import { findProject, type Project } from '../state/project';
import { type Json, objectOf } from '../transcripts/values';
import { announceOutages } from './outages';
import { failOpen, noteEnd, readStdin, writeStdout } from './runtime';

/** Where a hook fired, in terms that fit any host. */
export interface Origin {
  cwd: string;
  session: string;
  /** Set inside a subagent. */
  subagent?: string;
  transcript: string;
  /** The agent that writes the transcript, by the name of its reader, unless that is Claude Code. */
  agent?: string;
}

export interface HookEvent extends Origin {
  project: Project;
  /** What the host sent. Checked by hand, because zod would add a tenth to each run. */
  payload: Json;
}

/** How one host talks to its hooks. */
export interface Protocol<Reply extends Delivery> {
  /** Undefined for an event that is not this host's. */
  originOf(payload: Json): Origin | undefined;
  format(reply: Reply | Delivery, payload: Json): string;
}

/** The one boundary of a hook: whatever happens inside, it exits 0 and prints JSON or nothing. */
export function serveHook<Reply extends Delivery>(
  hook: HookName,
  { originOf, format }: Protocol<Reply>,
  handle: (event: HookEvent) => Reply | undefined,
): void {
  attempt(() => {
    const payload = objectOf(readStdin());
    const origin = originOf(payload);
    const cwd = origin?.cwd || process.cwd();
    const project = origin && findProject(cwd);
    if (!project) return;
    if (!origin.session)
      return noteFailure(project, hook, 'its input was not a hook event with a session_id');
    const reply = failOpen(project, hook, () => handle({ ...origin, cwd, project, payload }));
    failOpen(project, hook, () => {
      const outage = announceOutages(project, origin.session, hook === 'session-start' && !origin.subagent);
      const whole = outage ? { ...reply, notice: merge({ notice: outage }, reply).notice } : reply;
      if (whole) writeStdout(format(whole, payload));
      if (reply?.text) noteInjected(project, reply.text);
    });
    noteEnd(project, hook);
  });
}

/** Several deliveries as one. */
export function merge(...parts: (Delivery | undefined)[]): Delivery {
  const notices = parts.flatMap((part) => part?.notice?.slice('heed: '.length) ?? []);
  return {
    text: parts.flatMap((part) => part?.text ?? []).join('\n\n') || undefined,
    notice: notices.length > 0 ? `heed: ${notices.join('; ')}` : undefined,
  };
}
