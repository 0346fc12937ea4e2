import { clip } from '../base/util/text';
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
  'not-sent': 'it is only searched, and `--entry` says why',
  unranked: "a draft, a checklist's line or another tool's always-on file is never sent for its words",
  'scoped-elsewhere': 'scoped elsewhere',
  'other-language': 'about another language',
  'one-word': 'one shared word is not enough',
  duplicate: 'says the same as another',
  'below-floor': 'too weak a match',
  'no-rule': 'its triggers mark it as holding no rule',
  'not-triggered': 'none of its triggers fired',
  seen: 'already sent in this context',
  'host-loads': 'the host sends it itself',
  gone: 'all the code that it cites is deleted',
  'out-of-time': 'its `forbid` or `when` ran out of time, and so was not checked',
  'over-budget': 'no room left in this answer',
  'context-budget': 'this context has had its share of matches by words or triggers',
  'raised-floor': 'too weak a match this late in a context',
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
  const { event, time, agent, silence, held, sent, named, passed } = step;
  const subject = describeSubject(step);
  const line = (verb: string, { title, heading, at, words }: TracedSection, why?: string): string => {
    const name = clip(heading && heading !== title ? `${clip(title, 30)} › ${heading}` : title, 70);
    const notes = joinPresent('; ', [
      why,
      Boolean(words?.length) && `shares ${words?.map((word) => `"${word}"`).join(', ')}`,
    ]);
    return `  ${verb}  ${joinPresent(': ', [name, notes])}\n          ${dim(at)}`;
  };
  const head = [time && describeTime(time), agent && `(subagent ${agent})`, EVENT_LABELS[event], subject];
  return joinPresent('\n', [
    bold(joinPresent(' ', [...head, held && '(held)'])),
    silence && `  words   not compared, because ${silence}`,
    ...sent.map((piece) =>
      line(good('sent  '), piece, piece.scope ?? (event === 'start' ? 'always' : undefined)),
    ),
    ...named.map((file) => `  named   ${file}: in scope, but not shown`),
    sent.length + named.length === 0 && '  sent    nothing',
    ...passed.map((piece) => line('unsent', piece, SKIP_REASON_TEXT[piece.reason])),
  ]);
}
