import { HeedError, UsageError } from '../base/util/errors';
import { clip, compareText } from '../base/util/text';
import { withTimeLimit } from '../base/util/time-limit';
import type { Entry } from '../core/entries/entry';
import { mapScopeKeys, type ScopeLists } from '../core/entries/scope-keys';
import { type EntryText, readEntry } from '../core/search/read';
import type { SearchOptions } from '../core/search/search';
import { scopeAfterMoves } from '../core/staleness/citation';
import type { WhyOptions } from '../features/why/why';
import type { ServedProposal } from '../report/serve';
import type { Key } from './folder/folder';
import { maySee } from './folder/keys';
import { JoinedProjects, type ProjectHit, stalenessIn } from './joined';
import type { Mirror } from './mirror/mirror';
import { type CommitRow, type Digest, isOnDisk, type State, stateFiles } from './mirror/state';
import { propose } from './propose';
import type { Shared } from './shared';
import { waitAtMost } from './wait';
import type { SharedLesson } from './worker/lessons';
import type { ProjectWhy } from './worker/why';

/** `missing` names the projects that an answer leaves out, as they have never been fetched. */
type WithMissing<Answer> = Answer & { missing: string[] };
type InProject = { project?: string };

export interface ProjectRow extends Pick<Digest, 'branch' | 'commit' | 'usage'> {
  name: string;
  entries: number;
  /** Only a flag, since the reason may name the remote. */
  fetchFailed: boolean;
}

export interface ListedRow extends Pick<Entry, 'id' | 'kind' | 'title' | 'source' | 'status' | 'created'> {
  project: string;
  stale: boolean;
}

export interface ProjectEntry extends EntryText, Pick<Entry, 'created' | 'tags' | 'always'> {
  project: string;
  scope: ScopeLists;
}

/** A `path` runs a repository's own globs, and a phrase may read every section. Other requests wait meanwhile. */
const SLOW_SEARCH_MS = 1_000;
const FETCH_WAIT_MS = 20_000;
/** A target that names a place outside the repository's own files could tell what the server's disk holds. */
const OUTSIDE = /^(?:[/\\]|[a-z]:[/\\])|(?:^|[/\\])(?:\.\.|\.git)(?:$|[/\\:#])/i;

/** All that one key can do. It starts from the key's own projects, so no answer depends on any other. */
export class Access {
  constructor(
    private readonly shared: Shared,
    readonly key: Key,
  ) {}

  /** Another key's project gets the same answer as one that does not exist. */
  mirrors(project?: string): Mirror[] {
    const own = this.shared.mirrors.list().filter(({ name }) => maySee(this.key, name));
    const chosen = own.filter(({ name }) => name === (project ?? name));
    if (project === undefined || chosen.length > 0) return chosen;
    const names = clip(own.map(({ name }) => name).join(', '), 200) || 'none';
    throw new HeedError('not-found', `This key has no project of that name. Its projects: ${names}.`);
  }

  async projects(): Promise<WithMissing<{ projects: ProjectRow[] }>> {
    const { states, missing } = await this.open();
    const failed = this.mirrors().flatMap(({ name, failure }) => (failure ? [name] : []));
    const projects = states.map(({ name, branch, commit, listed, usage }) => {
      return { name, branch, commit, entries: listed.length, usage, fetchFailed: failed.includes(name) };
    });
    return { projects, missing };
  }

  async search(
    query: string,
    { project, ...options }: SearchOptions & InProject,
  ): Promise<WithMissing<{ hits: ProjectHit[] }>> {
    const { states, missing } = await this.open(project);
    const [first, ...others] = states;
    if (!first) return { hits: [], missing };
    const join = (): JoinedProjects => new JoinedProjects(first, others);
    const index = others.length > 0 ? this.shared.joined.get(states, join) : join();
    const search = (): ProjectHit[] => index.search(query, options);
    const hits = options.path || /["“]/.test(query) ? withTimeLimit(SLOW_SEARCH_MS, search) : search();
    if (!hits) throw new HeedError('too-large', 'That search took too long. Give a project, or rarer words.');
    return { hits, missing };
  }

  /** The newest entries, without summaries. */
  async list({
    project,
    kind,
    limit,
  }: InProject & { kind?: string; limit: number }): Promise<WithMissing<{ entries: ListedRow[] }>> {
    const { states, missing } = await this.open(project);
    const newest = states.flatMap((state) =>
      state.listed
        .filter(([, own]) => own === (kind ?? own))
        .slice(0, limit)
        .map(([number, , created]) => ({ state, number, created })),
    );
    const entries = newest
      .sort((a, b) => compareText(b.created, a.created))
      .slice(0, limit)
      .map(({ state, number }): ListedRow => {
        const { id, kind, title, source, status, created } = state.index.entry(number);
        const { stale } = stalenessIn(state, number);
        return { project: state.name, id, kind, title, source, status, created, stale };
      });
    return { entries, missing };
  }

  async read(id: string, project?: string): Promise<ProjectEntry> {
    const [state] = (await this.open(project ?? (await this.findHolder(id)), true)).states as [State];
    // The library's own message recommends commands that know only the caller's repository.
    if (!findEntry(state, id))
      throw new HeedError(
        'not-found',
        `${state.name} has no entry with that id or file. Find one with search.`,
      );
    const reading = readEntry(stateFiles(state.folder).root, state.index, id);
    const entry = findEntry(state, id) ?? (state.index.find(reading.id) as Entry);
    const { created, tags, always } = entry;
    const scope = { ...mapScopeKeys((key) => entry[key]), ...scopeAfterMoves(entry) };
    return { project: state.name, ...reading, created, tags, always, scope };
  }

  async why(
    target: string | undefined,
    { project, ...options }: WhyOptions & InProject,
  ): Promise<WithMissing<{ answers: ProjectWhy[] }>> {
    if (OUTSIDE.test(target ?? ''))
      throw new UsageError("Give a path from the repository's root, without `..` or `.git`.");
    const { states, missing } = await this.open(project, true);
    const { mirrors, signal } = this.shared;
    const answers = await mirrors.workers.run(
      'why',
      { states: states.map(toPlace), target, options },
      signal,
    );
    return { answers, missing };
  }

  async commits({
    project,
    limit,
  }: InProject & { limit: number }): Promise<WithMissing<{ commits: (CommitRow & { project: string })[] }>> {
    const { states, missing } = await this.open(project);
    const commits = states
      .flatMap(({ name, commits }) => commits.map((commit) => ({ project: name, ...commit })))
      .sort((a, b) => Date.parse(b.authored) - Date.parse(a.authored) || 0);
    return { commits: commits.slice(0, limit), missing };
  }

  /** With `project`, only the lessons that it shares with others. */
  async lessons(project?: string): Promise<WithMissing<{ lessons: SharedLesson[] }>> {
    this.mirrors(project);
    const { states, missing } = await this.open(undefined, true);
    const { mirrors, signal, lessons } = this.shared;
    const all = await lessons.get(states, () =>
      mirrors.workers.run('lessons', { states: states.map(toPlace) }, signal).catch((error: unknown) => {
        for (const { name } of states) lessons.forget(name);
        throw error;
      }),
    );
    return { lessons: all.filter(({ projects }) => !project || projects.includes(project)), missing };
  }

  async record(entries: unknown[], project?: string): Promise<ServedProposal> {
    const [mirror, ...others] = this.mirrors(project);
    if (!this.key.write)
      throw new HeedError('refused', 'This key only reads. To record, use one made with --write.');
    if (!mirror || others.length > 0) throw new UsageError('Give the project that the entries are for.');
    await this.shared.countRecord(this.key);
    return propose(mirror, this.shared.mirrors.workers, entries, this.key.name);
  }

  private async findHolder(id: string): Promise<string> {
    const holders = (await this.open()).states
      .filter((state) => findEntry(state, id))
      .map(({ name }) => name);
    if (holders.length > 1)
      throw new HeedError(
        'ambiguous',
        `Several projects have that entry: ${holders.join(', ')}. Give the project.`,
      );
    if (holders[0]) return holders[0];
    throw new HeedError('not-found', 'No project has an entry with that id or file. Find one with search.');
  }

  /**
   * The states of one project, or of all. It waits a while for a named project's first fetch and, if the
   * answer `needsFiles`, for mirrors that were deleted.
   */
  private async open(project?: string, needsFiles = false): Promise<WithMissing<{ states: State[] }>> {
    const mirrors = this.mirrors(project);
    const isUsable = ({ state }: Mirror): boolean => Boolean(state && (!needsFiles || isOnDisk(state)));
    const awaited = mirrors
      .filter((mirror) => !isUsable(mirror) && (mirror.state || project))
      .map((mirror) => (mirror.state && !mirror.failure ? mirror.refresh() : mirror.settled()));
    if (awaited.length > 0) await waitAtMost(FETCH_WAIT_MS, Promise.all(awaited));
    const usable = mirrors.filter(isUsable);
    if (project && usable.length === 0)
      throw new HeedError('busy', `${project} has not been fetched yet. Try again later.`);
    return {
      states: usable.flatMap(({ state }) => state ?? []),
      missing: mirrors.filter((mirror) => !usable.includes(mirror)).map(({ name }) => name),
    };
  }
}

const toPlace = ({ name, folder }: State): Pick<State, 'name' | 'folder'> => ({ name, folder });

function findEntry({ index }: State, target: string): Entry | undefined {
  return index.find(target) ?? index.find(target.replace(/^\.\/|:\d+(?:-\d+)?$/g, ''));
}
