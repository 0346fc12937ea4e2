import path from 'node:path';
import { render, saveJson, saveRows, TOKENS } from './shared.mjs';

const HOME = '.local/share/opencode';
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS session (id TEXT PRIMARY KEY, parent_id, directory, time_updated);
  CREATE TABLE IF NOT EXISTS message (id TEXT PRIMARY KEY, session_id, time_created, data);
  CREATE TABLE IF NOT EXISTS part (id TEXT PRIMARY KEY, message_id, session_id, time_updated, data);`;

/** `parent` makes it the session of a subagent. */
function exportOf({ folder, id, parent, steps }) {
  const message = ({ at, key }, info, part) => ({
    info: { id: key, time: { created: at }, ...info },
    parts: [part],
  });
  const call = (step, tool, state) =>
    message(
      step,
      { role: 'assistant' },
      {
        type: 'tool',
        tool,
        callID: step.key,
        state: { ...state, time: { start: step.at, end: step.at + 1 } },
      },
    );
  const tokens = {
    input: TOKENS.input - TOKENS.cached,
    output: TOKENS.output,
    cache: { read: TOKENS.cached },
  };
  return {
    info: { id, parentID: parent, directory: folder, time: { updated: steps.at(-1).at } },
    messages: render(steps, {
      prompt: (step) => message(step, { role: 'user' }, { type: 'text', text: step.text }),
      notice: (step) => message(step, { role: 'user' }, { type: 'text', text: step.text, synthetic: true }),
      reply: (step) =>
        message(step, { role: 'assistant', modelID: 'scripted', tokens }, { type: 'text', text: step.text }),
      edit: (step) =>
        call(step, 'edit', {
          status: step.failed ? 'error' : 'completed',
          input: { filePath: step.file, oldString: step.before, newString: step.after },
        }),
      run: (step) =>
        call(step, 'bash', {
          status: 'completed',
          input: { command: step.command },
          output: step.output,
          metadata: { exit: step.exit },
        }),
    }),
  };
}

export function opencodeExport(session) {
  return saveJson(path.join(session.home, `${session.id}.json`), exportOf(session));
}

export function opencodeDatabase(session) {
  const { id, home, folder, parent = null, database } = session;
  const { info, messages } = exportOf(session);
  const tables = {
    session: [[id, parent, folder, info.time.updated]],
    message: messages.map(({ info }) => [info.id, id, info.time.created, info]),
    part: messages.map(({ info, parts }) => [`part-${info.id}`, info.id, id, info.time.created, parts[0]]),
  };
  return saveRows(path.join(home, HOME, 'opencode.db'), SCHEMA, tables, database);
}

export function opencodeStorage(session) {
  const storage = path.join(session.home, HOME, 'storage');
  const { info, messages } = exportOf(session);
  for (const message of messages) {
    saveJson(path.join(storage, 'message', info.id, `${message.info.id}.json`), message.info);
    saveJson(path.join(storage, 'part', message.info.id, 'part.json'), message.parts[0]);
  }
  return saveJson(path.join(storage, 'session/project', `${info.id}.json`), info);
}
