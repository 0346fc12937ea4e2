import fs from 'node:fs';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { errorMessage } from '../../base/util/errors';
import { attempt } from '../../base/util/files';
import { clip } from '../../base/util/text';
import type { Excerpt } from '../../core/search/excerpt';
import { withWholeTexts } from '../../core/transcripts/recorder';
import type { Session } from '../../core/transcripts/session';
import { createCloneRedactor } from './clone-redactor';
import { type CloneSession, listCloneSessions } from './clone-sessions';
import { searchPath } from './folders';
import { createPathTest } from './paths';
import type { PlaceRequest } from './places';
import { bestFirst, dropOtherShards, type Passage, type Shard, ShardedIndex } from './shards';
import { listTurns, type Turn } from './turns';
import { type Query, quoteMatch, runningText, weighFields } from './words';

export type NearbyTurn = Pick<Turn, 'turn' | 'type' | 'text'>;

export interface SessionHit extends Omit<Turn, 'text' | 'outcome'>, Excerpt {
  in: 'sessions';
  session: string;
  agent: string;
  /** The commit that it is kept for, if its own transcript is not on this machine. */
  commit?: string;
  /** The start of the session's first prompt. */
  title: string;
  score: number;
  /** The start of what was last said before it, and of what was said next. */
  before: NearbyTurn | null;
  after: NearbyTurn | null;
}

interface IndexedTurn extends Turn {
  /** The numbers of the nearest turns in which something was said. */
  before?: number;
  after?: number;
}

interface AboutSession {
  title: string;
  edited: string[];
  lastPrompt: number;
}

/** What was said tells more than the commands and files that share its words. */
const SHARE: Record<Turn['type'], number> = { prompt: 1, reply: 1, refusal: 1, run: 0.75, edit: 0.6 };
const TYPICAL_TURN_TERMS = 80;
/** A longer turn is a pasted log or a generated file. */
const MAX_TURN_CHARS = 50_000;
const TITLE_CHARS = 70;
const NEARBY_CHARS = 160;
/** This waits, so that it does not slow the host and the hooks as a session starts. */
const DROP_AFTER_MS = 3_000;

export function searchSessions(project: Project, query: Query, request: PlaceRequest): SessionHit[] {
  const { limit, onProgress, onWarning } = request;
  const sessions = listCloneSessions(project, onWarning);
  const shards = toShards(project, sessions, onWarning);
  const index = new ShardedIndex(project, searchPath(project, 'sessions'), shards, (done, total) =>
    onProgress('Indexing sessions', done, total),
  );
  const isAtPath = request.path ? createPathTest(request.path) : undefined;
  const scores = index.score(query, request).map((own, shard) => {
    if (isAtPath && !index.about(shard)?.edited.some(isAtPath)) return own.fill(0);
    // The prompt that an agent is answering, and the search itself, would always be its best hits.
    const isAsking = sessions[shard]?.id === request.session;
    return isAsking ? own.fill(0, (index.about(shard)?.lastPrompt ?? 1) - 1) : own;
  });

  const hits: SessionHit[] = [];
  const seen = new Set<string>();
  for (const [shard, number, score] of bestFirst(scores)) {
    if (hits.length >= limit) break;
    const found = index.item(shard, number);
    const text = found ? searchedText(found) : '';
    // A fork repeats its parent's turns, and a command is run many times.
    if (!found || seen.has(text) || !query.holdsPhrases(text)) continue;
    seen.add(text);
    const { id, agent, commit } = sessions[shard] as CloneSession;
    const { turn, type, at, subagent, failed } = found;
    const nearby = (place?: number): NearbyTurn | null => {
      const other = place && index.item(shard, place - 1);
      return other ? { turn: place, type: other.type, text: clip(other.text, NEARBY_CHARS) } : null;
    };
    hits.push({
      in: 'sessions',
      session: id,
      agent,
      commit,
      title: index.about(shard)?.title ?? '',
      ...{ turn, type, at, subagent, failed, score },
      ...quoteMatch(text, query),
      before: nearby(found.before),
      after: nearby(found.after),
    });
  }
  return hits;
}

/** Schedules the dropping of deleted sessions, so that they leave the index even if nobody searches again. */
export function dropOutdatedSessionsSoon(project: Project): void {
  const folder = searchPath(project, 'sessions');
  const drop = (): void => dropOtherShards(project, folder, toShards(project, listCloneSessions(project)));
  // A failure is left for the next search to report.
  if (fs.existsSync(folder)) setTimeout(() => attempt(drop), DROP_AFTER_MS).unref();
}

function toShards(
  project: Project,
  sessions: CloneSession[],
  onWarning?: PlaceRequest['onWarning'],
): Shard<IndexedTurn, AboutSession>[] {
  const { version, redact } = createCloneRedactor(project);
  function tryRead({ id, read }: CloneSession): Session | undefined {
    try {
      return withWholeTexts(read);
    } catch (error) {
      onWarning?.(`Session ${id} was not searched: ${errorMessage(error)}`);
      return undefined;
    }
  }
  return sessions.map((located) => ({
    version: `${located.version} ${version}`,
    read() {
      const session = tryRead(located);
      if (!session) return undefined;
      // A text is cut only once it is redacted, since half a secret could not be recognised.
      const clean = (text: string): string => redact(text, located.root).slice(0, MAX_TURN_CHARS);
      const turns = linkNearbyTurns(listTurns(session, located.root, clean));
      const lastDay = new Date(located.modified).toJSON()?.slice(0, 10);
      return { passages: turns.map((turn) => toPassage(turn, lastDay)), about: describeSession(turns) };
    },
  }));
}

const searchedText = ({ text, outcome }: Turn): string => (outcome ? `${text} → ${outcome}` : text);

function toPassage(item: IndexedTurn, lastDay: string): Passage<IndexedTurn> {
  const weights = weighFields([runningText(searchedText(item), TYPICAL_TURN_TERMS)], SHARE[item.type]);
  return { item, weights, day: item.at?.slice(0, 10) ?? lastDay };
}

/** Subagents work at the same time as their parent, so each has neighbours of its own. */
function linkNearbyTurns(turns: IndexedTurn[]): IndexedTurn[] {
  for (const [side, inOrder] of [
    ['before', turns],
    ['after', turns.toReversed()],
  ] as const) {
    const lastSaid = new Map<string | undefined, number>();
    for (const turn of inOrder) {
      turn[side] = lastSaid.get(turn.subagent);
      if (turn.type !== 'run' && turn.type !== 'edit') lastSaid.set(turn.subagent, turn.turn);
    }
  }
  return turns;
}

function describeSession(turns: Turn[]): AboutSession {
  const prompts = turns.filter(({ type }) => type === 'prompt');
  return {
    title: clip(prompts[0]?.text ?? '', TITLE_CHARS),
    edited: unique(turns.filter(({ type }) => type === 'edit').map(({ text }) => text)),
    lastPrompt: prompts.at(-1)?.turn ?? 1,
  };
}
