import { clip, formatCount } from '../base/util/text';
import type { EffectReport, MistakeRate } from '../core/learn/outcomes';
import { bold, dim } from './style';
import { formatTable } from './text';

export function describeEffect({ sessions, outcomes }: EffectReport): string {
  if (outcomes.length === 0)
    return `No outcomes yet: heed has read ${formatCount(sessions, 'session')} here, and sent no entry to any.`;
  const rate = (one: MistakeRate | null): string =>
    one?.sessions ? `${one.mistakes} of ${one.sessions}` : '-';
  return [
    formatTable([
      ['Sent to', 'Mistake before', 'After', 'Id', 'Entry'].map(bold),
      ...outcomes.map(({ id, title, sent, before, after }) => [
        formatCount(sent, 'session'),
        rate(before),
        rate(after),
        dim(id),
        clip(title, 60),
      ]),
    ]),
    `Counted in ${formatCount(sessions, 'session')}; for a kind of file, in those that edited one. "-" means that there is nothing to count, or that heed cannot see the mistake. A difference does not show its cause.`,
  ].join('\n\n');
}
