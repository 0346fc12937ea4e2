import { parseHunks } from '../patch';
import type { Recorder } from '../recorder';
import { recordCall } from '../tools';
import { asObject, asString, asText, dig, type Json } from '../values';

const NEVER_RAN =
  /^(?:[\w ]{0,30}(?:rejected|aborted)\b|apply_patch verification failed|failed to parse|unsupported call|exec_command failed|[\w ]{0,20} blocked by \w+ hook)/i;

/** Pairs Codex's tool calls with their results, which come in several shapes. */
export class CodexCalls {
  private readonly begun = new Set<unknown>();
  /** A long command returns before it ends, and the model polls it. This maps its process to its call. */
  private readonly running = new Map<string, unknown>();
  /** Maps the id of a poll to the call whose output it fetches. */
  private readonly polls = new Map<unknown, unknown>();

  constructor(private readonly recorder: Recorder) {}

  record(payload: Json): void {
    const { type, call_id: call, name, exit_code: code } = payload;
    if (name === 'write_stdin') {
      this.polls.set(call, this.running.get(JSON.stringify(dig(payload.arguments, 'session_id'))));
    } else if (type === 'function_call' || type === 'custom_tool_call' || type === 'local_shell_call') {
      this.begun.add(call);
      recordCall(this.recorder, call, name ?? 'shell', payload.arguments ?? payload.input ?? payload.action);
    } else if (type === 'function_call_output' || type === 'custom_tool_call_output') {
      this.recordOutput(this.polls.get(call) ?? call, payload.output);
    } else if (type === 'exec_command_end' && typeof code === 'number') {
      if (payload.status === 'declined') this.recorder.refusal(call);
      else this.recorder.result(call, asString(payload.aggregated_output), code !== 0);
    } else if (type === 'patch_apply_end') this.recordPatchEnd(payload);
    else if (type === 'item_completed') this.recordItem(payload);
  }

  /** Only these items show what the model's scripts did, and Codex's default models work through scripts. */
  private recordItem({ item, started_at_ms: began, completed_at_ms: ended }: Json): void {
    const { type, id: call, status, changes, command, cwd, exit_code, aggregated_output } = asObject(item);
    if (type === 'FileChange')
      this.recordPatchEnd({ call_id: call, changes, success: status === 'completed' });
    if (type !== 'CommandExecution') return;
    if (!this.begun.has(call)) {
      this.recorder.time(began);
      recordCall(this.recorder, call, 'shell', { command, cwd });
      this.recorder.time(ended);
    }
    if (status === 'declined') this.recorder.refusal(call);
    else if (typeof exit_code === 'number')
      this.recorder.result(call, asString(aggregated_output), exit_code !== 0);
  }

  private recordOutput(call: unknown, output: unknown): void {
    const wrapped = asObject(output);
    const text = asString(wrapped.output ?? wrapped.text) || asText(output);
    // The command's own output could say anything, so only the lines before it are believed.
    const [, header = text.slice(0, 500), body = text] = /^([\s\S]*?)^Output:\n?([\s\S]*)/m.exec(text) ?? [];
    const stated = /^(?:Exit code:|Process exited with code) (-?\d+)/m.exec(header)?.[1];
    const code = dig(wrapped.metadata, 'exit_code') ?? (stated && Number(stated));
    const running = /^Process running with session ID (\d+)/m.exec(header)?.[1];
    if (typeof code === 'number') this.recorder.result(call, body, code !== 0);
    else if (running) this.running.set(running, call);
    else if (NEVER_RAN.test(text)) this.recorder.refusal(call);
    else this.recorder.result(call, body, /^(?:failed|error|execution error)\b/i.test(header));
  }

  /** A patch that one of the model's scripts applied has no call of its own. */
  private recordPatchEnd({ call_id: call, changes, success }: Json): void {
    const files = this.begun.has(call) ? [] : Object.entries(asObject(changes));
    const edits = files.map(([file, change]) => {
      const { type, content, unified_diff: diff, move_path: movedTo } = asObject(change);
      const edit = parseHunks(asString(movedTo) || file, asString(diff));
      return content ? { ...edit, [type === 'delete' ? 'removed' : 'added']: asString(content) } : edit;
    });
    this.recorder.edit(call, edits);
    this.recorder.result(call, '', success === false);
  }
}
