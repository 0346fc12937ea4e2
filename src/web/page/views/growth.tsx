import type { VNode } from 'preact';
import { sumOf } from '../../../base/util/collections';
import type { Growth as GrowthData } from '../../growth';
import { useRead } from '../api';
import { Chart } from '../chart';
import { amount, compact, counted, percent } from '../format';
import { Await, Empty, Section, Share, useTitle } from '../parts';

const GROUPS = [
  ['summary', 'Summaries', '--summary'],
  ['wisdom', 'Wisdom', '--gotcha'],
  ['doc', 'Docs', '--doc'],
  ['pattern', 'Patterns', '--pattern'],
] as const;

export function Growth(): VNode {
  useTitle('Growth');
  return <Await loaded={useRead('growth')}>{(data) => <Figures {...data} />}</Await>;
}

function Figures({ days, counts, undated, usage: { total, months, agents } }: GrowthData): VNode {
  const series = GROUPS.map(([group, label, colour]) => ({ label, colour, values: counts[group] })).filter(
    ({ values }) => values.at(-1),
  );
  const entries = sumOf(series, ({ values }) => values.at(-1) ?? 0);
  if (entries === 0)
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
    [amount(entries), 'entries'],
    [amount(total.commits), 'commits with a summary'],
    [total.lines.added > 0 ? percent(total.lines.agent, total.lines.added) : '–', 'of their lines by agents'],
    [compact(total.injected.tokens), 'tokens sent by heed here'],
  ];
  return (
    <div class="page">
      <div class="figures">
        {figures.map(([value, label]) => (
          <p key={label}>
            <strong>{value}</strong>
            {label}
          </p>
        ))}
      </div>
      <Section
        title="Entries over time"
        note={undated > 0 && `${counted(undated, 'undated entry')} counted from the start`}
      >
        <Chart label="Entries over time" periods={days} series={series} height={230} />
      </Section>
      <div class="pair">
        {total.lines.added > 0 && (
          <Section title="Lines added" note="in commits with a summary">
            <Chart
              label="Lines added each month"
              periods={periods}
              height={170}
              series={[
                { label: 'All', colour: '--line-strong', values: monthly(({ lines }) => lines.added) },
                { label: 'By agents', colour: '--accent', values: monthly(({ lines }) => lines.agent) },
              ]}
            />
          </Section>
        )}
        {total.injected.tokens > 0 && (
          <Section title="Tokens sent by heed" note="in this work tree; bytes divided by four">
            <Chart
              label="Tokens sent each month"
              periods={periods}
              height={170}
              series={[
                { label: 'Tokens', colour: '--pattern', values: monthly(({ injected }) => injected.tokens) },
              ]}
            />
          </Section>
        )}
      </div>
      {agents.length > 0 && (
        <Section title="Agents">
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
                  <td>{amount(commits)}</td>
                  <td>{compact(tokens.input)}</td>
                  <td>{compact(tokens.output)}</td>
                  <td>
                    <Share {...lines} />
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </Section>
      )}
    </div>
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
