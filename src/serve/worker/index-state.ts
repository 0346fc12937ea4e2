import fs from 'node:fs';
import v8 from 'node:v8';
import { Api } from '../../api/api';
import { git } from '../../base/git/run';
import type { GitProject } from '../../base/project/project';
import { sumBy } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { tryGet, writeJson } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import { compareText, hashText } from '../../base/util/text';
import { type AnalysisCache, buildIndex } from '../../core/index/build';
import { Index } from '../../core/index/reader';
import { surveySources } from '../../core/index/survey';
import { Table } from '../../core/index/table';
import { createEntryFilter } from '../../core/search/filters';
import { discoverSummaries } from '../../core/sources/discover';
import { CodeReader } from '../../core/staleness/reader';
import { checkStaleness } from '../../core/staleness/stale';
import { computeUsage } from '../../features/status/usage';
import type { WhyCommit } from '../../features/why/why';
import { type CommitRow, type Digest, stateFiles, toProject } from '../mirror/state';
import { checkOut } from './check-out';

/** The server keeps each index in memory, and ranks all of them together. */
const MAX_INDEX_BYTES = 128 * 1024 * 1024;
const MAX_SECTIONS = 200_000;
const LATEST_COMMITS = 100;

/**
 * Turns a folder that holds a fetched repository into a state. Notes and summaries share one table, since it
 * never changes. Files that are as in the `earlier` state are not parsed again.
 */
export function indexState({
  folder,
  branch,
  earlier,
}: {
  folder: string;
  branch: string;
  earlier?: string;
}): null {
  const [project, files] = [toProject(folder), stateFiles(folder)];
  checkOut(project, branch);
  const survey = surveySources(project);
  const known = new Set(survey.files.map(({ path }) => path));
  const summaries = discoverSummaries(project).files.filter(({ path }) => !known.has(path));
  const all = { ...survey, files: [...survey.files, ...summaries] };
  const { bytes, cache } = buildIndex(project, all, readAnalyses(earlier), {});
  const index = new Index(Table.from(bytes));
  // A state without the entries of its commit messages would differ from another copy's, and be kept.
  const outage = index.problems().find(({ code }) => code === 'git-failed');
  if (outage) throw new HeedError('git-failed', outage.cause);
  if (bytes.length > MAX_INDEX_BYTES || index.meta.sections > MAX_SECTIONS)
    throw new HeedError(
      'too-large',
      'Its index has more than 200,000 sections or 128 MB. List what is not needed in its .heedignore.',
    );
  fs.writeFileSync(files.index, bytes);
  fs.writeFileSync(files.analyses, v8.serialize(cache));
  writeJson(files.digest, computeDigest(project, index, branch));
  return null;
}

/** Another folder's stamps mean nothing here, so each of its analyses counts only for the same content. */
function readAnalyses(folder: string | undefined): AnalysisCache | undefined {
  const cache = tryGet<AnalysisCache>(
    () => folder && v8.deserialize(fs.readFileSync(stateFiles(folder).analyses)),
  );
  for (const cached of cache?.values() ?? []) if (cached.content) cached.version = '';
  return cache;
}

function computeDigest(project: GitProject, index: Index, branch: string): Digest {
  const { root } = project;
  const entries = index.entries();
  const reader = new CodeReader(root);
  const isFound = createEntryFilter({});
  const { commits, lines, tokens } = computeUsage(project, index).total;
  return {
    build: BUILD,
    branch,
    commit: git(root, ['rev-parse', 'HEAD']).trim(),
    usage: { commits, lines, tokens },
    commits: new Api(project, { cwd: root, index })
      .why('', { limit: LATEST_COMMITS })
      .commits.map(toCommitRow),
    listed: entries
      .filter((entry) => entry.kind !== 'summary' && isFound(entry))
      .sort((a, b) => compareText(b.created, a.created))
      .map(({ number, kind, created }) => [number, kind, created]),
    staleness: Object.fromEntries(
      entries
        .map((entry) => [entry.number, checkStaleness(reader, entry)] as const)
        .filter(([, { changes }]) => changes.length > 0),
    ),
    texts: index.sections().map(({ entry: number, heading, key }) => {
      const entry = index.entry(number);
      return isFound(entry) ? hashText([entry.title, heading, key].join('\n')) : '';
    }),
  };
}

function toCommitRow(commit: WhyCommit): CommitRow {
  const { sha, subject, author, authored, agents, summaries, learned } = commit;
  const count = (key: 'added' | 'agent'): number => sumBy(summaries, ({ lines }) => lines?.[key] ?? 0);
  return {
    sha,
    subject: subject.slice(0, 300),
    author: author.slice(0, 100),
    authored,
    agents,
    summarised: summaries.length > 0,
    learned: learned.length,
    lines: { added: count('added'), agent: count('agent') },
  };
}
