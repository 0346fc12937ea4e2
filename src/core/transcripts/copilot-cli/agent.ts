/* Finds and reads the sessions of Copilot's command-line tool. */
import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import type { Agent } from '../agent';
import { readRecords } from '../lines';
import { type Found, foundIn, pathsIn, type Search } from '../search';
import { dig, stringOf } from '../values';
import { recordEvents } from './read';

export const copilotCli: Agent = {
  name: 'copilot-cli',
  stores: [locate],
  recognises: ({ type, data }) =>
    /^(?:session\.start|(?:user|assistant)\.message)$/.test(stringOf(type)) &&
    data !== undefined &&
    !dig(data, 'vscodeVersion'),
  read: ({ file }, recorder) => recordEvents(file, recorder),
};

function locate(search: Search): Found[] {
  const home = process.env.COPILOT_HOME || path.join(homeDir(), '.copilot');
  return search.each(pathsIn(path.join(home, 'session-state')), (session) => {
    const file = path.join(session, 'events.jsonl');
    const [start] = search.isRecent(file) ? readRecords(file) : [];
    const folder = stringOf(dig(start, 'data', 'context', 'cwd'));
    return search.holds(folder) ? [foundIn(file, path.basename(session), folder)] : [];
  });
}
