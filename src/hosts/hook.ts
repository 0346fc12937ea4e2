/* Runs a hook for any host: reads the event, calls its handler and prints the reply, and never fails. */

import { type HookName, noteFailure } from '../base/project/health';
import { noteInjected } from '../base/project/injected';
import { findProject, type Project, stateDirFor } from '../base/project/project';
import { attempt, realPath } from '../base/util/files';
import { shared } from '../base/util/relayed';
import { withoutControls } from '../base/util/text';
import { type Delivery, withLead } from '../core/inject/deliver';
import { launchFolder } from '../core/inject/host-reports';
import { asObject, type Json } from '../core/transcripts/values';
import { announceOutages } from './outages';
import { failOpen, forgetFailures, noteHookEnd, readStdin, writeStdout } from './runtime';

/** Where a hook fired, in terms that fit any host. */
export interface HookOrigin {
  cwd: string;
  session: string;
  /** Set inside a subagent. */
  subagent?: string;
  transcript: string;
  /** The name of the agent's transcript reader. It is absent for Claude Code. */
  agent?: string;
}

export interface HostEvent extends HookOrigin {
  /** The project that the shell is in. Without one, a call may still touch a project's files. */
  project?: Project;
  /** The project, or else the folder, that the session was started in. Its contexts are kept there. */
  home: Project;
  /** What the host sent. It is checked by hand, because zod would add a tenth to each run. */
  payload: Json;
}

export interface ProjectEvent extends HostEvent {
  project: Project;
}

/** How one host talks to its hooks. */
export interface Protocol<Reply extends Delivery> {
  /** Undefined for an event that is not this host's. */
  parseOrigin(payload: Json): HookOrigin | undefined;
  format(reply: Reply | Delivery, payload: Json): string;
}

/** The one boundary of a hook: whatever happens inside, it exits 0 and prints JSON or nothing. */
export function serveHook<Reply extends Delivery>(
  hook: HookName,
  protocol: Protocol<Reply>,
  handle: (event: HostEvent) => Reply | undefined,
): void {
  const { parseOrigin, format } = protocol;
  if (shared.heedRelayedRun)
    shared.heedRelayedRun.repeat = () => {
      forgetFailures();
      serveHook(hook, protocol, handle);
    };
  attempt(() => {
    const payload = asObject(readStdin());
    const origin = parseOrigin(payload);
    if (!origin) return;
    const cwd = origin.cwd || process.cwd();
    const project = findProject(cwd);
    if (!origin.session)
      return project && noteFailure(project, hook, 'its input was not a hook event with a session_id');
    const home = findHome(cwd, project);
    const reply = failOpen(project ?? home, hook, () => handle({ ...origin, cwd, project, home, payload }));
    failOpen(project ?? home, hook, () => {
      const outage = announceOutages(home, origin.session, hook === 'session-start' && !origin.subagent);
      // A title or a file's name is someone else's text, and must not drive the person's terminal.
      const [text, notice] = [reply?.text, mergeDeliveries({ notice: outage }, reply).notice].map(
        (part) => part && withoutControls(part),
      );
      if (reply || notice) writeStdout(format({ ...reply, text, notice }, payload));
      if (reply?.text) noteInjected(project ?? home, reply.text);
    });
    if (project) noteHookEnd(project, hook);
  });
}

/** `project` is the one that `cwd` is in. */
export function findHome(cwd: string, project: Project | undefined): Project {
  const launch = launchFolder() ?? cwd;
  const found = launch === cwd || launch === project?.root ? project : findProject(launch);
  if (found) return found;
  const root = realPath(launch);
  return { root, stateDir: stateDirFor(root) };
}

export function mergeDeliveries(...all: (Delivery | undefined)[]): Delivery {
  const notices = all.flatMap((one) => one?.notice?.slice('heed: '.length) ?? []);
  const [first, ...rest] = all.flatMap((one) => (one?.text ? (one.parts ?? { blocks: [one.text] }) : []));
  const blocks = [
    ...(first?.blocks ?? []),
    ...rest.flatMap(({ lead, blocks: own }) => (lead ? [lead, ...own] : own)),
  ];
  return {
    ...withLead(first?.lead, blocks),
    notice: notices.length > 0 ? `heed: ${notices.join('; ')}` : undefined,
  };
}
