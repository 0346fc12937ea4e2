import type { VNode } from 'preact';
import type { EntryOutcome, MistakeRate } from '../../../core/learn/outcomes';
import { formatNumber, formatQuantity } from '../format';
import { Fact, Panel, TextWithCode } from '../parts';
import { href } from '../router';

const CAVEAT = 'These are counts, and show no cause.';

const formatRate = (rate: MistakeRate | null): string =>
  rate?.sessions ? `${formatNumber(rate.mistakes)} of ${formatNumber(rate.sessions)}` : '–';

export function OutcomesPanel({ outcomes }: { outcomes: EntryOutcome[] }): VNode | null {
  return outcomes.length > 0 ? (
    <Panel title="Outcomes" note={`sessions that made an entry's mistake. ${CAVEAT}`}>
      <table class="table">
        <thead>
          <tr>
            {['Entry', 'Sent to', 'Before', 'After'].map((name) => (
              <th key={name}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {outcomes.map(({ id, title, sent, before, after }) => (
            <tr key={id}>
              <td>
                <a href={href(['entries', id])}>
                  <TextWithCode text={title} />
                </a>
              </td>
              <td>{formatNumber(sent)}</td>
              <td>{formatRate(before)}</td>
              <td>{formatRate(after)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Panel>
  ) : null;
}

/** One entry's outcome, if heed can see its mistake. */
export function OutcomePanel({ outcome }: { outcome?: EntryOutcome }): VNode | null {
  const { before, after } = outcome ?? {};
  const describe = (rate?: MistakeRate | null): string | undefined =>
    rate?.sessions
      ? `${formatNumber(rate.mistakes)} of ${formatQuantity(rate.sessions, 'session')} made its mistake`
      : undefined;
  return before?.sessions || after?.sessions ? (
    <Panel title="Outcome" note={CAVEAT}>
      <dl class="facts">
        <Fact name="Before it was sent">{describe(before)}</Fact>
        <Fact name="After">{describe(after)}</Fact>
      </dl>
    </Panel>
  ) : null;
}
