/* Serves every hook of the agents other than Claude Code, through each one's adapter. */

import { type HookName, noteSuccess } from '../../base/project/health';
import { HOST, type HostName } from '../../base/project/host';
import { Context } from '../../core/inject/context';
import type { Delivery } from '../../core/inject/deliver';
import { typedText } from '../../core/transcripts/values';
import { codex } from '../codex/host';
import { copilot } from '../copilot/host';
import { cursor } from '../cursor/host';
import { atPrompt } from '../flow/prompt';
import { atSessionStart } from '../flow/session-start';
import { gemini } from '../gemini/host';
import { type HookEvent, merge, serveHook } from '../hook';
import { afterTool, beforeTool } from './calls';
import type { Host } from './host';
import { keepForLater, takeKept } from './later';

const HOSTS: Record<HostName, Host> = { codex, gemini, copilot, cursor };

type Step = Exclude<HookName, 'post-commit'> | 'compact';

const STEPS: Record<Step, (host: Host, event: HookEvent) => Delivery | undefined> = {
  'session-start'(host, event) {
    const { source = 'startup' } = event.payload;
    return start(host, event, source === 'new' ? 'startup' : source);
  },
  // This step is for a host that starts no session after a compaction.
  compact: (_, { home, session, subagent }) => void Context.fresh(home, session, subagent),
  prompt(host, event) {
    // A subagent's prompt is not the person's, and may be the first event that heed gets from the subagent.
    if (event.subagent) return start(host, event, 'startup');
    const prompt = host.promptOf?.(event.payload) ?? typedText(event.payload.prompt);
    return atPrompt(event, new Context(event.home, event.session), prompt, !host.mute?.includes('prompt'));
  },
  'pre-tool-use': beforeTool,
  'post-tool-use': (host, event) =>
    merge(
      // This sends nothing if the host has already reported the subagent's start.
      event.subagent ? start(host, event, 'startup') : undefined,
      ...(host.mute ? takeKept(event) : []),
      afterTool(host, event),
    ),
};

function start(host: Host, event: HookEvent, source: unknown): Delivery | undefined {
  return atSessionStart(event, source, () => host.loadedAtStart?.(event) ?? []);
}

function serve(name: HostName, step: Step): void {
  const host = HOSTS[name];
  serveHook(step === 'compact' ? 'session-start' : step, host, ({ project, ...origin }) => {
    if (!project) return undefined;
    const event = { ...origin, project };
    const reply = STEPS[step](host, event) ?? {};
    noteSuccess(event.project, name);
    if (!reply.text || reply.hold || !host.mute?.some((hook) => hook === step)) return reply;
    keepForLater(event, reply.text);
    return { notice: reply.notice };
  });
}

const [, , step = ''] = process.argv;
if (HOST && Object.hasOwn(STEPS, step)) serve(HOST, step as Step);
