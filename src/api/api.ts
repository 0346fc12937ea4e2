/* The one way to search, read, list, record, revise, explain, check, ask why and get the status. */

import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { type Project, projectPath, requireGit } from '../base/project/project';
import type { Problem } from '../base/util/problem';
import type { OnProgress } from '../base/util/progress';
import { checkAgainstTranscript } from '../core/capture/evidence';
import { learnFromSessions } from '../core/capture/learn';
import type { Index } from '../core/index/reader';
import { refreshIndex } from '../core/index/refresh';
import { type Explanation, explain } from '../core/inject/explain';
import { explainSession } from '../core/inject/traced';
import { countOutcomes, type Effect } from '../core/learn/outcomes';
import { dayOf } from '../core/search/filters';
import { type ListedEntry, listEntries } from '../core/search/list';
import { type Reading, readEntry } from '../core/search/read';
import type { Hit } from '../core/search/search';
import { followEdits } from '../core/store/copies';
import { parseInput } from '../core/store/input';
import { type Author, type Recorded, record } from '../core/store/record';
import { type Revised, revise } from '../core/store/revise';
import { type Check, checkChange } from '../features/check/check';
import { chooseSides } from '../features/check/sides';
import { searchFully } from '../features/embeddings/embeddings';
import { type Status, statusOf } from '../features/status/status';
import { type Usage, usageOf } from '../features/status/usage';
import { type Why, why } from '../features/why/why';
import {
  checkOptions,
  explainOptions,
  listOptions,
  searchOptions,
  statusOptions,
  whyOptions,
} from './options';

/** Who is calling, and from where. */
export interface Caller extends Partial<Pick<Author, 'origin' | 'session'>> {
  /** Where relative paths start. */
  cwd: string;
  /** Where the paths in a recorded scope start, if not at `cwd`. */
  scopeFolder?: string;
  /** An index that the caller keeps current itself. Without one, each call checks the sources. */
  index?: Index;
  onProblems?(problems: Problem[]): void;
  onProgress?: OnProgress;
}

/** The CLI, the MCP server, the viewer and the library all call this. Results have the shapes of `--json`. */
export class Api {
  constructor(
    readonly project: Project,
    private readonly caller: Caller,
  ) {}

  /** An index of the sources as they are now. */
  openIndex(rebuild = false): Index {
    const { index, onProgress } = this.caller;
    if (index) return index;
    followEdits(this.project);
    return refreshIndex(this.project, {
      rebuild,
      onProgress: (done, total) => onProgress?.('Indexing files', done, total),
    });
  }

  async search(query: unknown, options?: unknown): Promise<{ hits: Hit[]; warning?: string }> {
    const words = parseInput(z.string(), query);
    const filters = parseInput(searchOptions, options);
    const inProject =
      filters.path && (projectPath(this.project, filters.path, this.caller.cwd) ?? filters.path);
    return searchFully(this.project, this.openReportedIndex(), words, { ...filters, path: inProject });
  }

  read(entry: unknown): Reading {
    return readEntry(this.project.root, this.openIndex(), this.nameEntry(parseInput(z.string(), entry)));
  }

  list(options?: unknown): { entries: ListedEntry[] } {
    const filters = parseInput(listOptions, options);
    return { entries: listEntries(this.project.root, this.openReportedIndex(), filters) };
  }

  record(input: unknown): Recorded {
    const { origin = 'person', session, cwd, scopeFolder = cwd } = this.caller;
    const checkEvidence = checkAgainstTranscript(this.project, session);
    return record(this.project, input, { origin, session, cwd: scopeFolder, checkEvidence });
  }

  revise(revision: unknown): Revised {
    return revise(this.project, revision, this.caller.scopeFolder ?? this.caller.cwd);
  }

  explain(options: unknown): Explanation {
    const { session, entry, ...trial } = parseInput(explainOptions, options);
    if (session) return explainSession(this.project, session);
    return explain(this.project, this.openIndex(), this.caller.cwd, trial, entry && this.nameEntry(entry));
  }

  check(options?: unknown): Check {
    const sides = chooseSides(requireGit(this.project), parseInput(checkOptions, options));
    return checkChange(this.project.root, this.openIndex(), sides);
  }

  why(target?: unknown, options?: unknown): Why {
    const name = parseInput(z.string().optional(), target);
    const filters = parseInput(whyOptions, options);
    const project = requireGit(this.project);
    return why(project, this.openReportedIndex(), this.caller.cwd, name, filters);
  }

  status(options?: unknown): Status & { usage?: Usage; effect?: Effect } {
    const { usage, since, effect } = parseInput(statusOptions, options);
    const { project } = this;
    if (effect) learnFromSessions(requireGit(project), undefined, this.caller.onProgress);
    const index = this.openIndex();
    return {
      ...statusOf(project, index),
      ...((usage || since !== undefined) && {
        usage: usageOf(project, index, since === undefined ? '' : dayOf(since)),
      }),
      ...(effect && { effect: countOutcomes(requireGit(project), index) }),
    };
  }

  /** An entry's file may be given from the caller's folder. An id is no file, and stays as it is. */
  nameEntry(target: string): string {
    const { cwd } = this.caller;
    const isFile = fs.existsSync(path.resolve(cwd, target.replace(/:\d+(?:-\d+)?$/, '')));
    return (isFile && projectPath(this.project, target, cwd)) || target;
  }

  /** Also tells the caller of unreadable files, which may leave an answer incomplete. */
  private openReportedIndex(): Index {
    const index = this.openIndex();
    const problems = index.problems();
    if (problems.length > 0) this.caller.onProblems?.(problems);
    return index;
  }
}
