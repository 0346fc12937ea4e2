/* The one way to search, read, list, record, revise, explain, check, ask why and get the status. */

import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { type Project, projectPath, requireGit } from '../base/project/project';
import { UsageError } from '../base/util/errors';
import type { Problem } from '../base/util/problem';
import type { OnProgress } from '../base/util/progress';
import { createEvidenceCheck } from '../core/capture/evidence';
import { learnFromSessions } from '../core/capture/learn';
import type { Index } from '../core/index/reader';
import { openFreshIndex } from '../core/index/refresh';
import { type Explanation, explainTrial } from '../core/inject/explain';
import { explainSession } from '../core/inject/past-sessions';
import { addSharedWords } from '../core/inject/shared-words';
import { countOutcomes, type EffectReport } from '../core/learn/outcomes';
import { parseDay } from '../core/search/filters';
import { type ListedEntry, listEntries } from '../core/search/list';
import { type EntryText, readEntry } from '../core/search/read';
import type { Hit } from '../core/search/search';
import { parseInput } from '../core/store/input';
import { type Author, type RecordResult, recordEntries } from '../core/store/record';
import { type ReviseResult, reviseEntry } from '../core/store/revise';
import { syncSafetyCopies } from '../core/store/safety-copies';
import { type CheckResult, checkChange } from '../features/check/check';
import { chooseSides } from '../features/check/sides';
import { withTrailerNotices } from '../features/check/trailers';
import { hybridSearch } from '../features/embeddings/embeddings';
import { addServerHits, readFromServer } from '../features/everywhere/everywhere';
import { searchInChild } from '../features/search/child';
import { includesNotes } from '../features/search/places';
import { type PlacedHit, type SearchResult, searchPlaces } from '../features/search/search';
import { type ProjectStatus, readProjectStatus } from '../features/status/status';
import { computeUsage, type UsageReport } from '../features/status/usage';
import { answerWhy, type WhyAnswer } from '../features/why/why';
import {
  checkOptions,
  explainOptions,
  listOptions,
  searchOptions,
  statusOptions,
  whyOptions,
} from './options';

/** Who is calling, and from where. */
export interface ApiCaller extends Partial<Pick<Author, 'origin' | 'session'>> {
  /** Where relative paths start. */
  cwd: string;
  /** Where the paths in a recorded scope start, if not at `cwd`. */
  scopeFolder?: string;
  /** An index that the caller keeps current itself. Without one, each call checks the sources. */
  index?: Index;
  /** It has to stay responsive, so searches that may first build an index run in a child. */
  isServer?: boolean;
  onProblems?(problems: Problem[]): void;
  onProgress?: OnProgress;
}

/** The CLI, the MCP server, the viewer and the library all call this. Results have the shapes of `--json`. */
export class Api {
  constructor(
    readonly project: Project,
    private readonly caller: ApiCaller,
  ) {}

  /** An index of the sources as they are now. */
  openIndex(rebuild = false): Index {
    const { index, onProgress } = this.caller;
    if (index) return index;
    syncSafetyCopies(this.project);
    return openFreshIndex(this.project, {
      rebuild,
      onProgress: (done, total) => onProgress?.('Indexing files', done, total),
    });
  }

  async search(query: unknown, options?: unknown): Promise<SearchResult<Hit | PlacedHit>> {
    const words = parseInput(z.string(), query);
    const { in: choice = 'notes', ...given } = parseInput(searchOptions, options);
    const { project, caller } = this;
    const filters = {
      ...given,
      path: given.path && (projectPath(project, given.path, caller.cwd) ?? given.path),
    };
    if (filters.everywhere && !includesNotes(choice))
      throw new UsageError(`A server holds only notes. Leave "everywhere" out, or search in notes or all.`);
    const searchNotes = async (): Promise<SearchResult<Hit>> => {
      const found = await hybridSearch(project, this.openIndexAndReport(), words, filters);
      return filters.everywhere ? addServerHits(project, words, filters, found) : found;
    };
    if (choice === 'notes') return searchNotes();
    const placed = { ...filters, in: choice };
    return caller.isServer
      ? searchInChild(project, words, placed, caller.session)
      : searchPlaces(project, words, placed, { ...caller, searchNotes });
  }

  read(entry: unknown): EntryText {
    return readEntry(
      this.project.root,
      this.openIndex(),
      this.resolveEntryName(parseInput(z.string(), entry)),
    );
  }

  /** As `read`, and also for what a hit of the person's server cites. */
  async readAnywhere(entry: unknown): Promise<EntryText> {
    return (await readFromServer(this.project, parseInput(z.string(), entry))) ?? this.read(entry);
  }

  list(options?: unknown): { entries: ListedEntry[] } {
    const filters = parseInput(listOptions, options);
    return { entries: listEntries(this.project.root, this.openIndexAndReport(), filters) };
  }

  record(input: unknown): RecordResult {
    const { origin = 'person', session, cwd, scopeFolder = cwd } = this.caller;
    const checkEvidence = createEvidenceCheck(this.project, session);
    return recordEntries(this.project, input, { origin, session, cwd: scopeFolder, checkEvidence });
  }

  revise(revision: unknown): ReviseResult {
    return reviseEntry(this.project, revision, this.caller.scopeFolder ?? this.caller.cwd);
  }

  explain(options: unknown): Explanation {
    const { session, entry, ...trial } = parseInput(explainOptions, options);
    if (session) {
      const past = explainSession(this.project, session);
      const index = this.openIndex();
      return { ...past, steps: past.steps.map((step) => addSharedWords(index, step)) };
    }
    return explainTrial(
      this.project,
      this.openIndex(),
      this.caller.cwd,
      trial,
      entry && this.resolveEntryName(entry),
    );
  }

  check(options?: unknown): CheckResult {
    const project = requireGit(this.project);
    const sides = chooseSides(project, parseInput(checkOptions, options));
    const index = this.openIndex();
    return withTrailerNotices(project, index, sides, checkChange(project.root, index, sides));
  }

  why(target?: unknown, options?: unknown): WhyAnswer {
    const name = parseInput(z.string().optional(), target);
    const filters = parseInput(whyOptions, options);
    const project = requireGit(this.project);
    return answerWhy(project, this.openIndexAndReport(), this.caller.cwd, name, filters);
  }

  status(options?: unknown): ProjectStatus & { usage?: UsageReport; effect?: EffectReport } {
    const { usage, since, effect } = parseInput(statusOptions, options);
    const { project } = this;
    if (effect) learnFromSessions(requireGit(project), undefined, this.caller.onProgress);
    const index = this.openIndex();
    return {
      ...readProjectStatus(project, index),
      ...((usage || since !== undefined) && {
        usage: computeUsage(project, index, since === undefined ? '' : parseDay(since)),
      }),
      ...(effect && { effect: countOutcomes(requireGit(project), index) }),
    };
  }

  /** An entry's file may be given from the caller's folder. An id is no file, and stays as it is. */
  resolveEntryName(target: string): string {
    const { cwd } = this.caller;
    const isFile = fs.existsSync(path.resolve(cwd, target.replace(/:\d+(?:-\d+)?$/, '')));
    return (isFile && projectPath(this.project, target, cwd)) || target;
  }

  /** Also tells the caller of unreadable files, which may leave an answer incomplete. */
  private openIndexAndReport(): Index {
    const index = this.openIndex();
    const problems = index.problems();
    if (problems.length > 0) this.caller.onProblems?.(problems);
    return index;
  }
}
