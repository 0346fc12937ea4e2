import { HeedError, systemCode } from '../../base/util/errors';
import { tryStat } from '../../base/util/files';
import type { AgentReader, DatabaseSession, SessionFiles } from './agent';
import { readChunks } from './chunks';
import { readOpening } from './document';
import { readFirstLines } from './lines';
import { Recorder } from './recorder';
import { nameStem } from './search';
import type { Session, SessionLocation } from './session';
import { withDatabase } from './sqlite';

type WantedSession = SessionFiles & Partial<Pick<SessionLocation, 'id' | 'folder'>>;

const FIX = "Name a coding agent's transcript; `heed sessions list` shows this repository's.";

/** Tells from a transcript's content, never from its name, which agent wrote it, and reads it. */
export function detectAndRead(agents: AgentReader[], wanted: WantedSession): Session {
  const { file, folder = process.cwd() } = wanted;
  const start = readStart(file);
  if (start.startsWith('SQLite format 3\0')) return readDatabase(agents, wanted);
  if (start.includes('\0'))
    throw new HeedError('invalid-input', `${file} is binary, and no SQLite database. ${FIX}`);
  const agent = detectAgent(agents, file);
  if (!agent) {
    const names = agents.map(({ name }) => name).join(', ');
    const cause = start.trim() ? `is in no format that heed knows (${names}), or is cut short` : 'is empty';
    throw new HeedError('invalid-input', `${file} ${cause}. ${FIX}`);
  }
  const recorder = new Recorder(agent.name, nameStem(file), folder);
  agent.read(wanted, recorder);
  return recorder.finish();
}

function readStart(file: string): string {
  const stat = tryStat(file);
  if (!stat?.isFile())
    throw new HeedError('not-found', `${file} ${stat ? 'is not a file' : 'does not exist'}. ${FIX}`);
  try {
    const [start] = readChunks(file);
    return start?.toString('utf8', 0, 512) ?? '';
  } catch (error) {
    const code = systemCode(error);
    throw new HeedError('file-failed', `${file} could not be read (${code}). Check its permissions.`);
  }
}

function detectAgent(agents: AgentReader[], file: string): AgentReader | undefined {
  for (const records of [[readOpening(file)], readFirstLines(file)]) {
    for (const record of records) {
      const agent = agents.find(({ recognises }) => recognises(record));
      if (agent) return agent;
    }
  }
  return undefined;
}

function readDatabase(agents: AgentReader[], { file, id, folder }: WantedSession): Session {
  return withDatabase(file, (copy) => {
    const { name, database } = agents.find((agent) => copy.tables.includes(agent.database?.table)) ?? {};
    if (!name || !database)
      throw new HeedError('invalid-input', `${file} is a database of no agent that heed knows. ${FIX}`);
    // A session that was already located can be read without listing all the others.
    const chosen = id && folder ? { id, folder } : chooseSession(database.list(copy), file, id);
    const recorder = new Recorder(name, chosen.id, chosen.folder || process.cwd());
    database.read(copy, chosen.id, recorder);
    return recorder.finish();
  });
}

function chooseSession(listed: DatabaseSession[], file: string, id: string | undefined): DatabaseSession {
  const sessions = listed.toSorted((a, b) => b.modified - a.modified);
  const chosen = id ? findByIdPrefix(sessions, id) : sessions[0];
  if (chosen) return chosen;
  if (sessions.length === 0) throw new HeedError('invalid-input', `${file} holds no sessions. ${FIX}`);
  const newest = sessions.slice(0, 5).map((session) => session.id);
  throw new HeedError('not-found', `${file} holds no session ${id}. Its newest are ${newest.join(', ')}.`);
}

/** The session that has this id, or the only one whose id begins with it. */
export function findByIdPrefix<One extends { id: string }>(sessions: One[], id: string): One | undefined {
  const exact = sessions.find((session) => session.id === id);
  const matches = exact ? [exact] : sessions.filter((session) => session.id.startsWith(id));
  if (matches.length < 2) return matches[0];
  const some = matches.slice(0, 5).map((session) => session.id);
  throw new HeedError(
    'ambiguous',
    `${matches.length} sessions begin with ${id}, such as ${some.join(', ')}. Give more of the id.`,
  );
}
