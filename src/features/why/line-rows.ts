/* Answers `heed why FILE --lines`: each line with its commit, its reason and its writer. */
import fs from 'node:fs';
import path from 'node:path';
import { readBlobBytes } from '../../base/git/blobs';
import { resolveCommit } from '../../base/git/commits';
import { type AddedLine, readAddedLines } from '../../base/git/diff';
import { readInWorkTree } from '../../base/git/guard';
import { readLogCommits } from '../../base/git/log';
import { literalPath, tryGit } from '../../base/git/run';
import { MAX_DIFF_FILE_BYTES } from '../../base/git/versions';
import { isIgnored } from '../../base/git/work-tree';
import { unique } from '../../base/util/collections';
import { decodeAs, decodeText, detectEncoding } from '../../base/util/decode';
import { HeedError, UsageError } from '../../base/util/errors';
import { clip, formatCount, splitLines } from '../../base/util/text';
import type { FileAttribution } from '../../core/entries/entry';
import { findSigningAgents, listAgents } from '../../core/history/agents';
import type { EntryLibrary, EntryOnAnyBranch, ExplainedCommit } from '../../core/history/library';
import {
  countAgentLines,
  findLineWriters,
  fromRanges,
  markLine,
  splitMarks,
} from '../../core/history/line-marks';
import { readMessageProse } from '../../core/sources/trailers';
import { blameFile, type LineOrigin } from './blame';
import { type FileLines, nameAtHead } from './line-history';
import { resolvePlace } from './target';

/** All but `line` and `text` are null or empty for a line that is not committed. */
export interface WhyLine {
  line: number;
  text: string;
  commit: string | null;
  /** The summary's account of the approach, or else the message's first paragraph, or else its subject. */
  reason: string | null;
  author: string | null;
  /** The agent that wrote this line, and its model. */
  agent: string | null;
  model: string | null;
  /** The agents that worked on the commit, if nothing shows who wrote this line. */
  possibleAgents: string[];
  /** The ids of the wisdom that the commit taught. */
  learned: string[];
}

export interface LineRows {
  file: string;
  lines: WhyLine[];
  /** Newest first. */
  commits: ExplainedCommit[];
}

const MAX_REASON = 300;
/** GitHub and git list a squash's commits in its body, and the first of them is no reason for the whole. */
const SQUASH_LIST = /^(?:\* |Squashed commit of the following:)/;

/** `name` is a file, or some of its lines. `revision` is where to read it, if not in the work tree. */
export function listLineRows(library: EntryLibrary, cwd: string, name: string, revision?: string): LineRows {
  const { root } = library.project;
  const at = revision === undefined ? undefined : requireCommit(root, revision);
  const { file, first, last } = resolveLines(library, cwd, name, at);
  const texts = readLines(root, file, at);
  if (last !== Number.POSITIVE_INFINITY && (first < 1 || first > texts.length || last < first))
    throw new HeedError(
      'invalid-input',
      `${file} has ${formatCount(texts.length, 'line')}. Give FILE:FIRST-LAST inside that, or the file alone.`,
    );
  const origins = at || nameAtHead(root, file) ? blameFile(root, file, at) : new Map<number, LineOrigin>();
  const asked = texts
    .slice(first - 1, last)
    .map((text, i) => ({ line: first + i, text, origin: origins.get(first + i) }));
  const shas = unique(asked.flatMap(({ origin }) => origin?.sha ?? []));
  const commits = library.explain(readLogCommits(root, shas).sort((a, b) => b.committedAt - a.committedAt));
  const names = unique([file, ...asked.flatMap(({ origin }) => origin?.file ?? [])]);
  const attributed = commits.filter((commit) => listRows(commit, names).length > 0);
  const added = readAddedLines(
    root,
    attributed.map(({ sha }) => sha),
    unique([
      ...names,
      ...attributed.flatMap((one) => listRows(one, names).flatMap(({ row }) => row.renamedFrom ?? [])),
    ]),
  );
  const bySha = new Map(commits.map((commit) => [commit.sha, commit]));
  const explainers = new Map<string, ReturnType<typeof createExplainer>>();
  const lines = asked.map(({ line, text, origin }): WhyLine => {
    const commit = origin && bySha.get(origin.sha);
    if (!commit) return { line, text, ...UNCOMMITTED };
    const key = commit.sha + origin.file;
    const explain =
      explainers.get(key) ??
      createExplainer(library, commit, origin.file, added.get(commit.sha)?.get(origin.file) ?? []);
    explainers.set(key, explain);
    return { line, text, ...explain(origin.number) };
  });
  const inFile = commits.map((one) => ({ ...one, files: one.files.filter((own) => names.includes(own)) }));
  return { file, lines, commits: inFile };
}

type LineFacts = Omit<WhyLine, 'line' | 'text'>;

const UNCOMMITTED: LineFacts = {
  commit: null,
  reason: null,
  author: null,
  agent: null,
  model: null,
  possibleAgents: [],
  learned: [],
};

function requireCommit(root: string, revision: string): string {
  const sha = resolveCommit(root, revision);
  if (sha) return sha;
  throw new HeedError('not-found', `"${revision}" is no commit here. Give a hash, a branch or a tag.`);
}

function resolveLines(library: EntryLibrary, cwd: string, name: string, at?: string): FileLines {
  const { root } = library.project;
  const forms = `a file, FILE:FIRST-LAST${at ? '' : ' or FILE::SYMBOL'}`;
  // The parser reads the work tree, where a symbol may lie on other lines.
  if (!name.trim() || (at && name.includes('::'))) throw new UsageError(`For rows of lines, give ${forms}.`);
  const exists = (file: string): boolean =>
    at
      ? /^\d+ blob /.test(tryGit(root, ['ls-tree', at, '--', literalPath(file)]) ?? '')
      : fs.existsSync(path.join(root, file));
  const place = resolvePlace(library, cwd, name, exists);
  if (place?.type === 'lines') return place;
  if (place?.type === 'file') return { file: place.file, first: 1, last: Number.POSITIVE_INFINITY };
  const hint = at ? '' : ' For a file that is gone, --at names a commit that has it.';
  throw new HeedError(
    'not-found',
    `"${name}" is no file in ${at?.slice(0, 7) ?? 'the work tree'}. Give ${forms}.${hint}`,
  );
}

function readLines(root: string, file: string, at?: string): string[] {
  const refuse = (code: 'refused' | 'too-large' | 'invalid-input', cause: string): HeedError =>
    new HeedError(code, `${file} ${cause}, so its lines are not shown. \`heed why\` takes the file alone.`);
  // The rows quote the file, and what git ignores may be secret.
  if (!at && isIgnored(root, file)) throw refuse('refused', 'is ignored by git');
  if (!at && fs.lstatSync(path.join(root, file)).isSymbolicLink()) throw refuse('refused', 'is a link');
  const bytes = at
    ? readBlobBytes(root, [`${at}:${file}`])[0]
    : readInWorkTree(root, file, MAX_DIFF_FILE_BYTES);
  if (!bytes || bytes.length > MAX_DIFF_FILE_BYTES)
    throw refuse('too-large', `is larger than ${MAX_DIFF_FILE_BYTES / 2 ** 20} MB or cannot be read`);
  const encoding = detectEncoding(bytes);
  if (decodeText(bytes, encoding) === undefined) throw refuse('invalid-input', 'is binary');
  // Only `\n` ends a line for git, so the text must not be normalised.
  return splitLines(decodeAs(bytes, encoding));
}

function listRows(
  { summaries }: ExplainedCommit,
  names: string[],
): { summary: EntryOnAnyBranch; row: FileAttribution }[] {
  return summaries.flatMap(({ summary }) =>
    (summary.work?.attribution ?? []).flatMap((row) => (names.includes(row.file) ? { summary, row } : [])),
  );
}

/** Returns a function that explains a line of `file`, by the number that it had in the commit. */
function createExplainer(
  library: EntryLibrary,
  commit: ExplainedCommit,
  file: string,
  added: AddedLine[],
): (number: number) => LineFacts {
  const marks = new Map(added.map((line) => [line.number, markLine(line)]));
  const parts = listRows(commit, [file])
    .map((part) => ({
      ...part,
      writers: findLineWriters(part.row, added),
      marks: splitMarks(part.row.marks),
    }))
    .reverse();
  const whole = parts.find(({ writers }) => writers);
  const agents = listAgents(commit);
  const [author] = findSigningAgents({ ...commit, body: '' });
  const prose = readOpening(readMessageProse(commit.body));
  const only = commit.summaries.length === 1 ? commit.summaries[0]?.summary : undefined;
  return (number) => {
    const mark = marks.get(number) ?? '';
    // In a squash, the latest of its commits that added the same text wrote the line.
    const part = whole ?? parts.find((one) => one.marks.includes(mark));
    const writer = whole ? (whole.writers?.get(number) ?? '') : part && findWriterByMark(part.row, mark);
    const [agent, ...model] = (writer ?? author ?? '').split('/');
    const summary = part?.summary ?? only;
    const [told] = summary ? library.listItems(summary, /^(?:Approach|Why)$/) : [];
    const isSquashed = summary && summary !== only;
    const reason = readOpening(told) || (isSquashed ? summary.title : prose) || commit.subject;
    return {
      commit: commit.sha,
      reason: clip(reason, MAX_REASON),
      author: commit.author,
      agent: agent || null,
      model: model.join('/') || null,
      possibleAgents: writer === undefined && !agent ? agents : [],
      learned: commit.learned.flatMap((entry) =>
        isSquashed && entry.summary && entry.summary !== summary.id ? [] : entry.id,
      ),
    };
  };
}

function readOpening(text = ''): string | undefined {
  return SQUASH_LIST.test(text) ? undefined : text.split('\n\n')[0];
}

/** The `agent/model` of the line with this mark: empty if no agent wrote it, and undefined if that is unknown. */
function findWriterByMark(row: FileAttribution, mark: string): string | undefined {
  const [numbers, marks, writers] = [
    fromRanges(row.added),
    splitMarks(row.marks),
    Object.entries(row.by ?? {}),
  ];
  if (writers.length === 0) return '';
  if (writers.length === 1 && countAgentLines(row) === numbers.length) return writers[0]?.[0];
  // A line such as `}` has no mark, so a mark's place gives its number only if there is no such line.
  if (marks.length !== numbers.length) return undefined;
  const number = numbers[marks.indexOf(mark)] ?? 0;
  return writers.find(([, ranges]) => fromRanges(ranges).includes(number))?.[0] ?? '';
}
