import { realPath } from '../../base/util/files';
import { count } from '../../base/util/text';
import type { Agent } from './agent';
import { claudeCode, foundClaudeSession } from './claude-code/agent';
import { readClaudeSession } from './claude-code/read';
import { codex } from './codex/agent';
import { copilotChat } from './copilot-chat/agent';
import { copilotCli } from './copilot-cli/agent';
import { cursor } from './cursor/agent';
import { gemini } from './gemini/agent';
import { readWith } from './open';
import { opencode } from './opencode/agent';
import { type OnProblem, Search } from './search';
import type { Located, Session } from './session';
import { sweepCopies } from './sqlite';

const AGENTS: Agent[] = [claudeCode, codex, gemini, cursor, copilotCli, copilotChat, opencode];

export const AGENT_NAMES: string[] = AGENTS.map(({ name }) => name);

/** The sessions of every agent that worked in `root` and wrote since `since`, oldest first. */
export function locateSessions(
  root: string,
  since: number,
  { agent, onProblem }: { agent?: string; onProblem?: OnProblem } = {},
): Located[] {
  sweepCopies();
  const search = new Search(realPath(root), since, onProblem);
  return AGENTS.filter(({ name }) => !agent || name === agent)
    .flatMap(({ name, stores }) => {
      const found = search.each(stores, (store) => store(search)).filter(({ modified }) => modified >= since);
      const firstOfEach = new Map(found.toReversed().map((one) => [one.id, one]));
      return Array.from(firstOfEach.values(), (one) => ({ agent: name, ...one }));
    })
    .sort((a, b) => a.modified - b.modified);
}

export function locatedClaudeSession(id: string, file: string): Located {
  return { agent: claudeCode.name, ...foundClaudeSession(id, file) };
}

let onSkippedLines: OnProblem | undefined;
const warned = new Set<string>();

/** Has `warn` told, once for each transcript, of lines that were passed over. A hook has nobody to tell. */
export function reportSkippedLines(warn: OnProblem): void {
  onSkippedLines = warn;
}

function noteSkippedLines(file: string, session: Session): Session {
  if (session.skippedLines && !warned.has(file)) {
    warned.add(file);
    onSkippedLines?.(
      `${file}: ${count(session.skippedLines, 'line')} could not be read as JSON. The rest was read.`,
    );
  }
  return session;
}

/**
 * What happened in this session itself, so that nothing counts again in a fork. The copied replies stay, since a
 * fork's first prompt may be an answer to them.
 */
export function readSession(located: Located): Session {
  const session = readWholeSession(located);
  session.events = session.events.filter(({ type, copied }) => !copied || type === 'reply');
  session.blocked &&= session.blocked.filter(({ copied }) => !copied);
  return session;
}

/** With what a fork copied from its parent. Throws if the session has gone or been damaged since it was found. */
export function readWholeSession(located: Located): Session {
  const { agent, id, file } = located;
  // A hook can name a transcript before there is anything in it to know it by.
  const session = agent === claudeCode.name ? readClaudeSession(file) : readWith(AGENTS, located);
  return noteSkippedLines(file, { ...session, agent, id });
}

/** Reads a transcript that the person names, whichever agent wrote it. Of a database: `id`, or the newest. */
export function openTranscript(file: string, id?: string): Session {
  return noteSkippedLines(file, readWith(AGENTS, { file, id }));
}
