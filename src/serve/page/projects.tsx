import type { VNode } from 'preact';
import { sumBy } from '../../base/util/collections';
import { formatCompact, formatNumber, formatPercent } from '../../web/page/format';
import { NoticeBox, Panel, ShareBar, useTitle } from '../../web/page/parts';
import { href } from '../../web/page/router';
import type { ViewProps } from './api';
import { MissingNotice } from './parts';

const COLUMNS = ['Project', 'Entries', 'Commits', 'Tokens in', 'Tokens out', "Agents' share"];

export function ProjectsView({ overview: { projects, missing } }: ViewProps): VNode {
  useTitle('Projects');
  const added = sumBy(projects, ({ usage }) => usage.lines.added);
  const byAgents = sumBy(projects, ({ usage }) => usage.lines.agent);
  const failed = projects.filter(({ fetchFailed }) => fetchFailed).map(({ name }) => name);
  const figures = [
    [formatNumber(sumBy(projects, ({ entries }) => entries)), 'entries'],
    [formatNumber(sumBy(projects, ({ usage }) => usage.commits)), 'commits with a summary'],
    [added > 0 ? formatPercent(byAgents, added) : '–', 'of their lines by agents'],
    [
      formatCompact(sumBy(projects, ({ usage }) => usage.tokens.input + usage.tokens.output)),
      'tokens spent on them',
    ],
  ];
  return (
    <div class="page">
      <header class="head">
        <h1>Projects</h1>
      </header>
      <MissingNotice missing={missing} />
      {failed.length > 0 && (
        <NoticeBox text={`The last fetch failed, so these may be out of date: ${failed.join(', ')}.`} />
      )}
      <div class="figures">
        {figures.map(([figure, label]) => (
          <p key={label}>
            <strong>{figure}</strong> {label}
          </p>
        ))}
      </div>
      <Panel title="By project" note="commits, tokens and lines count where a commit has a summary">
        <div class="scrolls">
          <table class="table projects">
            <thead>
              <tr>
                {COLUMNS.map((name) => (
                  <th key={name}>{name}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {projects.map(({ name, branch, commit, entries, usage }) => (
                <tr key={name}>
                  <td>
                    <a href={href(['entries'], { project: name })}>{name}</a>{' '}
                    <span class="aside">
                      {branch} at {commit.slice(0, 7)}
                    </span>
                  </td>
                  <td>{formatNumber(entries)}</td>
                  <td>
                    <a href={href(['commits'], { project: name })}>{formatNumber(usage.commits)}</a>
                  </td>
                  <td>{formatCompact(usage.tokens.input)}</td>
                  <td>{formatCompact(usage.tokens.output)}</td>
                  <td>{usage.lines.added > 0 ? <ShareBar {...usage.lines} /> : '–'}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      </Panel>
    </div>
  );
}
