// Writes a session where an agent would, in that agent's format:
//   placeSession(box, 'codex', [prompt('Fix it.'), edited('a.js', 'old', 'new'), ran('npm test')])
import { randomUUID } from 'node:crypto';
import * as editors from './agents/editors.mjs';
import * as opencode from './agents/opencode.mjs';
import * as terminals from './agents/terminals.mjs';

export { openDatabase, saveLines, TOKENS } from './agents/shared.mjs';

export const prompt = (text) => ({ type: 'prompt', text });
/** Text that the agent files under the person's role. */
export const notice = (text) => ({ type: 'notice', text });
export const reply = (text) => ({ type: 'reply', text });
/** Only the record of it: the file itself is not changed. */
export const edited = (file, before, after, { failed = false } = {}) => ({
  type: 'edit',
  file,
  before,
  after,
  failed,
});
export const ran = (command, { exit = 0, output = 'ok' } = {}) => ({ type: 'run', command, exit, output });

/** `lacks` is what a format cannot say: `home` for one that has no place in which it is looked for. */
export const FORMATS = {
  'claude-code': { agent: 'claude-code', write: terminals.claudeCode },
  codex: { agent: 'codex', write: terminals.codex },
  gemini: { agent: 'gemini', write: terminals.geminiLog },
  'gemini document': { agent: 'gemini', write: terminals.geminiDocument },
  cursor: {
    agent: 'cursor',
    write: editors.cursorTranscript,
    lacks: ['results', 'times', 'tokens', 'model'],
  },
  'cursor database': { agent: 'cursor', write: editors.cursorDatabase, lacks: ['cached'] },
  'copilot-cli': { agent: 'copilot-cli', write: terminals.copilotCli },
  'copilot-chat': { agent: 'copilot-chat', write: editors.copilotChatLog, lacks: ['cached'] },
  'copilot-chat document': { agent: 'copilot-chat', write: editors.copilotChatDocument, lacks: ['cached'] },
  'copilot-chat events': { agent: 'copilot-chat', write: editors.copilotChatEvents },
  opencode: { agent: 'opencode', write: opencode.opencodeDatabase },
  'opencode export': { agent: 'opencode', write: opencode.opencodeExport, lacks: ['home'] },
  'opencode storage': { agent: 'opencode', write: opencode.opencodeStorage },
};

/**
 * Steps are 2 ms apart and end just before `end`. Other options: `folder`, `id`, `home`, `settings` (an editor's
 * folder under HOME), `database` (a connection to write through), `parent` (OpenCode), `early` (Cursor).
 */
export function placeSession(box, format, steps, { id = randomUUID(), end = Date.now(), ...options } = {}) {
  const { agent, write } = FORMATS[format];
  const timed = steps.map((step, i) => ({
    ...step,
    at: end - 2 * (steps.length - i),
    key: `${id}-${String(i).padStart(6, '0')}`,
  }));
  return { agent, id, file: write({ home: box.home, folder: box.root, ...options, id, steps: timed }) };
}
