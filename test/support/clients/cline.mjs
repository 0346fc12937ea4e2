import path from 'node:path';
import { installOnce } from '../../../scripts/support/packages.mjs';
import { copilot } from './copilot.mjs';

const PACKAGE = 'cline@3.0.76';

export const cline = {
  name: 'cline',
  edit: (file, old_text, new_text) => ({ name: 'editor', args: { path: file, old_text, new_text } }),
  shell: (...commands) => ({ name: 'run_commands', args: { commands } }),
  read: (...files) => ({ name: 'read_files', args: { files: files.map((file) => ({ path: file })) } }),
  heed: (tool, args) => ({ name: `heed__${tool}`, args }),

  route: copilot.route,
  isMain: copilot.isMain,
  reply: copilot.reply,

  start(box, { url, prompt }) {
    const provider = 'openai-compatible';
    const settings = { provider, apiKey: 'dummy-key-for-the-mock', model: 'scripted', baseUrl: `${url}/v1` };
    const providers = {
      [provider]: { settings, updatedAt: new Date().toISOString(), tokenSource: 'manual' },
    };
    box.write(
      path.join(box.home, '.cline/data/settings/providers.json'),
      JSON.stringify({ version: 1, lastUsedProvider: provider, providers }),
    );
    const binary = path.join(
      installOnce(PACKAGE),
      `@cline/cli-${process.platform}-${process.arch}/bin/cline`,
    );
    return {
      command: [binary, '--act', '--auto-approve', 'true', prompt],
      env: {
        CLINE_NO_AUTO_UPDATE: '1',
        CLINE_TELEMETRY_DISABLED: '1',
        // Otherwise it leaves a daemon running.
        CLINE_SESSION_BACKEND_MODE: 'local',
        PATH: `${path.join(box.plugin, 'bin')}${path.delimiter}${box.env.PATH}`,
      },
    };
  },
};
