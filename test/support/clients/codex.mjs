import path from 'node:path';
import { installOnce } from '../../../scripts/support/packages.mjs';

const PACKAGE = '@openai/codex@0.177.3';

export const patchOf = (...edits) =>
  [
    '*** Begin Patch',
    ...edits.map(([file, before, after]) => `*** Update File: ${file}\n@@\n-${before}\n+${after}`),
    '*** End Patch',
  ].join('\n');

const call = (name, input, namespace) => ({
  type: 'function_call',
  name,
  namespace,
  arguments: JSON.stringify(input),
});

/** With a model that calls tools itself. */
export const codex = {
  name: 'codex',
  model: 'gpt-5.5',
  edit: (...edit) => ({ type: 'custom_tool_call', name: 'apply_patch', input: patchOf(edit) }),
  shell: (cmd) => call('exec_command', { cmd, login: false }),
  read: (file) => codex.shell(`cat ${file}`),
  heed: (tool, input) => call(tool, input, 'mcp__heed'),

  route: /\/responses$/,
  isMain: () => true,
  reply(calls, id) {
    const done = {
      type: 'message',
      role: 'assistant',
      id,
      content: [{ type: 'output_text', text: 'Done.' }],
    };
    const items = calls.length > 0 ? calls.map(({ id: call_id, ...item }) => ({ ...item, call_id })) : [done];
    const usage = { input_tokens: 100, output_tokens: 20, total_tokens: 120 };
    return [
      { type: 'response.created', response: { id } },
      ...items.map((item) => ({ type: 'response.output_item.done', item })),
      { type: 'response.completed', response: { id, usage } },
    ];
  },

  start(box, { url, prompt }) {
    box.write(
      path.join(box.home, '.codex/scripted.config.toml'),
      `model = "${this.model}"
model_provider = "scripted"
check_for_update_on_startup = false
analytics.enabled = false
feedback.enabled = false
features = { plugins = false, apps = false, shell_snapshot = false, daemon_auto_start = false }
model_providers.scripted = { name = "scripted", base_url = "${url}/v1", env_key = "SCRIPTED_KEY" }
projects.${JSON.stringify(box.root)}.trust_level = "trusted"
`,
    );
    const bin = path.join(installOnce(PACKAGE), '@openai/codex/bin/codex.js');
    // A person would approve heed's hooks with /hooks. The agent's sandbox would keep it from committing.
    const flags = ['--dangerously-bypass-hook-trust', '--sandbox', 'danger-full-access'];
    return {
      command: [process.execPath, bin, 'exec', '--profile', 'scripted', ...flags, prompt],
      env: { SCRIPTED_KEY: 'dummy-key-for-the-mock' },
    };
  },
};

const script = (tool, input) => ({
  type: 'custom_tool_call',
  name: 'exec',
  input: `text(await tools.${tool}(${JSON.stringify(input)}));`,
});

/** With a model that calls tools only from scripts that it writes, as Codex's default models do. */
export const codexScripting = {
  ...codex,
  model: 'gpt-6.2-sol',
  edit: (...edit) => script('apply_patch', patchOf(edit)),
  shell: (cmd) => script('exec_command', { cmd, login: false }),
  read: (file) => codexScripting.shell(`cat ${file}`),
  heed: (tool, input) => script(`mcp__heed__${tool}`, input),
};
