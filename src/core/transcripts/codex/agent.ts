/* Finds and reads Codex's sessions. */
import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import type { AgentReader } from '../agent';
import { readJsonLines } from '../lines';
import { type FoundSession, listPaths, nameStem, type SessionSearch, statSession } from '../search';
import { asObject, asString } from '../values';
import { recordRollout } from './read';

export const codexReader: AgentReader = {
  name: 'codex',
  stores: [locate],
  recognises: ({ type, payload }) =>
    payload !== undefined && /^(?:session_meta|turn_context|response_item|event_msg)$/.test(asString(type)),
  read: ({ file }, recorder) => recordRollout(file, recorder),
};

function locate(search: SessionSearch): FoundSession[] {
  const home = process.env.CODEX_HOME || path.join(homeDir(), '.codex');
  // A resumed session stays under the day that it began, so no day can be skipped.
  const days = listPaths(path.join(home, 'sessions')).flatMap(listPaths).flatMap(listPaths);
  const files = [...days, path.join(home, 'archived_sessions')].flatMap((day) => search.listRecent(day));
  return search.each(files, (file) => {
    const [first] = readJsonLines(file);
    const { id, cwd } = asObject(first?.payload);
    return search.contains(asString(cwd))
      ? [statSession(file, asString(id) || nameStem(file), asString(cwd))]
      : [];
  });
}
