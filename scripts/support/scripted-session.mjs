// Plays Claude Code's part: runs the commands of hooks/hooks.json around each tool call, carries the call out,
// and writes a transcript. The tests in test/host check the same behaviour against the real client.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

export const read = (file) => ({ name: 'Read', input: { file_path: file } });
export const write = (file, content) => ({ name: 'Write', input: { file_path: file, content } });
export const edit = (file, before, after) => ({
  name: 'Edit',
  input: { file_path: file, old_string: before, new_string: after },
});
export const bash = (command) => ({ name: 'Bash', input: { command } });

/** A command that is not run, with the result that it is said to have had. */
export const ran = (command, error) => ({
  ...bash(command),
  outcome: error ? { content: `Exit code 1\n${error}`, is_error: true } : { content: 'ok' },
});

export class ScriptedSession {
  /** `age` is how many milliseconds ago its transcript says that things happened. */
  constructor(box, { id = randomUUID(), agent, age = 0 } = {}) {
    Object.assign(this, { box, id, agent, age, cwd: box.root });
    this.transcript = path.join(
      box.home,
      '.claude/projects',
      box.root.replace(/[^A-Za-z0-9]/g, '-'),
      `${id}.jsonl`,
    );
  }

  /** The arguments with which `Sandbox.run` or `Sandbox.start` fires one event. */
  invocation(event, fields = {}) {
    const { hooks } = JSON.parse(fs.readFileSync(path.join(this.box.plugin, 'hooks/hooks.json'), 'utf8'));
    const group = hooks[event].find(({ matcher }) => !matcher || new RegExp(matcher).test(fields.tool_name));
    const common = {
      session_id: this.id,
      transcript_path: this.transcript,
      cwd: this.cwd,
      agent_id: this.agent,
    };
    const input = JSON.stringify({ ...common, hook_event_name: event, ...fields });
    return [
      '/bin/sh',
      ['-c', group?.hooks[0].command ?? 'true'],
      { input, env: { CLAUDE_PLUGIN_ROOT: this.box.plugin } },
    ];
  }

  /** Fires one event. `text` is what the model would get, and `notice` what the person would see. */
  hook(event, fields) {
    const stdout = this.box.must(...this.invocation(event, fields));
    const { hookSpecificOutput: output = {}, systemMessage: notice = '' } = stdout ? JSON.parse(stdout) : {};
    const text = output.permissionDecisionReason ?? output.additionalContext ?? '';
    return { text, notice, held: output.permissionDecision === 'deny', output, stdout };
  }

  start(source = 'startup') {
    return this.hook('SessionStart', { source });
  }

  prompt(prompt) {
    const result = this.hook('UserPromptSubmit', { prompt });
    this.log('user', prompt);
    return result;
  }

  subagent(agent = 'a1') {
    return new ScriptedSession(this.box, { id: this.id, agent });
  }

  fieldsOf({ name, input }) {
    const file = input.file_path && { file_path: path.resolve(this.cwd, input.file_path) };
    return { tool_name: name, tool_input: { ...input, ...file }, tool_use_id: `toolu_${randomUUID()}` };
  }

  /** Only the hook before a call. */
  before(call) {
    return this.hook('PreToolUse', this.fieldsOf(call));
  }

  /** One reply of the model. `held` has a flag for each call; `text` is all that heed added. */
  batch(...calls) {
    const results = [];
    const finished = calls.map((call) => {
      const fields = this.fieldsOf(call);
      const before = this.hook('PreToolUse', fields);
      results.push(before);
      this.log('assistant', [
        { type: 'tool_use', id: fields.tool_use_id, name: call.name, input: fields.tool_input },
      ]);
      const outcome = before.held
        ? { content: `PreToolUse:${call.name} hook error: ${before.text}`, is_error: true }
        : (call.outcome ?? this.carryOut(call.name, fields.tool_input));
      this.log('user', [{ type: 'tool_result', tool_use_id: fields.tool_use_id, ...outcome }]);
      return { ...fields, tool_response: outcome.content };
    });
    const held = results.map((result) => result.held);
    results.push(this.hook('PostToolBatch', { tool_calls: finished }));
    const all = (key) => results.flatMap((result) => result[key] || []).join('\n');
    return {
      held,
      text: all('text'),
      notice: all('notice'),
      outputs: finished.map((call) => call.tool_response),
    };
  }

  /** Carries calls out and logs them with no hook, as in a session from before heed. */
  unwatched(...calls) {
    for (const call of calls) {
      const { tool_use_id, tool_input } = this.fieldsOf(call);
      this.log('assistant', [{ type: 'tool_use', id: tool_use_id, name: call.name, input: tool_input }]);
      this.log('user', [
        { type: 'tool_result', tool_use_id, ...(call.outcome ?? this.carryOut(call.name, tool_input)) },
      ]);
    }
  }

  carryOut(name, { file_path: file, content, old_string: before, new_string: after, command }) {
    if (name === 'Read') return { content: this.box.read(file) };
    if (name === 'Bash') {
      const env = { CLAUDECODE: '1', CLAUDE_CODE_SESSION_ID: this.id };
      const { status, stdout } = this.box.run('/bin/sh', ['-c', `exec 2>&1\n${command}`], {
        env,
        cwd: this.cwd,
      });
      return { content: `${status ? `Exit code ${status}\n` : ''}${stdout.trim()}`, is_error: status !== 0 };
    }
    this.box.write(file, content ?? this.box.read(file).replace(before, () => after));
    return { content: `The file ${file} has been updated.` };
  }

  log(type, content, extra = {}) {
    const file = this.agent
      ? this.transcript.replace(/\.jsonl$/, `/subagents/agent-${this.agent}.jsonl`)
      : this.transcript;
    const message = { role: type, content, ...(type === 'assistant' && { model: 'scripted' }) };
    const record = {
      type,
      message,
      uuid: randomUUID(),
      timestamp: new Date(Date.now() - this.age).toISOString(),
      cwd: this.cwd,
      sessionId: this.id,
    };
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.appendFileSync(file, `${JSON.stringify({ ...record, isSidechain: Boolean(this.agent), ...extra })}\n`);
  }
}
