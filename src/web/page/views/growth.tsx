import type { VNode } from 'preact';
import { sumBy } from '../../../base/util/collections';
import type { Growth as GrowthData } from '../../growth';
import { useRead } from '../api';
import { Chart } from '../chart';
import { formatCompact, formatNumber, formatPercent, formatQuantity } from '../format';
import { Await, Empty, Panel, ShareBar, useTitle } from '../parts';
import { Page } from '../split';
import { OutcomesPanel } from './outcomes';

const GROUPS = [
  ['summary', 'Summaries', '--summary'],
  ['wisdom', 'Wisdom', '--gotcha'],
  ['doc', 'Docs', '--doc'],
  ['pattern', 'Patterns', '--pattern'],
] as const;

export function GrowthView(): VNode {
  useTitle('Growth');
  return <Await loaded={useRead('growth')}>{(data) => <Figures {...data} />}</Await>;
}

function Figures({ days, counts, undated, outcomes, usage: { total, months, agents } }: GrowthData): VNode {
  const series = GROUPS.map(([group, label, colour]) => ({ label, colour, values: counts[group] })).filter(
    ({ values }) => values.at(-1),
  );
  const entries = sumBy(series, ({ values }) => values.at(-1) ?? 0);
  if (entries + outcomes.length === 0)
    return (
      <Empty icon="activity" title="Nothing to chart yet">
        <p>
          Entries over time, the share of lines that agents wrote, and what heed's advice costs in tokens show
          up here.
        </p>
      </Empty>
    );
  const periods = monthsUntilNow(months[0]?.month);
  const monthly = (part: (month: (typeof months)[number]) => number): number[] =>
    periods.map((period) => months.filter(({ month }) => month === period).map(part)[0] ?? 0);
  const figures = [
    [formatNumber(entries), 'entries'],
    [formatNumber(total.commits), 'commits with a summary'],
    [
      total.lines.added > 0 ? formatPercent(total.lines.agent, total.lines.added) : '–',
      'of their lines by agents',
    ],
    [formatCompact(total.injected.tokens), 'tokens sent by heed here'],
  ];
  return (
    <Page>
      <div class="figures">
        {figures.map(([value, label]) => (
          <p key={label}>
            <strong>{value}</strong>
            {label}
          </p>
        ))}
      </div>
      <Panel
        title="Entries over time"
        note={undated > 0 && `${formatQuantity(undated, 'undated entry')} counted from the start`}
      >
        <Chart label="Entries over time" periods={days} series={series} height={230} />
      </Panel>
      <div class="pair">
        {total.lines.added > 0 && (
          <Panel title="Lines added" note="in commits with a summary">
            <Chart
              label="Lines added each month"
              periods={periods}
              height={170}
              series={[
                { label: 'All', colour: '--line-strong', values: monthly(({ lines }) => lines.added) },
                { label: 'By agents', colour: '--accent', values: monthly(({ lines }) => lines.agent) },
              ]}
            />
          </Panel>
        )}
        {total.injected.tokens > 0 && (
          <Panel title="Tokens sent by heed" note="in this work tree; bytes divided by four">
            <Chart
              label="Tokens sent each month"
              periods={periods}
              height={170}
              series={[
                { label: 'Tokens', colour: '--pattern', values: monthly(({ injected }) => injected.tokens) },
              ]}
            />
          </Panel>
        )}
      </div>
      {agents.length > 0 && (
        <Panel title="Agents">
          <table class="table">
            <thead>
              <tr>
                {['Agent', 'Commits', 'Tokens in', 'Tokens out', 'Share of lines'].map((name) => (
                  <th key={name}>{name}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {agents.map(({ agent, model, commits, tokens, lines }) => (
                <tr key={agent + model}>
                  <td>
                    {agent || 'unknown'} <span class="quiet">{model}</span>
                  </td>
                  <td>{formatNumber(commits)}</td>
                  <td>{formatCompact(tokens.input)}</td>
                  <td>{formatCompact(tokens.output)}</td>
                  <td>
                    <ShareBar {...lines} />
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </Panel>
      )}
      <OutcomesPanel outcomes={outcomes} />
    </Page>
  );
}

/** Lists every month from `first` on, even those in which nothing happened, going back ten years at most. */
function monthsUntilNow(first = '9999'): string[] {
  const now = new Date();
  return Array.from({ length: 120 }, (_, back) =>
    new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() - back)).toISOString().slice(0, 7),
  )
    .filter((month, back) => back === 0 || month >= first)
    .reverse();
}
