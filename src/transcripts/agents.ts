import { stampOf, statOf } from '../state/files';
import { subagentTranscripts, transcriptsUnder } from './claude-code/locate';
import { readClaudeSession } from './claude-code/read';
import type { Located, Session } from './session';

/** The sessions of every agent that worked in `root` and wrote since `since`, oldest first. */
export function locateSessions(root: string, since: number): Located[] {
  return transcriptsUnder(root)
    .map(([id, file]) => locatedClaudeSession(id, file))
    .filter(({ modified }) => modified >= since)
    .sort((a, b) => a.modified - b.modified);
}

export function locatedClaudeSession(id: string, file: string): Located {
  const files = [file, ...subagentTranscripts(file)];
  const stats = files.flatMap((one) => statOf(one) ?? []);
  return {
    agent: 'claude-code',
    id,
    file,
    modified: Math.max(0, ...stats.map(({ mtimeMs }) => mtimeMs)),
    stamp: Math.max(...files.map(stampOf)),
    bytes: stats.reduce((sum, { size }) => sum + size, 0),
  };
}

export function readSession({ id, file }: Located): Session {
  return { ...readClaudeSession(file), id };
}

/** Reads a transcript that the person names, whichever agent wrote it. */
export function openTranscript(file: string): Session {
  return readClaudeSession(file);
}
