/* This folder holds the page's views, starting with this one, which lists and searches the entries. */

import type { VNode } from 'preact';
import type { EntryRow } from '../../rows';
import { useLimit, useRead, type ViewProps } from '../api';
import { AGES, PlaceChooser, SearchBox, SelectFilter, TextFilter, toCountedOptions } from '../filters';
import { formatDay, formatQuantity } from '../format';
import { toLineFragment } from '../fragment';
import {
  Await,
  Empty,
  EntryFlags,
  KindLabel,
  MatchedText,
  MoreButton,
  NoticeBox,
  TextWithCode,
  useTitle,
} from '../parts';
import { href, useRoute } from '../router';
import { Row, SplitView } from '../split';
import { EntryView } from './entry';
import { isSearchPlace, SearchView } from './search';

const STATUSES = ['active', 'stale', 'resolved', 'disputed', 'superseded', 'muted'].map(
  (one) => [one, one] as const,
);
const PENDING = ['pending', 'triggers pending'] as const;
const SORTS = [
  ['sent', 'Most sent first'],
  ['title', 'By title'],
] as const;

export function EntriesView({ overview }: ViewProps): VNode {
  const { in: place } = useRoute().params;
  return isSearchPlace(place) ? <SearchView place={place} /> : <EntryList overview={overview} />;
}

function EntryList({ overview }: ViewProps): VNode {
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
      <PlaceChooser />
      <div class="filters">
        <SelectFilter name="kind" label="Kind" options={toCountedOptions(overview.kinds)} />
        <SelectFilter name="tag" label="Tag" options={toCountedOptions(overview.tags)} />
        <SelectFilter name="source" label="Source" options={toCountedOptions(overview.sources)} />
        <SelectFilter name="status" label="Status" options={[...STATUSES, PENDING]} />
        <SelectFilter name="since" label="Date" options={AGES} />
        <TextFilter name="path" label="Path" />
      </div>
      <div class="tally">
        <span>
          {loaded.data &&
            `${total === undefined ? 'The best ' : ''}${formatQuantity(total ?? rows.length, 'entry')}`}
          {loaded.data && hidesSummaries && ', without summaries'}
        </span>
        {isFiltered && <a href="/entries">Clear</a>}
        {!params.q && <SelectFilter name="sort" label="Newest first" options={SORTS} />}
      </div>
    </>
  );
  const list = (
    <Await loaded={loaded}>
      {(page) => (
        <>
          {warning && <NoticeBox text={warning} />}
          <Problems overview={overview} />
          {params.status === 'pending' && overview.pending > 0 && (
            <NoticeBox
              text={`\`/heed:adopt\` writes the triggers of the project's ${formatQuantity(overview.pending, 'pending section')}.`}
            />
          )}
          {rows.map((row) => (
            <Row
              key={row.id}
              address={
                href(['entries', row.id], params) + (row.section ? `#${toLineFragment(row.section)}` : '')
              }
              isCurrent={row.id === selected}
            >
              <EntryRowBody row={row} />
            </Row>
          ))}
          {rows.length === 0 && (
            <Empty title="Nothing matches">
              <p>
                Try other words, or <a href="/entries">clear the filters</a>.
              </p>
            </Empty>
          )}
          <MoreButton page={page} onMore={showMore} />
        </>
      )}
    </Await>
  );
  return (
    <SplitView
      label="Entries"
      head={head}
      list={list}
      detail={
        selected && (
          <EntryView
            id={selected}
            namesPage={Boolean(named)}
            section={named ? undefined : rows[0]?.section}
          />
        )
      }
      selected={selected}
      isOpen={Boolean(named)}
      back={href(['entries'], params)}
    />
  );
}

/** The content of a row in any list of entries. `note` is shown in place of the entry's scope. */
export function EntryRowBody({ row, note }: { row: EntryRow; note?: string }): VNode {
  const heading = row.section?.heading;
  const aside = note ?? (row.checklist && `checklist for ${row.checklist}`);
  return (
    <>
      <strong>
        <TextWithCode text={heading && heading !== row.title ? `${row.title} › ${heading}` : row.title} />
      </strong>
      {row.excerpt && (
        <p class="excerpt">
          <MatchedText text={row.excerpt} spans={row.highlights ?? []} />
        </p>
      )}
      <span class="meta">
        <KindLabel kind={row.kind} />
        <EntryFlags entry={row} />
        <span class={aside ? 'fill' : 'fill mono'}>{aside ?? row.scope.join(', ')}</span>
        {row.day && <time>{formatDay(row.day)}</time>}
      </span>
    </>
  );
}

function Problems({ overview: { problems } }: ViewProps): VNode | null {
  return problems.length > 0 ? (
    <details class="notice">
      <summary>{formatQuantity(problems.length, 'problem')} in the sources</summary>
      {problems.slice(0, 50).map(({ file, cause, fix }) => (
        <p key={file + cause}>
          <code>{file}</code>: <TextWithCode text={`${cause}. ${fix}`} />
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
        <TextWithCode
          text={`${overview.initialised ? 'Write' : 'Run `heed init`, then write'} a first pattern, say \`.heed/patterns/sql.md\`. It shows up here as you save it.`}
        />
      </p>
      <pre>{FIRST_PATTERN}</pre>
      <p>
        <a href="/entries?in=all">Search the code, the commits and the sessions</a>
      </p>
      <Problems overview={overview} />
    </Empty>
  );
}
