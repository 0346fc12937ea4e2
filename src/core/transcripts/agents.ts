/* Finds every coding agent's sessions in a work tree, and reads each into one `Session` type. */
import { realPath } from '../../base/util/files';
import { formatCount } from '../../base/util/text';
import type { AgentReader } from './agent';
import { claudeCodeReader, statClaudeSession } from './claude-code/agent';
import { readClaudeSession } from './claude-code/read';
import { codexReader } from './codex/agent';
import { copilotChatReader } from './copilot-chat/agent';
import { copilotCliReader } from './copilot-cli/agent';
import { cursorReader } from './cursor/agent';
import { geminiReader } from './gemini/agent';
import { detectAndRead } from './open';
import { opencodeReader } from './opencode/agent';
import { type OnProblem, SessionSearch } from './search';
import type { Session, SessionLocation } from './session';
import { sweepCopies } from './sqlite';

const AGENTS: AgentReader[] = [
  claudeCodeReader,
  codexReader,
  geminiReader,
  cursorReader,
  copilotCliReader,
  copilotChatReader,
  opencodeReader,
];

export const AGENT_NAMES: string[] = AGENTS.map(({ name }) => name);

/** Finds the sessions of every agent that worked in `root` and wrote since `since`, oldest first. */
export function locateSessions(
  root: string,
  since: number,
  {
    agent,
    onProblem,
    knownFolders,
  }: { agent?: string; onProblem?: OnProblem; knownFolders?: Record<string, string> } = {},
): SessionLocation[] {
  sweepCopies();
  const search = new SessionSearch(realPath(root), since, onProblem, knownFolders);
  return AGENTS.filter(({ name }) => !agent || name === agent)
    .flatMap(({ name, stores }) => {
      const found = search.each(stores, (store) => store(search)).filter(({ modified }) => modified >= since);
      const firstOfEach = new Map(found.toReversed().map((one) => [one.id, one]));
      return Array.from(firstOfEach.values(), (one) => ({ agent: name, ...one }));
    })
    .sort((a, b) => a.modified - b.modified);
}

export function locateClaudeSession(id: string, file: string): SessionLocation {
  return { agent: claudeCodeReader.name, ...statClaudeSession(id, file) };
}

let onSkippedLines: OnProblem | undefined;
const warned = new Set<string>();

/** Sets the function that is told, once for each transcript, of skipped lines. Hooks set none. */
export function reportSkippedLines(warn: OnProblem): void {
  onSkippedLines = warn;
}

function noteSkippedLines(file: string, session: Session): Session {
  if (session.skippedLines && !warned.has(file)) {
    warned.add(file);
    const lines = formatCount(session.skippedLines, 'line');
    onSkippedLines?.(`${file}: ${lines} could not be read as JSON. The rest was read.`);
  }
  return session;
}

/**
 * Reads a session without the events that a fork copied, so that nothing counts twice. Copied replies stay,
 * since a fork's first prompt may answer them.
 */
export function readSession(located: SessionLocation): Session {
  const session = readWholeSession(located);
  session.events = session.events.filter(({ type, copied }) => !copied || type === 'reply');
  session.blocked &&= session.blocked.filter(({ copied }) => !copied);
  return session;
}

/** Includes what a fork copied from its parent. Throws if the session is now gone or damaged. */
export function readWholeSession(located: SessionLocation): Session {
  const { agent, id, file } = located;
  // A hook can name a transcript that is still too empty to be recognised.
  const session = agent === claudeCodeReader.name ? readClaudeSession(file) : detectAndRead(AGENTS, located);
  return noteSkippedLines(file, { ...session, agent, id });
}

/** Reads any agent's transcript. From a database, it reads the session `id`, or else the newest. */
export function openTranscript(file: string, id?: string): Session {
  return noteSkippedLines(file, detectAndRead(AGENTS, { file, id }));
}
