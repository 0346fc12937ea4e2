/* Finds and reads Claude Code's sessions. */
import path from 'node:path';
import type { Agent } from '../agent';
import { readFirstLines } from '../lines';
import { type Found, foundIn, type Search } from '../search';
import { dig, stringOf } from '../values';
import { isNamedProject, isSlugOf, subagentTranscripts, transcriptsUnder } from './locate';
import { recordTranscript } from './read';

export const claudeCode: Agent = {
  name: 'claude-code',
  stores: [locate],
  recognises: ({ type, message, leafUuid, sessionId }) =>
    ((type === 'user' || type === 'assistant') && dig(message, 'content') !== undefined) ||
    (typeof type === 'string' && (leafUuid ?? sessionId) !== undefined),
  read: ({ file }, recorder) => recordTranscript(file, recorder),
};

export function foundClaudeSession(id: string, file: string): Found {
  return foundIn(file, id, undefined, subagentTranscripts(file));
}

function locate(search: Search): Found[] {
  return search.each(transcriptsUnder(search.root), ([id, file]) => {
    const found = foundClaudeSession(id, file);
    const folder = found.modified >= search.since ? folderOf(file, search.root) : '';
    return search.holds(folder) ? [{ ...found, folder }] : [];
  });
}

/** Finds the folder that a transcript is filed under. A session that moved to a worktree began elsewhere. */
function folderOf(file: string, root: string): string {
  const slug = path.basename(path.dirname(file));
  for (const { cwd } of readFirstLines(file))
    if (cwd && (isNamedProject(slug) || isSlugOf(stringOf(cwd), slug))) return stringOf(cwd);
  return isSlugOf(root, slug) ? root : '';
}
