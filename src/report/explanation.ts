import { clip } from '../base/util/text';
import { CONFIDENCE_FLOOR } from '../core/inject/confidence';
import type { Explanation } from '../core/inject/explain';
import type { TracedSection, TraceStep } from '../core/inject/trace';
import { bold, dim, good } from './style';
import { describeTime, joinPresent } from './text';

export const EVENT_LABELS: Record<TraceStep['event'], string> = {
  start: 'At the start',
  prompt: 'At the prompt',
  edit: 'Before writing',
  command: 'Before running',
  result: 'After reading',
};

export const SKIP_REASON_TEXT: Record<TraceStep['passed'][number]['reason'], string> = {
  'not-sent': 'this entry is only searched (ask about it as the entry to see why)',
  unranked: "a draft, or an always-on file beside the host's own, is never sent for its words",
  'scoped-elsewhere': 'scoped elsewhere',
  'other-language': 'about another language',
  'one-word': 'shares only one word',
  duplicate: 'says the same as another',
  'below-floor': 'below the floor',
  'no-rule': 'its triggers mark it as holding no rule',
  'not-triggered': 'none of its triggers fired',
  seen: 'already sent in this context',
  'host-loads': 'the host sends it itself',
  gone: 'all the code that it cites is deleted',
  'out-of-time': 'its `forbid` or `when` ran out of time, and so was not checked',
  'over-budget': 'no room left in the budget',
  'context-budget': "no room left in this context's budget for word matches or triggers",
  'raised-floor': 'below the floor, which rises as a context goes on',
};

export function describeExplanation({ steps, entry }: Explanation): string {
  const verdict = entry && `${entry.id} ${entry.sent ? 'is sent' : `is not sent: ${entry.why}`}.`;
  const parts =
    steps.length > 0 ? steps.map(describeStep) : ["Nothing is sent for heed's or git's own files."];
  return joinPresent('\n\n', [...parts, verdict]);
}

/** Names the files or the programs that a step was about. */
export function describeSubject({ event, programs, paths }: TraceStep): string {
  return (event === 'command' ? programs : paths).join(', ') || (event === 'result' ? 'output' : '');
}

function describeStep(step: TraceStep): string {
  const { event, time, agent, query, silence, held, sent, named, passed } = step;
  const subject = describeSubject(step);
  const terms = Object.entries(query)
    .sort((a, b) => b[1] - a[1])
    .map(([term]) => term);
  const floor = event === 'start' ? '' : ` (floor ${CONFIDENCE_FLOOR[event]})`;
  const line = (verb: string, { title, heading, at, confidence }: TracedSection, why?: string): string => {
    const name = clip(heading && heading !== title ? `${clip(title, 30)} › ${heading}` : title, 70);
    const notes = joinPresent('; ', [why, confidence !== undefined && `confidence ${confidence}`]);
    return `  ${verb}  ${name}: ${notes}\n          ${dim(at)}`;
  };
  const head = [time && describeTime(time), agent && `(subagent ${agent})`, EVENT_LABELS[event], subject];
  return joinPresent('\n', [
    bold(joinPresent(' ', [...head, held && '(held)'])),
    terms.length > 0 && `  query   ${terms.join(' ')}${floor}`,
    silence && `  query   none, because ${silence}`,
    ...sent.map((piece) =>
      line(good('sent  '), piece, piece.scope ?? (event === 'start' ? 'always' : undefined)),
    ),
    ...named.map((file) => `  named   ${file}: in scope, but not shown`),
    sent.length + named.length === 0 && '  sent    nothing',
    ...passed.map((piece) => line('passed', piece, SKIP_REASON_TEXT[piece.reason])),
  ]);
}
