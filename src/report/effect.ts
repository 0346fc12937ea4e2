import { clip, count } from '../base/util/text';
import type { Effect, Rate } from '../core/learn/outcomes';
import { bold, dim } from './style';
import { table } from './text';

export function describeEffect({ sessions, outcomes }: Effect): string {
  if (outcomes.length === 0)
    return `No outcomes yet: heed has read ${count(sessions, 'session')} here, and sent no entry to any.`;
  const rate = (one: Rate | null): string => (one?.sessions ? `${one.mistakes} of ${one.sessions}` : '-');
  return [
    table([
      ['Sent to', 'Mistake before', 'After', 'Id', 'Entry'].map(bold),
      ...outcomes.map(({ id, title, sent, before, after }) => [
        count(sent, 'session'),
        rate(before),
        rate(after),
        dim(id),
        clip(title, 60),
      ]),
    ]),
    `Counted in ${count(sessions, 'session')}; for a kind of file, in those that edited one. "-" means that there is nothing to count, or that heed cannot see the mistake. A difference does not show its cause.`,
  ].join('\n\n');
}
