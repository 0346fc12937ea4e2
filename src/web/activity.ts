import { compareText, count } from '../base/util/text';
import { isUnconfirmed } from '../core/entries/source-traits';
import type { IndexedEntry } from '../core/index/format';
import { whyOnlySearched } from '../core/inject/explain';
import type { Step } from '../core/inject/trace';
import { followed } from '../core/staleness/citation';
import { Files } from '../features/lint/files';
import { EVENTS, REASONS, subjectOf } from '../report/explanation';
import { Refusal } from './guard';
import { type Page, pageOf, type Query } from './query';
import { rowOf, scopeOf } from './rows';
import type { Snapshot } from './snapshot';
import { type SessionRow, whySent } from './traces';

export function sessions({ traces }: Snapshot, { limit }: Query): Page<SessionRow> {
  return pageOf(traces.sessions(), limit, (row) => row);
}

/** Lists a session's steps, newest first. Steps that sent nothing are left out unless `status` is `all`. */
export function session({ index, traces }: Snapshot, { id, status, limit }: Query) {
  const row = traces.sessions().find((one) => one.id === id);
  if (!row) throw new Refusal(404, `No session "${id}" is known here. Sessions are kept for 30 days.`);
  const isLoud = ({ sent, named, held }: Step): boolean => held || sent.length + named.length > 0;
  const all = traces.steps(id).map((step, number) => ({ ...step, number }));
  // An entry that has been deleted since has no kind, and no link.
  const piece = ({ id, title, heading }: { id: string; title: string; heading?: string }, why: string) => ({
    id,
    title,
    heading: heading === title ? undefined : heading,
    kind: index.find(id)?.kind,
    why,
  });
  const steps = pageOf(all.filter((step) => status === 'all' || isLoud(step)).reverse(), limit, (step) => ({
    number: step.number,
    time: step.time ?? 0,
    subagent: step.agent,
    occasion: EVENTS[step.event],
    subject: subjectOf(step),
    held: step.held,
    terms: Object.keys(step.query),
    silence: step.silence,
    sent: step.sent.map((one) => piece(one, whySent(step, one))),
    named: step.named.map((file) =>
      piece(index.find(file) ?? { id: file, title: file }, 'in scope, but not shown'),
    ),
    passed: step.passed.map((one) => piece(one, REASONS[one.reason])),
  }));
  return { session: row, quiet: all.filter((step) => !isLoud(step)).length, ...steps };
}

/** Lists the entries that a hook could send but no recorded session received, each with a likely cause. */
export function neverSent(snapshot: Snapshot, { limit }: Query) {
  const { index, traces } = snapshot;
  const sendable = index.entries().filter((entry) => !isUnconfirmed(entry) && !whyOnlySearched(index, entry));
  const faultOf = faultFinder(snapshot);
  const unsent = sendable
    .filter(({ id }) => traces.sendingsOf(id).length === 0)
    .map((entry) => ({ entry, fault: faultOf(entry), day: snapshot.dayOf(entry) }))
    .sort((a, b) => Number(!a.fault) - Number(!b.fault) || compareText(a.day, b.day));
  const rows = pageOf(unsent, limit, ({ entry, fault }) => ({
    ...rowOf(snapshot, entry),
    why: fault ?? causeOf(snapshot, entry),
    needsMending: Boolean(fault),
  }));
  return { ...rows, sendable: sendable.length, sessions: traces.sessions().length };
}

/** Returns a function that says why an entry cannot be sent until it is mended, or undefined if it can. */
function faultFinder(snapshot: Snapshot): (entry: IndexedEntry) => string | undefined {
  const files = new Files(snapshot.project);
  const matchesAny = (glob: string): boolean => files.matching(glob).size > 0;
  return (entry) => {
    if (snapshot.staleness(entry).gone) return REASONS.gone;
    const { paths } = followed(entry);
    const hasOnlyPaths = paths.length > 0 && paths.length === scopeOf(entry).length;
    return hasOnlyPaths && !paths.some(matchesAny) ? 'no file matches its paths' : undefined;
  };
}

function causeOf({ traces }: Snapshot, entry: IndexedEntry): string {
  const passes = traces.passesOf(entry);
  const [latest] = passes;
  if (latest)
    return `came up in ${count(passes.length, 'session')}: ${latest === 'named' ? 'too long, so only named' : REASONS[latest]}`;
  if (entry.always) return 'no session has started with it yet';
  return scopeOf(entry).length > 0
    ? 'no session touched its scope'
    : 'no scope, and no call matched its words';
}
