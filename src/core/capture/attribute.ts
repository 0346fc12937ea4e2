import { readBlobTexts } from '../../base/git/blobs';
import { type AddedLine, type FileStat, readAddedLines, readFileStats } from '../../base/git/diff';
import { filterGenerated, hasGeneratedHeader } from '../../base/git/generated';
import type { GitCommit } from '../../base/git/log';
import { type GitProject, projectPath } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { addTo, sum, unique } from '../../base/util/collections';
import type { FileAttribution, WorkFacts } from '../entries/entry';
import { countAgentLines, findLineWriters, markLines, toRanges } from '../history/line-marks';
import { codeFiles } from '../store/summaries';
import { type AttributedEdit, creditLines, replayEdits } from './credit';
import type { SessionLink } from './link';
import type { LineCredits } from './reformatted';

/** Beyond these limits, a file's lines are counted but not attributed. */
const MAX_FILES = 200;
const MAX_LINES = 20_000;

export interface AmendedCommit {
  sha: string;
  work: WorkFacts;
}

export type WorkMeasures = Pick<WorkFacts, 'tokens' | 'subagents' | 'lines' | 'attribution'>;

/** Computes what the sessions spent on a commit, and which of its lines their edits account for. */
export function computeAttribution(
  project: GitProject,
  commit: GitCommit,
  links: SessionLink[],
  earlier?: AmendedCommit,
): WorkMeasures {
  const tokens = { input: 0, output: 0, cached: 0, ...earlier?.work.tokens };
  let subagents = earlier?.work.subagents ?? 0;
  for (const { session, from } of links) {
    const { events, usage } = session;
    const [after, until] = [events[from - 1]?.at ?? 0, events.at(-1)?.at ?? 0];
    for (const spent of usage.filter(({ at }) => at > after && at <= until))
      for (const key of ['input', 'output', 'cached'] as const) tokens[key] += spent[key];
    subagents += unique(events.slice(from).flatMap(({ subagent }) => subagent ?? [])).length;
  }
  return {
    tokens,
    subagents,
    ...attributeLines(project, commit, listAttributedEdits(project, links), earlier),
  };
}

function listAttributedEdits(
  project: GitProject,
  links: SessionLink[],
): (AttributedEdit & { file: string })[] {
  return links
    .flatMap(({ session: { agent, model }, tried, renames }) => {
      const by = model ? `${agent}/${cleanText(project, model)}` : agent;
      return tried.flatMap(({ at, path, text }) =>
        text
          ? { ...text, at, by, file: renames.get(path) ?? projectPath(project, path, project.root) ?? '' }
          : [],
      );
    })
    .sort((a, b) => a.at - b.at);
}

function attributeLines(
  { root }: GitProject,
  commit: GitCommit,
  edits: (AttributedEdit & { file: string })[],
  earlier: AmendedCommit | undefined,
): Pick<WorkMeasures, 'lines' | 'attribution'> {
  const own = new Set(codeFiles(commit));
  const generated = filterGenerated(root, [...own]);
  const stats = readFileStats(root, commit.sha).filter(({ file }) => own.has(file) && !generated.has(file));
  const namesOf = ({ file, renamedFrom }: FileStat): string[] => (renamedFrom ? [file, renamedFrom] : [file]);
  const edited = new Set(edits.map(({ file }) => file));
  const isEdited = (stat: FileStat): number => Number(namesOf(stat).some((file) => edited.has(file)));
  const listed = stats
    .filter(({ added = 0 }) => added <= MAX_LINES)
    .sort((a, b) => isEdited(b) - isEdited(a))
    .slice(0, MAX_FILES);
  const texts = listed.filter(({ added }) => added);
  const patches = readAddedLines(
    root,
    unique([commit.sha, earlier?.sha ?? commit.sha]),
    texts.flatMap(namesOf),
  );
  const blobs = readBlobTexts(
    root,
    texts.flatMap(({ file, renamedFrom = file }) => [
      `${commit.sha}:${file}`,
      earlier ? `${earlier.sha}:${file}` : `${commit.sha}^:${renamedFrom}`,
    ]),
  );
  const isGenerated = (stat: FileStat): boolean => hasGeneratedHeader(blobs[2 * texts.indexOf(stat)] ?? '');

  const attribution = listed
    .filter((stat) => !isGenerated(stat))
    .map((stat): FileAttribution => {
      const { file, renamedFrom, isDeleted } = stat;
      if (!stat.added)
        return { file, renamedFrom, change: isDeleted ? 'deleted' : stat.added === 0 ? undefined : 'binary' };
      const added = patches.get(commit.sha)?.get(file) ?? [];
      const inherited =
        earlier && readAmendedCredits(earlier, file, patches.get(earlier.sha)?.get(file) ?? []);
      const its = edits.filter((edit) => namesOf(stat).includes(edit.file));
      const writers = creditLines(
        added,
        replayEdits(blobs[2 * texts.indexOf(stat) + 1] ?? '', its, inherited),
      );
      return {
        file,
        renamedFrom,
        added: toRanges(added.map(({ number }) => number)),
        by: groupByWriter(writers),
        marks: markLines(added) || undefined,
      };
    });
  const added = sum(stats.map((stat) => (isGenerated(stat) ? 0 : (stat.added ?? 0))));
  return { attribution, lines: { added, agent: sum(attribution.map(countAgentLines)) } };
}

function readAmendedCredits({ work }: AmendedCommit, file: string, added: AddedLine[]): LineCredits {
  const credits: LineCredits = new Map();
  const row = work.attribution.find((one) => one.file === file);
  const writers = row && findLineWriters(row, added);
  for (const { number, text } of added)
    if (writers?.has(number)) addTo(credits, text.trim(), writers.get(number) ?? '');
  return credits;
}

function groupByWriter(writers: Map<number, string>): FileAttribution['by'] {
  const numbers = [...writers.keys()].sort((a, b) => a - b);
  const ranges = (by: string) => toRanges(numbers.filter((n) => writers.get(n) === by));
  const pairs = unique(writers.values()).map((by) => [by, ranges(by)]);
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}
