import fs from 'node:fs';
import path from 'node:path';
import { installOnce } from '../../../scripts/support/packages.mjs';
import { copilot } from './copilot.mjs';

const PACKAGE = 'opencode-ai@1.19.5';
const WINDOW = 100_000;

/** OpenCode fetches its plugin library into each folder of settings, unless it seems to be there. */
function markInstalled(box, folder) {
  const lock = { packages: { '': { dependencies: { '@opencode-ai/plugin': '*' } } } };
  box.write(path.join(folder, 'package-lock.json'), JSON.stringify(lock));
  fs.mkdirSync(path.join(folder, 'node_modules'), { recursive: true });
}

export const opencode = {
  name: 'opencode',
  edit: (filePath, oldString, newString) => ({ name: 'edit', args: { filePath, oldString, newString } }),
  shell: (command) => ({ name: 'bash', args: { command, description: 'Run it' } }),
  read: (filePath) => ({ name: 'read', args: { filePath } }),
  heed: (tool, args) => ({ name: `heed_${tool}`, args }),

  route: copilot.route,
  isMain: copilot.isMain,
  /** A call with `fillsWindow` makes OpenCode compact the session after it. */
  reply(calls, id) {
    const [delta, end] = copilot.reply(calls, id);
    const usage = { prompt_tokens: WINDOW, completion_tokens: 20, total_tokens: WINDOW + 20 };
    return [delta, calls.some(({ fillsWindow }) => fillsWindow) ? { ...end, usage } : end];
  },

  start(box, { url, prompt, flags = [], model = 'scripted' }) {
    const home = path.join(box.home, '.config/opencode');
    const scripted = {
      npm: '@ai-sdk/openai-compatible',
      options: { baseURL: `${url}/v1`, apiKey: 'dummy-key-for-the-mock' },
      models: { [model]: { limit: { context: WINDOW, output: 1_000 } } },
    };
    const settings = {
      model: `scripted/${model}`,
      provider: { scripted },
      enabled_providers: ['scripted'],
      share: 'disabled',
      lsp: false,
      formatter: false,
      snapshot: false,
      // A compaction keeps none of the earlier turns.
      compaction: { tail_turns: 0 },
    };
    box.write(path.join(home, 'opencode.json'), JSON.stringify(settings));
    for (const folder of [home, box.path('.opencode')]) markInstalled(box, folder);
    // The package's own install script only links the binary for this platform.
    const binary = path.join(
      installOnce(PACKAGE),
      `opencode-${process.platform}-${process.arch}/bin/opencode`,
    );
    const off = ['AUTOUPDATE', 'MODELS_FETCH', 'DEFAULT_PLUGINS', 'LSP_DOWNLOAD'];
    return {
      // It would put an argument with spaces in quotes.
      command: [binary, 'run', ...flags, ...prompt.split(' ')],
      env: Object.fromEntries(off.map((feature) => [`OPENCODE_DISABLE_${feature}`, 'true'])),
    };
  },
};
