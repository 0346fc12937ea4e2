/* Finds and reads Claude Code's sessions. */
import path from 'node:path';
import type { AgentReader } from '../agent';
import { readFirstLines } from '../lines';
import { type FoundSession, type SessionSearch, statSession } from '../search';
import { asString, dig } from '../values';
import { isNamedProject, listSubagentTranscripts, listTranscripts, matchesSlug } from './locate';
import { recordTranscript } from './read';

export const claudeCodeReader: AgentReader = {
  name: 'claude-code',
  stores: [locate],
  recognises: ({ type, message, leafUuid, sessionId }) =>
    ((type === 'user' || type === 'assistant') && dig(message, 'content') !== undefined) ||
    (typeof type === 'string' && (leafUuid ?? sessionId) !== undefined),
  read: ({ file }, recorder) => recordTranscript(file, recorder),
};

export function statClaudeSession(id: string, file: string): FoundSession {
  return statSession(file, id, undefined, listSubagentTranscripts(file));
}

function locate(search: SessionSearch): FoundSession[] {
  return search.each(listTranscripts(search.root), ([id, file]) => {
    const found = statClaudeSession(id, file);
    const folder =
      found.modified >= search.since ? (search.knownFolders[file] ?? findStartFolder(file, search.root)) : '';
    return search.contains(folder) ? [{ ...found, folder }] : [];
  });
}

/** Finds the folder that a transcript is filed under. A session that moved to a worktree began elsewhere. */
function findStartFolder(file: string, root: string): string {
  const slug = path.basename(path.dirname(file));
  for (const { cwd } of readFirstLines(file))
    if (cwd && (isNamedProject(slug) || matchesSlug(asString(cwd), slug))) return asString(cwd);
  return matchesSlug(root, slug) ? root : '';
}
