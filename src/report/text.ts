/* This folder turns results into text, so that the terminal and the MCP server use the same words. */

import { SHARE_DESCRIPTIONS } from '../base/config/settings';
import type { Health } from '../base/project/health';
import { clip, formatCount } from '../base/util/text';
import { citeEntry } from '../core/entries/entry';
import { formatStaleNote } from '../core/search/label';
import type { EntryText } from '../core/search/read';
import type { Caveat, RecordResult } from '../core/store/record';
import type { ReviseResult } from '../core/store/revise';
import { isShared } from '../core/store/summaries';
import type { DistilStatus } from '../features/distil/status';
import type { Spend } from '../features/distil/usage';
import type { ProjectStatus } from '../features/status/status';
import { describeChecklistSizes } from './checklists';
import { bold, terminalWidth } from './style';

export function describeEntryText(reading: EntryText): string {
  const { pack, status, changes } = reading;
  const moves = changes.flatMap(({ target, movedTo }) =>
    movedTo ? [`${target} has moved to ${movedTo}`] : [],
  );
  const notes = joinPresent('; ', [
    pack && `from pack ${reading.pack}`,
    status !== 'active' && status,
    formatStaleNote(changes),
    ...moves,
  ]);
  return `${citeEntry(reading, reading)}${notes && ` (${notes})`}\n\n${reading.text}`;
}

const SCOPE_ADVICE = 'revise it with paths such as "*.go", when or commands.';
const CAVEATS: Record<Caveat, string> = {
  unscoped: `has no scope, so it is seldom sent. To have it in view before the mistake, ${SCOPE_ADVICE}`,
  'commit-files': `is sent only for its commit's files. If it holds elsewhere too, ${SCOPE_ADVICE}`,
  'errors-only': `is sent only once its error has happened. To have it in view before that, ${SCOPE_ADVICE}`,
  unverified:
    "has its evidence marked unverified: the transcript does not hold those exact words, or they had to be the person's and are not.",
};

/** The first line is also shown to the person as a notice. */
export function describeRecorded({ recorded, rejected, summary, redacted, share }: RecordResult): string {
  const [first, ...others] = recorded;
  const what = first
    ? `${first.kind} "${clip(first.title, 60)}"${others.length > 0 ? ` and ${others.length} more` : ''}`
    : summary && "the commit's reasons";
  const where = SHARE_DESCRIPTIONS[first || isShared(summary?.file ?? '') ? share : 'private'];
  return joinPresent('\n', [
    what ? `Recorded ${what} ${where}.` : 'Nothing was recorded.',
    ...[...recorded, ...(summary ? [summary] : [])].map(({ id, file }) => `  ${id}  ${file}`),
    ...recorded.flatMap(({ id, mayContradict }) =>
      mayContradict.map(
        (other) =>
          `${id} may contradict "${clip(other.title, 60)}" (${other.file || 'in a commit message'}). ${other.holdsMore ? 'If it replaces that rule, edit that part of the file.' : `If it replaces that, revise ${id} with supersedes: ${other.id}.`}`,
      ),
    ),
    ...recorded.flatMap(describeHidden),
    ...recorded.flatMap(({ id, caveats }) => caveats.map((caveat) => `${id} ${CAVEATS[caveat]}`)),
    what && redacted.length > 0 && `Redacted: ${redacted.join(', ')}. If that was no secret, edit the file.`,
    ...rejected.map(({ title, reason }) => `Rejected "${clip(title, 60)}": ${reason}`),
  ]);
}

function describeHidden({ id, hides = [] }: { id: string; hides?: string[] }): string[] {
  return hides.map(
    (file) =>
      `${id} hides all of ${file}: heed no longer sends or finds any rule in it. To replace only one, edit that file, and revise ${id} with an empty list of what it supersedes.`,
  );
}

export function describeRevised(revised: ReviseResult): string {
  const { file, changed } = revised;
  if (changed.includes('shared')) return `Wrote ${file}. \`heed commit\` shares it with the team.`;
  return changed.includes('dropped')
    ? `Dropped ${file}.`
    : [`Changed ${changed.join(', ')} in ${file}.`, ...describeHidden(revised)].join('\n');
}

export function describeStatus(status: ProjectStatus): string {
  const { root, initialised, entries, kinds, sources, drafts, uncommitted, problems, settings } = status;
  const kindCounts = Object.entries(kinds).map(([kind, n]) => formatCount(n, kind));
  const sourceCounts = Object.entries(sources).map(([source, n]) => `${source} ${n}`);
  const packs = status.packs.map(
    ({ name, commit, fetched }) =>
      `${name} ${fetched ? `at ${commit.slice(0, 7)}` : 'is missing (`heed pack fetch`)'}`,
  );
  const toShare = `${formatCount(uncommitted.length, 'file')} in .heed/ (\`heed commit\` shares them)`;
  const { hold, ask, share, summaries } = settings;
  const mode = initialised ? '' : ' (advice only; `heed init` turns on holds and capture)';
  const rows = [
    ['Project', root + (settings.enabled === false ? ' (switched off; `heed doctor` says where)' : mode)],
    ['Entries', entries > 0 ? kindCounts.join(', ') : 'none yet; patterns go in .heed/patterns/'],
    ['Sources', sourceCounts.join(', ')],
    ['Packs', packs.join(', ')],
    ['Checklists', describeChecklistSizes(status.checklists)],
    ['Drafts', drafts > 0 ? `${drafts}, unconfirmed (/heed:review goes through them)` : ''],
    ['Uncommitted', initialised && uncommitted.length > 0 ? toShare : ''],
    ['Problems', problems[0] ? `${problems.length}, first in ${problems[0].file} (\`heed doctor\`)` : ''],
    ['Capture', initialised ? describeHealth(status.capture, 'summary from this clone') : ''],
    ['Distillation', status.distil ? describeDistilStatus(status.distil) : ''],
    ['Settings', `hold: ${hold}, ask: ${ask}, share: ${share}, summaries: ${summaries}`],
  ];
  return formatTable(rows.flatMap(([name = '', value]) => (value ? [[bold(name), value]] : [])));
}

export function describeDistilStatus(status: DistilStatus): string {
  const { model, callsPerDay, waiting, givenUp, today, total } = status;
  const spent = ({ input, output, usd }: Spend): string =>
    `${input} tokens in, ${output} out${usd > 0 ? `, $${usd.toFixed(usd < 1 ? 3 : 2)}` : ''}`;
  return joinPresent('; ', [
    `${model}, ${today.calls} of ${formatCount(callsPerDay, 'call')} today (${spent(today)})`,
    total.calls > today.calls && `${total.calls} in all (${spent(total)})`,
    waiting > 0 && `${waiting} waiting`,
    givenUp > 0 && `${givenUp} given up (\`heed distil --retry\`)`,
    describeHealth(status, 'answer'),
  ]);
}

function describeHealth({ lastSuccess, lastFailure }: Health, what: string): string {
  const success = lastSuccess ? `last ${what} ${describeTime(lastSuccess)}` : `no ${what} yet`;
  return lastFailure
    ? `${success}; last failure ${describeTime(lastFailure.at)}: ${lastFailure.message}`
    : success;
}

/** Joins the parts that are not empty, so that a part can be written as `condition && text`. */
export function joinPresent(separator: string, parts: (string | false | 0 | null | undefined)[]): string {
  return parts.filter(Boolean).join(separator);
}

/** Returns the first `limit` items, and then one that says how many are left out. */
export function capList<T>(items: T[], limit: number, describeRest: (n: number) => T): T[] {
  return items.length > limit ? [...items.slice(0, limit), describeRest(items.length - limit)] : items;
}

export function formatTable(rows: string[][]): string {
  const width = (column: number): number =>
    rows.reduce((widest, row) => Math.max(widest, terminalWidth(row[column] ?? '')), 0);
  const widths = rows[0]?.map((_, column) => width(column)) ?? [];
  const pad = (cell: string, column: number): string =>
    cell + ' '.repeat(Math.max(0, (widths[column] ?? 0) - terminalWidth(cell)));
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export function describeTime(time: string | number): string {
  return `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}
