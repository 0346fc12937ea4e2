import { addTo } from '../base/util/collections';
import { formatCount, oneLine } from '../base/util/text';
import type {
  CheckNotice,
  CheckResult,
  CitedEntry,
  GoverningDecision,
  LineMatch,
  MissingCompanion,
} from '../features/check/check';
import type { SummaryCheck } from '../features/check/summaries';
import { formatAnnotation } from './github';
import { bad, bold, dim, warning } from './style';
import { joinPresent } from './text';

/** Text shows at most this many lines for one entry, and this many notices. `--json` has them all. */
const MAX_SHOWN = 20;
const HOW_TO_WAIVE = 'To waive a line, put "heed-allow" and the reason in a comment on it.';

export function describeCheck(check: CheckResult): string {
  const { violations, missing, advice, decisions, notices } = check;
  const heading = 'Decisions that govern this change (/heed:drift judges them):';
  return joinPresent('\n\n', [
    ...groupByEntry(violations).map((matches) => describeMatches(bad('violation'), matches)),
    ...missing.map((one) =>
      [`${one.files[0]}: ${bad('missing')}: ${describeMissing(one)}`, ...describeEntry(one.entry)].join('\n'),
    ),
    ...groupByEntry(advice).map((matches) => describeMatches(warning('advice'), matches)),
    decisions.length > 0 && [heading, ...decisions.map(describeDecision)].join('\n'),
    capLines(notices.map(describeNotice)).join('\n'),
    describeVerdict(check),
  ]);
}

export function annotateCheck(check: CheckResult): string {
  const { violations, waived, missing, advice, decisions, notices } = check;
  const about = (entry: CitedEntry): string =>
    joinPresent('\n\n', [entry.explanation, `See ${fileOrId(entry)}.`]);
  const at =
    (level: 'error' | 'notice', lead: string) =>
    ({ file, line, entry }: LineMatch) =>
      formatAnnotation({ level, file, line, title: lead + entry.title, message: about(entry) });
  return [
    ...violations.map(at('error', '')),
    ...missing.map((one) =>
      formatAnnotation({
        level: 'error',
        file: one.files[0],
        title: one.entry.title,
        message: `${describeMissing(one)}\n\n${about(one.entry)}`,
      }),
    ),
    ...waived.map(at('notice', 'Waived: ')),
    ...advice.map(at('notice', '')),
    ...decisions.map((decision) =>
      formatAnnotation({
        level: 'notice',
        file: decision.governs[0]?.split('::')[0],
        title: `Decision: ${decision.title}`,
        message: about(decision),
      }),
    ),
    ...notices.map(({ file, message }) =>
      formatAnnotation({ level: 'notice', file, title: 'heed check', message }),
    ),
    describeVerdict(check),
  ].join('\n');
}

function describeVerdict({ ok, files, violations, missing, waived }: CheckResult): string {
  if (violations.length === 0 && missing.length > 0)
    return `${formatCount(missing.length, 'required change')} missing. To waive that, put "heed-allow" and the reason in a commit's message.`;
  if (!ok && violations.length === 0) return 'The check failed: heed could not read all of its rules.';
  if (files.length === 0) return 'No changed files to check.';
  const found = violations.length > 0 ? formatCount(violations.length, 'violation') : 'No violations';
  const rest = waived.length > 0 ? `; ${waived.length} waived` : '';
  return `${found} in ${formatCount(files.length, 'changed file')}${rest}.${violations.length > 0 ? ` ${HOW_TO_WAIVE}` : ''}`;
}

function groupByEntry(matches: LineMatch[]): LineMatch[][] {
  const groups = new Map<string, LineMatch[]>();
  for (const match of matches) addTo(groups, fileOrId(match.entry), match);
  return [...groups.values()];
}

function describeMatches(label: string, matches: LineMatch[]): string {
  const entry = matches[0]?.entry;
  if (!entry) return '';
  return [
    ...capLines(matches.map(({ file, line, text }) => `${file}:${line}: ${label}: ${text}`)),
    ...describeEntry(entry),
  ].join('\n');
}

function describeEntry(entry: CitedEntry): string[] {
  return [
    `  ${bold(entry.title)} ${dim(`(${fileOrId(entry)})`)}`,
    ...(entry.explanation ? [entry.explanation.replace(/^(?=.)/gm, '  ')] : []),
  ];
}

function describeMissing({ requires }: MissingCompanion): string {
  return `this change must also touch ${requires.join(' or ')}.`;
}

function describeDecision(decision: GoverningDecision): string {
  const { title, stale, governs } = decision;
  return `  ${title} (${fileOrId(decision)}${stale ? '; stale' : ''})\n    ${capLines(governs, 5).join(', ')}`;
}

function describeNotice({ file, message }: CheckNotice): string {
  return `${file ? `${file}: ` : ''}notice: ${oneLine(message)}`;
}

function fileOrId({ id, file }: CitedEntry): string {
  return file ?? id;
}

function capLines(items: string[], limit = MAX_SHOWN): string[] {
  return items.length > limit + 1 ? [...items.slice(0, limit), `and ${items.length - limit} more`] : items;
}

export function describeSummaryCheck({ summaries, checked, missing, uncommitted }: SummaryCheck): string {
  if (summaries === 'private') return '"summaries" is "private" here, so none is asked for.';
  const commit = summaries === 'notable' ? 'notable commit' : 'commit';
  const verdict = `${formatCount(checked, commit)} ${checked === 1 ? 'names' : 'name'} an agent, and ${missing.length || 'none'} ${missing.length > 1 ? 'lack' : 'lacks'} a summary.`;
  return joinPresent('\n', [
    checked > 0 ? verdict : `No ${commit} in this range names an agent.`,
    ...missing.map(({ sha, subject, agents }) => `  ${sha.slice(0, 7)} ${subject} (${agents.join(', ')})`),
    missing.length > 0 &&
      'In the clone that made it, run `heed capture COMMIT`, and then `heed commit`. With no transcript, `heed record` takes {"commit", "summary"}.',
    uncommitted.length > 0 &&
      `Not committed yet: ${formatCount(uncommitted.length, 'summary')}. \`heed commit\` shares them.`,
  ]);
}
