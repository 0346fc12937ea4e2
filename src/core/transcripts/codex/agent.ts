/* Finds and reads Codex's sessions. */
import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import type { Agent } from '../agent';
import { readRecords } from '../lines';
import { type Found, foundIn, pathsIn, type Search, stemOf } from '../search';
import { objectOf, stringOf } from '../values';
import { recordRollout } from './read';

export const codex: Agent = {
  name: 'codex',
  stores: [locate],
  recognises: ({ type, payload }) =>
    payload !== undefined && /^(?:session_meta|turn_context|response_item|event_msg)$/.test(stringOf(type)),
  read: ({ file }, recorder) => recordRollout(file, recorder),
};

function locate(search: Search): Found[] {
  const home = process.env.CODEX_HOME || path.join(homeDir(), '.codex');
  // A resumed session stays under the day that it began, so no day can be skipped.
  const days = pathsIn(path.join(home, 'sessions')).flatMap(pathsIn).flatMap(pathsIn);
  const files = [...days, path.join(home, 'archived_sessions')].flatMap((day) => search.recentIn(day));
  return search.each(files, (file) => {
    const [first] = readRecords(file);
    const { id, cwd } = objectOf(first?.payload);
    return search.holds(stringOf(cwd)) ? [foundIn(file, stringOf(id) || stemOf(file), stringOf(cwd))] : [];
  });
}
