/*
 * Adapts the hook scripts of Cline, which its editor extension and its command line both run. In both, a refusal
 * ends the whole task. Only the command line sends `tool_call`, and lets a hook change a call's input.
 */

import { Context } from '../../core/inject/context';
import { asNumber, asObject, asObjects, asString, dig, type Json } from '../../core/transcripts/values';
import { BATCH } from '../agents/calls';
import type { Host, ToolUse } from '../agents/host';

const EMPTIED = 'The "Invalid input" in the result is only how heed stopped the call.';

/** The extension holds nothing, so only a rule that blocks refuses a call there. */
class ExtensionContext extends Context {
  override noteHold(): boolean {
    return false;
  }
}

/** The command line numbers its replies anew after each prompt, so only the latest batch is remembered. */
class CommandLineContext extends Context {
  override setFlag(flag: string, on: boolean): void {
    if (flag.startsWith(BATCH))
      for (const earlier of [...this.flags]) if (earlier.startsWith(BATCH)) super.setFlag(earlier, false);
    super.setFlag(flag, on);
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
    if (hold && !payload.tool_call) return JSON.stringify({ cancel: true, errorMessage: text });
    // A call without input fails before it does anything, and the task goes on.
    if (hold)
      return JSON.stringify({
        cancel: false,
        contextModification: `${text}\n\n${EMPTIED}`,
        overrideInput: {},
      });
    const { overrideInput, contextModification: hint } = directToProject(payload) ?? {};
    const contextModification = [text, hint].filter(Boolean).join('\n\n') || undefined;
    return JSON.stringify({ cancel: false, contextModification, overrideInput });
  },
  opensAtFirstResult: true,
  contextBeforeCall: ({ tool_call }) => (tool_call ? CommandLineContext : ExtensionContext),
  parseToolUse,
  identifyBatch: ({ payload }) => String(asNumber(payload.iteration) || ''),
  lastPrompt: () => '',
};
