import path from 'node:path';
import { installOnce } from '../../../scripts/support/packages.mjs';

const PACKAGE = '@github/copilot@1.0.102';

export const copilot = {
  name: 'copilot',
  edit: (file, old_str, new_str) => ({ name: 'edit', args: { path: file, old_str, new_str } }),
  shell: (command) => ({ name: 'bash', args: { command, description: 'Run it' } }),
  read: (file) => ({ name: 'view', args: { path: file } }),
  heed: (tool, args) => ({ name: `heed-${tool}`, args }),

  route: /\/chat\/completions$/,
  isMain: (body) => body.tools?.length > 0,
  reply(calls, id) {
    const tool_calls = calls.map(({ id: callId, name, args }, index) => ({
      index,
      id: callId,
      type: 'function',
      function: { name, arguments: JSON.stringify(args) },
    }));
    const [delta, finish_reason] =
      calls.length > 0 ? [{ tool_calls }, 'tool_calls'] : [{ content: 'Done.' }, 'stop'];
    const chunk = { id, object: 'chat.completion.chunk', created: 1, model: 'scripted' };
    const usage = { prompt_tokens: 100, completion_tokens: 20, total_tokens: 120 };
    return [
      { ...chunk, choices: [{ index: 0, delta: { role: 'assistant', ...delta } }] },
      { ...chunk, choices: [{ index: 0, delta: {}, finish_reason }], usage },
    ];
  },

  start(box, { url, prompt }) {
    const modules = installOnce(PACKAGE);
    box.write(path.join(box.home, '.copilot/config.json'), JSON.stringify({ trustedFolders: [box.root] }));
    return {
      command: [
        process.execPath,
        path.join(modules, '@github/copilot/npm-loader.js'),
        '--allow-all-tools',
        '-p',
        prompt,
      ],
      env: {
        // No login, telemetry or update check.
        COPILOT_OFFLINE: 'true',
        COPILOT_PROVIDER_BASE_URL: `${url}/v1`,
        COPILOT_PROVIDER_API_KEY: 'dummy-key-for-the-mock',
        COPILOT_MODEL: 'scripted',
        // It unpacks itself on its first start.
        XDG_CACHE_HOME: path.join(modules, '.cache'),
      },
    };
  },
};
