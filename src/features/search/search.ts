/* Searches the code, the commits and the sessions, each in an index of its own, and joins them with the notes. */
import { isGit, type Project, requireGit } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { UsageError } from '../../base/util/errors';
import type { OnProgress } from '../../base/util/progress';
import { parseDay } from '../../core/search/filters';
import type { Hit, SearchOptions } from '../../core/search/search';
import { listProjectFiles } from '../../core/staleness/file-history';
import { listCloneSessions } from './clone-sessions';
import { type CodeHit, searchCode } from './code';
import { type CommitHit, searchCommits } from './commits';
import { markStateUsed } from './folders';
import { createPathTest } from './paths';
import { choosePlaces, type Place, type PlaceChoice, type PlaceRequest } from './places';
import { type SessionHit, searchSessions } from './sessions';
import { parseQuery } from './words';

export type PlacedHit = (Hit & { in: 'notes' }) | CodeHit | CommitHit | SessionHit;

export interface SearchResult<One> {
  hits: One[];
  warning?: string;
}

export interface PlacedOptions extends SearchOptions {
  in: PlaceChoice;
}

interface SearchCaller {
  session?: string;
  onProgress?: OnProgress;
  /** It is called only if the notes are searched, so that their index is not opened otherwise. */
  searchNotes(): Promise<SearchResult<Hit>>;
}

const MAX_WARNINGS = 5;

/** The hits are grouped by place, and each place's are in order of score. Scores of two places do not compare. */
export async function searchPlaces(
  project: Project,
  text: string,
  options: PlacedOptions,
  { session, onProgress = () => {}, searchNotes }: SearchCaller,
): Promise<SearchResult<PlacedHit>> {
  const { limit = 10, path, since, until } = options;
  const places = choosePlaces(options.in, options);
  const query = parseQuery(text);
  if (query.hasPhrases && query.terms.size === 0)
    throw new UsageError('The words of that phrase are too common to be indexed. Add a rarer one.');
  const warnings =
    options.in === 'all' && !places.includes('code') ? ['Code has no dates, so it was not searched.'] : [];
  const request: PlaceRequest = {
    limit,
    path: path === '.' ? undefined : path,
    from: since && parseDay(since),
    to: until && parseDay(until),
    session,
    onProgress,
    onWarning: (warning) => warnings.push(warning),
  };
  const searches: Record<Place, () => PlacedHit[] | Promise<PlacedHit[]>> = {
    async notes() {
      const { hits, warning } = await searchNotes();
      if (warning) warnings.push(warning);
      return hits.map((hit) => ({ in: 'notes', ...hit }));
    },
    code: () => searchCode(project, query, request),
    commits: () =>
      options.in === 'all' && !isGit(project) ? [] : searchCommits(requireGit(project), query, request),
    sessions: () => searchSessions(project, query, request),
  };

  markStateUsed(project);
  const lists: PlacedHit[][] = [];
  for (const place of places) lists.push(await searches[place]());
  if (lists.flat().length === 0) warnings.push(...explainEmpty(project, options.in, request.path));
  const said = unique(warnings);
  const more = said.length > MAX_WARNINGS ? [`${said.length - MAX_WARNINGS} more are not shown.`] : [];
  return {
    hits: shareLimit(lists, limit),
    warning: [...said.slice(0, MAX_WARNINGS), ...more].join('\n') || undefined,
  };
}

/** Names the causes of an empty result that no other words would mend. */
function explainEmpty(project: Project, choice: PlaceChoice, path?: string): string[] {
  if (choice === 'code' && path && !listProjectFiles(project).some(createPathTest(path)))
    return [`No such path exists among the project's files: ${path}`];
  if (choice === 'sessions' && listCloneSessions(project).length === 0)
    return ['This project has no sessions on this machine, and none that are kept in git.'];
  return [];
}

/** The lists take turns, so each gets its share of the limit, and the others get what one cannot use. */
function shareLimit(lists: PlacedHit[][], limit: number): PlacedHit[] {
  const ranked = lists.flatMap((hits) => hits.map((hit, rank) => ({ hit, rank })));
  const chosen = new Set(ranked.toSorted((a, b) => a.rank - b.rank).slice(0, limit));
  return ranked.filter((one) => chosen.has(one)).map(({ hit }) => hit);
}
