/* Finds and reads the sessions of Copilot's command-line tool. */
import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import type { AgentReader } from '../agent';
import { readJsonLines } from '../lines';
import { type FoundSession, listPaths, type SessionSearch, statSession } from '../search';
import { asString, dig } from '../values';
import { recordEvents } from './read';

export const copilotCliReader: AgentReader = {
  name: 'copilot-cli',
  stores: [locate],
  recognises: ({ type, data }) =>
    /^(?:session\.start|(?:user|assistant)\.message)$/.test(asString(type)) &&
    data !== undefined &&
    !dig(data, 'vscodeVersion'),
  read: ({ file }, recorder) => recordEvents(file, recorder),
};

function locate(search: SessionSearch): FoundSession[] {
  const home = process.env.COPILOT_HOME || path.join(homeDir(), '.copilot');
  return search.each(listPaths(path.join(home, 'session-state')), (session) => {
    const file = path.join(session, 'events.jsonl');
    const [start] = search.isRecent(file) ? readJsonLines(file) : [];
    const folder = asString(dig(start, 'data', 'context', 'cwd'));
    return search.contains(folder) ? [statSession(file, path.basename(session), folder)] : [];
  });
}
