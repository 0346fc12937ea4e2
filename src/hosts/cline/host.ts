/* Adapts the hook scripts of Cline, which its editor extension and its command line both run. */

import { Context } from '../../core/inject/context';
import { asObject, asObjects, asString, dig, type Json } from '../../core/transcripts/values';
import type { Host, ToolUse } from '../agents/host';

/** A refusal ends Cline's whole run. So nothing is held, and only a rule that blocks refuses a call. */
class UnholdingContext extends Context {
  override noteHold(): boolean {
    return false;
  }
}

/** Cline gives a list as JSON text, and accepts a single item in place of one. */
function asList(value: unknown): unknown[] {
  return [asObject(`{"list":${asString(value)}}`).list ?? value].flat().filter(Boolean);
}

function parseToolUse({ preToolUse, postToolUse }: Json): ToolUse[] {
  const { toolName: tool, parameters, result } = asObject(preToolUse ?? postToolUse);
  const input = asObject(parameters);
  const results = asObjects(asList(result));
  const outcome = (at: number): Partial<ToolUse> => ({
    output: [results[at]?.result, results[at]?.error].map(asString).join('\n'),
    failed: results[at]?.success === false,
  });
  if (tool === 'editor')
    return [{ tool: 'edit', input: { ...input, old_string: input.old_text, new_string: input.new_text } }];
  if (tool === 'read_files')
    return asList(input.files ?? input.paths ?? input.file_paths ?? input).map((file, at) => ({
      tool: 'read',
      input: typeof file === 'string' ? { path: file } : file,
      ...outcome(at),
    }));
  if (tool !== 'run_commands') return [{ tool, input }];
  return asList(input.commands ?? input).map((one, at) => {
    const { command = one, args } = asObject(one);
    return { tool: 'shell', input: { command: args ? [command, ...asList(args)] : command }, ...outcome(at) };
  });
}

/** One server serves all of Cline's projects and may start anywhere, so each call of it has to name its folder. */
function directToProject({ tool_call, preToolUse, postToolUse }: Json): Json | undefined {
  const { toolName, parameters } = asObject(preToolUse ?? postToolUse);
  if (!asString(toolName).startsWith('heed__') || dig(parameters, 'cwd')) return undefined;
  const cwd = process.cwd();
  // Only the command line sends `tool_call`, and lets a hook change the input.
  if (tool_call) return { overrideInput: { ...asObject(dig(tool_call, 'input')), cwd } };
  if (!postToolUse) return undefined;
  return {
    contextModification: `[heed] Add "cwd": ${JSON.stringify(cwd)} to each call of heed's tools, or they may not find this project.`,
  };
}

export const clineHost: Host = {
  // A project's hooks run in its folder, and a subagent is a task of its own.
  parseOrigin: ({ taskId }) => ({ cwd: '', session: asString(taskId), transcript: '', agent: 'cline' }),
  format({ text, hold }, payload) {
    if (hold) return JSON.stringify({ cancel: true, errorMessage: text });
    const { overrideInput, contextModification: hint } = directToProject(payload) ?? {};
    const contextModification = [text, hint].filter(Boolean).join('\n\n') || undefined;
    return JSON.stringify({ cancel: false, contextModification, overrideInput });
  },
  opensAtFirstResult: true,
  ContextBeforeCall: UnholdingContext,
  parseToolUse,
  identifyBatch: () => undefined,
  lastPrompt: () => '',
};
