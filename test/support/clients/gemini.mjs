import path from 'node:path';
import { installOnce } from '../../../scripts/support/packages.mjs';

const PACKAGE = '@google/gemini-cli@0.72.0';

export const gemini = {
  name: 'gemini',
  edit: (file_path, old_string, new_string) => ({
    name: 'replace',
    args: { file_path, old_string, new_string, instruction: 'Change it.' },
  }),
  shell: (command) => ({ name: 'run_shell_command', args: { command } }),
  read: (file_path) => ({ name: 'read_file', args: { file_path } }),
  heed: (tool, args) => ({ name: `mcp_heed_${tool}`, args }),

  route: /:streamGenerateContent/,
  isMain: (body) => body.tools?.length > 0,
  reply(calls) {
    const parts = calls.length > 0 ? calls.map((functionCall) => ({ functionCall })) : [{ text: 'Done.' }];
    const usageMetadata = { promptTokenCount: 100, candidatesTokenCount: 20, totalTokenCount: 120 };
    return [{ candidates: [{ content: { role: 'model', parts }, finishReason: 'STOP' }], usageMetadata }];
  },

  start(box, { url, prompt }) {
    const file = path.join(box.home, '.gemini/settings.json');
    const settings = {
      ...(box.exists(file) && JSON.parse(box.read(file))),
      general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
      privacy: { usageStatisticsEnabled: false },
      telemetry: { enabled: false },
      security: { auth: { selectedType: 'gemini-api-key' } },
      tools: { useRipgrep: false },
    };
    box.write(file, JSON.stringify(settings));
    box.write(
      path.join(box.home, '.gemini/trustedFolders.json'),
      JSON.stringify({ [box.root]: 'TRUST_FOLDER' }),
    );
    const bin = path.join(installOnce(PACKAGE), '@google/gemini-cli/bundle/gemini.js');
    return {
      command: [process.execPath, bin, '--yolo', '--model', 'gemini-2.5-pro', '--prompt', prompt],
      env: {
        GEMINI_API_KEY: 'dummy-key-for-the-mock',
        GOOGLE_GEMINI_BASE_URL: url,
        GEMINI_CLI_NO_RELAUNCH: 'true',
      },
    };
  },
};
