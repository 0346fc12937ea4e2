/* Adapts the hooks of Cascade, Windsurf's earlier agent. Its model sees a hook's text only with a refusal. */

import { Context } from '../../core/inject/context';
import { asObject, asString, dig } from '../../core/transcripts/values';
import type { Host } from '../agents/host';

/** Advice goes nowhere, so an entry counts as sent only with a hold. Otherwise it could not hold a later call. */
class HoldsOnlyContext extends Context {
  private readonly offered: string[] = [];

  override claim(keys: string[], early?: boolean): Set<string> {
    if (this.hasHeld) return super.claim(keys, early);
    this.offered.push(...keys);
    return new Set();
  }

  override noteHold(call: string, subjects: string[]): boolean {
    super.claim(this.offered, true);
    return super.noteHold(call, subjects);
  }
}

export const cascadeHost: Host = {
  parseOrigin: ({ trajectory_id, tool_info }) => ({
    // Only a command names its folder. A workspace's hooks run in its root.
    cwd: asString(dig(tool_info, 'cwd')),
    session: asString(trajectory_id),
    transcript: '',
    agent: 'windsurf',
  }),
  // The hook's command turns any output into the exit code that refuses the call.
  format: ({ text = '', hold }) => (hold ? text : ''),
  contextBeforeCall: () => HoldsOnlyContext,
  parseToolUse({ tool_info }) {
    const { command_line: command, ...edit } = asObject(tool_info);
    return command ? { tool: 'shell', input: { command } } : { tool: 'edit', input: edit };
  },
  identifyBatch: () => undefined,
  lastPrompt: () => '',
};
