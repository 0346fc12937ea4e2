import { compareText, formatCount } from '../base/util/text';
import { isUnconfirmed } from '../core/entries/source-traits';
import type { IndexedEntry } from '../core/index/format';
import { whyOnlySearched } from '../core/inject/explain';
import type { TraceStep } from '../core/inject/trace';
import { scopeAfterMoves } from '../core/staleness/citation';
import { WorkTreeFiles } from '../features/lint/files';
import { describeSubject, EVENT_LABELS, SKIP_REASON_TEXT } from '../report/explanation';
import { HttpError } from './guard';
import { type RouteQuery, type RowPage, takePage } from './query';
import { listScopeItems, toEntryRow } from './rows';
import type { Snapshot } from './snapshot';
import { type TracedSessionRow, whySent } from './traces';

export function getSessions({ traces }: Snapshot, { limit }: RouteQuery): RowPage<TracedSessionRow> {
  return takePage(traces.sessions(), limit, (row) => row);
}

/** Lists a session's steps, newest first. Steps that sent nothing are left out unless `status` is `all`. */
export function getSession({ index, traces }: Snapshot, { id, status, limit }: RouteQuery) {
  const row = traces.sessions().find((one) => one.id === id);
  if (!row) throw new HttpError(404, `No session "${id}" is known here. Sessions are kept for 30 days.`);
  const isLoud = ({ sent, named, held }: TraceStep): boolean => held || sent.length + named.length > 0;
  const all = traces.steps(id).map((step, number) => ({ ...step, number }));
  // An entry that has been deleted since has no kind, and no link.
  const piece = ({ id, title, heading }: { id: string; title: string; heading?: string }, why: string) => ({
    id,
    title,
    heading: heading === title ? undefined : heading,
    kind: index.find(id)?.kind,
    why,
  });
  const steps = takePage(all.filter((step) => status === 'all' || isLoud(step)).reverse(), limit, (step) => ({
    number: step.number,
    time: step.time ?? 0,
    subagent: step.agent,
    occasion: EVENT_LABELS[step.event],
    subject: describeSubject(step),
    held: step.held,
    terms: Object.keys(step.query),
    silence: step.silence,
    sent: step.sent.map((one) => piece(one, whySent(step, one))),
    named: step.named.map((file) =>
      piece(index.find(file) ?? { id: file, title: file }, 'in scope, but not shown'),
    ),
    passed: step.passed.map((one) => piece(one, SKIP_REASON_TEXT[one.reason])),
  }));
  return { session: row, quiet: all.filter((step) => !isLoud(step)).length, ...steps };
}

/** Lists the entries that a hook could send but no recorded session received, each with a likely cause. */
export function getNeverSent(snapshot: Snapshot, { limit }: RouteQuery) {
  const { index, traces } = snapshot;
  const sendable = index.entries().filter((entry) => !isUnconfirmed(entry) && !whyOnlySearched(index, entry));
  const faultOf = createFaultFinder(snapshot);
  const unsent = sendable
    .filter(({ id }) => traces.listSendings(id).length === 0)
    .map((entry) => ({ entry, fault: faultOf(entry), day: snapshot.findDay(entry) }))
    .sort((a, b) => Number(!a.fault) - Number(!b.fault) || compareText(a.day, b.day));
  const rows = takePage(unsent, limit, ({ entry, fault }) => ({
    ...toEntryRow(snapshot, entry),
    why: fault ?? explainUnsent(snapshot, entry),
    needsMending: Boolean(fault),
  }));
  return { ...rows, sendable: sendable.length, sessions: traces.sessions().length };
}

/** Returns a function that says why an entry cannot be sent until it is mended, or undefined if it can. */
function createFaultFinder(snapshot: Snapshot): (entry: IndexedEntry) => string | undefined {
  const files = new WorkTreeFiles(snapshot.project);
  const matchesAny = (glob: string): boolean => files.findMatching(glob).size > 0;
  return (entry) => {
    if (snapshot.staleness(entry).gone) return SKIP_REASON_TEXT.gone;
    const { paths } = scopeAfterMoves(entry);
    const hasOnlyPaths = paths.length > 0 && paths.length === listScopeItems(entry).length;
    return hasOnlyPaths && !paths.some(matchesAny) ? 'no file matches its paths' : undefined;
  };
}

function explainUnsent({ traces }: Snapshot, entry: IndexedEntry): string {
  const passes = traces.listSkipCauses(entry);
  const [latest] = passes;
  if (latest)
    return `came up in ${formatCount(passes.length, 'session')}: ${latest === 'named' ? 'too long, so only named' : SKIP_REASON_TEXT[latest]}`;
  if (entry.always) return 'no session has started with it yet';
  return listScopeItems(entry).length > 0
    ? 'no session touched its scope'
    : 'no scope, and no call matched its words';
}
