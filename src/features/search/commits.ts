import { GIT_LOG } from '../../base/git/log';
import { git, literalPath } from '../../base/git/run';
import type { GitProject } from '../../base/project/project';
import { splitLines } from '../../base/util/text';
import { extractTerms } from '../../core/index/terms';
import { toRootedGlob } from '../../core/scope/compile';
import type { Excerpt } from '../../core/search/excerpt';
import { searchPath } from './folders';
import type { PlaceRequest } from './places';
import { bestFirst, type Passage, type Shard, ShardedIndex } from './shards';
import { type Query, quoteMatch, runningText, weighFields } from './words';

interface Message {
  sha: string;
  author: string;
  authored: string;
  subject: string;
  body: string;
}

/** The excerpt is from the body, and is empty if there is none. */
export interface CommitHit extends Omit<Message, 'body'>, Excerpt {
  in: 'commits';
  score: number;
}

/** Not `--all`, which would bring in stashes and the commits of notes. HEAD may be unborn. */
const ALL_COMMITS = ['rev-list', '--ignore-missing', '--branches', '--tags', '--remotes', 'HEAD'];
/** One hash in 512 ends a shard, so new commits change only the shards that they join. */
const ENDS_SHARD = /^00[0-7]/;
const HASH = /^[0-9a-f]{7,64}$/;
/** No match of words comes near this, so the commit that a hash names is first. */
const HASH_SCORE = 1_000;
const SUBJECT_WORTH = 3;
const TYPICAL_BODY_TERMS = 40;

export function searchCommits(project: GitProject, query: Query, request: PlaceRequest): CommitHit[] {
  const { root } = project;
  const { limit, path, from, to, onProgress } = request;
  const runs = splitIntoRuns(splitLines(git(root, [...ALL_COMMITS, '--'])).reverse());
  const shards = runs.map(
    (shas): Shard<Message> => ({
      version: shas.join(),
      read: () => ({ passages: readMessages(root, shas).map(toPassage) }),
    }),
  );
  const index = new ShardedIndex(project, searchPath(project, 'commits'), shards, (done, total) =>
    onProgress('Indexing runs of commits', done, total),
  );
  const touching = path ? listCommitsAt(root, path) : undefined;
  const scores = index.score(query, request);
  const hash = query.text.trim().toLowerCase();
  for (const [shard, own] of HASH.test(hash) ? scores.entries() : []) {
    const number = runs[shard]?.findIndex((sha) => sha.startsWith(hash)) ?? -1;
    const day = number >= 0 && index.item(shard, number)?.authored.slice(0, 10);
    if (day && day >= (from || day) && day <= (to || day)) own[number] = HASH_SCORE;
  }

  const hits: CommitHit[] = [];
  const seen = new Set<string>();
  for (const [shard, number, score] of bestFirst(scores)) {
    if (hits.length >= limit) break;
    if (touching && !touching.has(runs[shard]?.[number] ?? '')) continue;
    const { body, ...commit } = index.item(shard, number) as Message;
    // A rebased or cherry-picked copy has the same subject and the same author's date.
    const identity = `${commit.authored} ${commit.subject}`;
    if (seen.has(identity) || !query.holdsPhrases(`${commit.subject}\n${body}`)) continue;
    seen.add(identity);
    hits.push({ in: 'commits', ...commit, score, ...quoteMatch(body, query) });
  }
  return hits;
}

function splitIntoRuns(shas: string[]): string[][] {
  const runs: string[][] = [[]];
  for (const sha of shas) {
    runs.at(-1)?.push(sha);
    if (ENDS_SHARD.test(sha)) runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}

/** `readLogCommits` would also compare trees, which costs far more, and makes a partial clone fetch them. */
function readMessages(root: string, shas: string[]): Message[] {
  const flags = ['--no-walk=unsorted', '--stdin', '-z', '--format=%H%x00%an%x00%aI%x00%s%x00%b'];
  const fields = git(root, [...GIT_LOG, ...flags], `${shas.join('\n')}\n`).split('\0');
  return shas.map((_, at) => {
    const [sha = '', author = '', authored = '', subject = '', body = ''] = fields.slice(5 * at, 5 * at + 5);
    return { sha, author, authored, subject, body: body.trim() };
  });
}

function toPassage(item: Message): Passage<Message> {
  const weights = weighFields([
    [new Set(extractTerms(item.subject)), SUBJECT_WORTH],
    runningText(item.body, TYPICAL_BODY_TERMS),
  ]);
  return { item, weights, day: item.authored.slice(0, 10) };
}

function listCommitsAt(root: string, path: string): Set<string> {
  const glob = toRootedGlob(path);
  const paths = [literalPath(path), `:(glob)${glob}`, `:(glob)${glob}/**`];
  return new Set(splitLines(git(root, [...ALL_COMMITS, '--full-history', '--no-merges', '--', ...paths])));
}
