/* This folder holds the page's views, starting with this one, which lists and searches the entries. */

import type { ComponentChild, VNode } from 'preact';
import type { EntryRow } from '../../rows';
import { useLimit, useRead, type ViewProps } from '../api';
import { Choice, SearchBox, TextFilter, tallied } from '../filters';
import { counted, day } from '../format';
import { Await, Empty, Flags, Kind, More, NoticeBox, Ticked, useTitle } from '../parts';
import { href, useRoute } from '../router';
import { Row, Split } from '../split';
import { Entry } from './entry';

const STATUSES = ['active', 'stale', 'resolved', 'disputed', 'superseded', 'muted'].map(
  (one) => [one, one] as const,
);
const AGES = [
  ['7d', 'last week'],
  ['30d', 'last month'],
  ['3m', 'last 3 months'],
  ['1y', 'last year'],
] as const;
const SORTS = [
  ['sent', 'Most sent first'],
  ['title', 'By title'],
] as const;

export function Entries({ overview }: ViewProps): VNode {
  const { parts, params } = useRoute();
  const [limit, showMore] = useLimit(params);
  const loaded = useRead('entries', { ...params, limit });
  const named = parts.slice(1).join('/');
  const selected = named || loaded.data?.rows[0]?.id;
  const isFiltered = Object.keys(params).some((name) => name !== 'sort');
  useTitle(named ? undefined : 'Entries');
  if (overview.entries === 0 && !named && !isFiltered) return <NoEntries overview={overview} />;

  const { total, rows = [], warning } = loaded.data ?? {};
  const hidesSummaries = !params.q && !params.kind && overview.kinds.some(([kind]) => kind === 'summary');
  const head = (
    <>
      <SearchBox name="q" label="Search entries" />
      <div class="filters">
        <Choice name="kind" label="Kind" options={tallied(overview.kinds)} />
        <Choice name="tag" label="Tag" options={tallied(overview.tags)} />
        <Choice name="source" label="Source" options={tallied(overview.sources)} />
        <Choice name="status" label="Status" options={STATUSES} />
        <Choice name="since" label="Date" options={AGES} />
        <TextFilter name="path" label="Path" />
      </div>
      <div class="tally">
        <span>
          {loaded.data &&
            `${total === undefined ? 'The best ' : ''}${counted(total ?? rows.length, 'entry')}`}
          {loaded.data && hidesSummaries && ', without summaries'}
        </span>
        {isFiltered && <a href="/entries">Clear</a>}
        {!params.q && <Choice name="sort" label="Newest first" options={SORTS} />}
      </div>
    </>
  );
  const list = (
    <Await loaded={loaded}>
      {(page) => (
        <>
          {warning && <NoticeBox text={warning} />}
          <Problems overview={overview} />
          {rows.map((row) => (
            <Row key={row.id} address={href(['entries', row.id], params)} isCurrent={row.id === selected}>
              <EntryLines row={row} />
            </Row>
          ))}
          {rows.length === 0 && (
            <Empty title="Nothing matches">
              <p>
                Try other words, or <a href="/entries">clear the filters</a>.
              </p>
            </Empty>
          )}
          <More page={page} onMore={showMore} />
        </>
      )}
    </Await>
  );
  return (
    <Split
      label="Entries"
      head={head}
      list={list}
      detail={selected && <Entry id={selected} namesPage={Boolean(named)} />}
      selected={selected}
      isOpen={Boolean(named)}
      back={href(['entries'], params)}
    />
  );
}

/** The content of a row in any list of entries. `note` is shown in place of the entry's scope. */
export function EntryLines({ row, note }: { row: EntryRow; note?: string }): VNode {
  return (
    <>
      <strong>
        <Ticked text={row.title} />
      </strong>
      {row.excerpt && <p class="excerpt">{highlighted(row.excerpt, row.highlights ?? [])}</p>}
      <span class="meta">
        <Kind kind={row.kind} />
        <Flags entry={row} />
        <span class={note ? 'fill' : 'fill mono'}>{note ?? row.scope.join(', ')}</span>
        {row.day && <time>{day(row.day)}</time>}
      </span>
    </>
  );
}

function highlighted(text: string, spans: [number, number][]): ComponentChild[] {
  // Only two lines are shown, and the first match should be in them.
  const first = spans[0]?.[0] ?? 0;
  const from = first > 80 ? text.lastIndexOf(' ', first - 30) + 1 : 0;
  const plain = (start: number, end?: number): string => text.slice(start, end).replace(/```\w*|`|\*\*/g, '');
  const marked = spans.flatMap(([start, end], i) => [
    plain(spans[i - 1]?.[1] ?? from, start),
    <mark key={start}>{text.slice(start, end)}</mark>,
  ]);
  return [from > 0 && '… ', ...marked, plain(spans.at(-1)?.[1] ?? 0)];
}

function Problems({ overview: { problems } }: ViewProps): VNode | null {
  return problems.length > 0 ? (
    <details class="notice">
      <summary>{counted(problems.length, 'problem')} in the sources</summary>
      {problems.slice(0, 50).map(({ file, cause, fix }) => (
        <p key={file + cause}>
          <code>{file}</code>: <Ticked text={`${cause}. ${fix}`} />
        </p>
      ))}
    </details>
  ) : null;
}

const FIRST_PATTERN = `---
paths: [db/**]
---
# Bind every parameter

Never build SQL by joining strings.`;

function NoEntries({ overview }: ViewProps): VNode {
  return (
    <Empty icon="entries" title="No entries yet">
      <p>
        <Ticked
          text={`${overview.initialised ? 'Write' : 'Run `heed init`, then write'} a first pattern, say \`.heed/patterns/sql.md\`. It shows up here as you save it.`}
        />
      </p>
      <pre>{FIRST_PATTERN}</pre>
      <Problems overview={overview} />
    </Empty>
  );
}
