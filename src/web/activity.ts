import { unique } from '../base/util/collections';
import type { TraceStep } from '../core/inject/trace';
import { describeSubject, EVENT_LABELS, SKIP_REASON_TEXT } from '../report/explanation';
import { HttpError } from './guard';
import { type RouteQuery, type RowPage, takePage } from './query';
import type { Snapshot } from './snapshot';
import { type TracedSessionRow, whySent, withSharedWords } from './traces';

/** The hooks of one batch write their steps within this time of each other. */
const BATCH_MS = 30_000;

const hasSent = ({ sent, named }: TraceStep): boolean => sent.length + named.length > 0;

export function getSessions({ traces }: Snapshot, { limit }: RouteQuery): RowPage<TracedSessionRow> {
  return takePage(traces.sessions(), limit, (row) => row);
}

/** Lists a session's steps, newest first. Steps that sent nothing are left out unless `status` is `all`. */
export function getSession({ index, traces }: Snapshot, { id, status, limit }: RouteQuery) {
  const row = traces.sessions().find((one) => one.id === id);
  if (!row) throw new HttpError(404, `No session "${id}" is known here. Sessions are kept for 30 days.`);
  const isLoud = (step: TraceStep): boolean => step.held || hasSent(step) || Boolean(step.listed?.length);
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
    whyHeld: whyHeld(step, all),
    terms: Object.keys(step.query),
    silence: step.silence,
    sent: step.sent.map((one) => piece(one, whySent(index, step, one))),
    named: step.named.map((file) =>
      piece(index.find(file) ?? { id: file, title: file }, 'in scope, but not shown'),
    ),
    listed: unique(step.listed ?? []).map((id) => {
      const entry = index.find(id);
      const why = entry?.kind === 'todo' ? 'left open earlier' : 'new since the last session';
      return piece(entry ?? { id, title: id }, entry ? `${why}; only its title` : 'only its title');
    }),
    passed: step.passed.map((one) =>
      piece(one, withSharedWords(index, step, one, SKIP_REASON_TEXT[one.reason])),
    ),
  }));
  return { session: row, quiet: all.filter((step) => !isLoud(step)).length, ...steps };
}

/** A call that is held with nothing of its own to show is waiting for another, or for a project's brief. */
function whyHeld(step: TraceStep, all: TraceStep[]): string | undefined {
  if (!step.held || hasSent(step)) return undefined;
  const apart = ({ time = 0 }: TraceStep): number => Math.abs(time - (step.time ?? 0));
  const [first] = all
    .filter((one) => one.held && hasSent(one) && one.agent === step.agent && apart(one) < BATCH_MS)
    .sort((a, b) => apart(a) - apart(b));
  if (!first) return 'It had to wait until the agent had read the notes that another call brought up.';
  const subject = describeSubject(first);
  return `It had to wait, because an earlier call in its batch was held${subject && ` (\`${subject}\`)`}.`;
}
