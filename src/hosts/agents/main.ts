/* Serves every hook of the agents other than Claude Code, through each one's adapter. */

import path from 'node:path';
import { type HookName, noteSuccess } from '../../base/project/health';
import { HOST, type HostName } from '../../base/project/host';
import { Context } from '../../core/inject/context';
import type { Delivery } from '../../core/inject/deliver';
import { readTypedText } from '../../core/transcripts/values';
import { clineHost } from '../cline/host';
import { codexHost } from '../codex/host';
import { copilotHost } from '../copilot/host';
import { cursorHost } from '../cursor/host';
import { atPrompt } from '../flow/prompt';
import { atSessionStart } from '../flow/session-start';
import { geminiHost } from '../gemini/host';
import { mergeDeliveries, type ProjectEvent, serveHook } from '../hook';
import { opencodeHost } from '../opencode/host';
import { writeStdout } from '../runtime';
import { vscodeHost } from '../vscode/host';
import { cascadeHost } from '../windsurf/cascade';
import { windsurfHost } from '../windsurf/host';
import { afterTool, beforeTool } from './calls';
import { deferText, takeDeferredText } from './deferred-text';
import type { Host } from './host';

const HOSTS: Record<HostName, Host> = {
  codex: codexHost,
  gemini: geminiHost,
  copilot: copilotHost,
  cursor: cursorHost,
  opencode: opencodeHost,
  windsurf: windsurfHost,
  cline: clineHost,
  vscode: vscodeHost,
};

/** The context flag of a session that was opened at its first result. */
const OPENED = 'opened';

type HookStep = Exclude<HookName, 'post-commit'> | 'compact';

const STEPS: Record<HookStep, (host: Host, event: ProjectEvent) => Delivery | undefined> = {
  'session-start'(host, event) {
    const { source = 'startup' } = event.payload;
    return startSession(host, event, source === 'new' ? 'startup' : source);
  },
  // This step is for a host that starts no session after a compaction.
  compact: (_, { home, session, subagent }) => void Context.fresh(home, session, subagent),
  prompt(host, event) {
    // A subagent's prompt is not the person's, and may be the first event that heed gets from the subagent.
    if (event.subagent) return startSession(host, event, 'startup');
    const prompt = host.parsePrompt?.(event.payload) ?? readTypedText(event.payload.prompt);
    return atPrompt(
      event,
      new Context(event.home, event.session),
      prompt,
      !host.mutedHooks?.includes('prompt'),
    );
  },
  'pre-tool-use': beforeTool,
  'post-tool-use': (host, event) =>
    mergeDeliveries(
      // This sends nothing if the host has already reported the subagent's start.
      event.subagent ? startSession(host, event, 'startup') : undefined,
      host.opensAtFirstResult && openOnce(host, event),
      ...(host.mutedHooks ? takeDeferredText(event) : []),
      afterTool(host, event),
    ),
};

function startSession(host: Host, event: ProjectEvent, source: unknown): Delivery | undefined {
  return atSessionStart(event, source, () => host.loadedAtStart?.(event) ?? []);
}

function openOnce(host: Host, event: ProjectEvent): Delivery | undefined {
  const context = new Context(event.home, event.session);
  if (context.flags.has(OPENED)) return undefined;
  context.setFlag(OPENED, true);
  // As a resumed session, it keeps what was sent before the first call.
  return startSession(host, event, 'resume');
}

function serve(name: HostName, step: HookStep, host = HOSTS[name]): void {
  serveHook(step === 'compact' ? 'session-start' : step, host, ({ project, ...origin }) => {
    if (!project) return undefined;
    const event = { ...origin, project };
    const reply = STEPS[step](host, event) ?? {};
    noteSuccess(event.project, name);
    if (!reply.text || reply.hold || !host.mutedHooks?.some((hook) => hook === step)) return reply;
    deferText(event, reply.text);
    return { notice: reply.notice };
  });
}

const [, , step = ''] = process.argv;
if (HOST && Object.hasOwn(STEPS, step)) serve(HOST, step as HookStep);
// Windsurf's two agents share a launcher, and Cascade has only this hook.
else if (step === 'cascade') serve('windsurf', 'pre-tool-use', cascadeHost);
// The file that OpenCode loads may be committed, so it has to ask where heed's plugin is.
else if (step === 'plugin') writeStdout(path.join(__dirname, 'opencode.cjs'));
