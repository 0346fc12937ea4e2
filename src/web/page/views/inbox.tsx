import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { useLimit, useRead } from '../api';
import { unsavedForms } from '../forms';
import { Await, Empty, MoreButton, Tabs, useTitle } from '../parts';
import { href, navigate, useRoute } from '../router';
import { Row, SplitView } from '../split';
import { DroppedList } from './dropped';
import { EntryRowBody } from './entries';
import { ReviewView } from './review';

export function InboxView(): VNode {
  const { parts, params } = useRoute();
  const [limit, showMore] = useLimit(params);
  const loaded = useRead('inbox', { status: params.only, limit });
  const { drafts, stale, dropped } = loaded.data ?? {};
  const listed = loaded.data?.rows ?? [];
  // Text that was typed stays within reach, even if its entry has left the inbox.
  const orphans = (loaded.data ? unsavedForms.list() : [])
    .filter(({ entry }) => !listed.some(({ id }) => id === entry.id))
    .map(({ entry }) => ({ ...entry, note: 'your unsaved text' }));
  const rows = useFirstSeenOrder(
    [...listed, ...orphans],
    loaded.isOutdated ? undefined : (params.only ?? ''),
  );
  const [, named] = parts;
  // The entry that is in view stays there, even if it leaves the list, so that a key never acts on another.
  const shown = useRef<string | undefined>(undefined);
  const settled = useRef<string | undefined>(undefined);
  if (named || loaded.isOutdated) shown.current = undefined;
  else shown.current ??= rows.find(({ id }) => id !== settled.current)?.id;
  if (!rows.some(({ id }) => id === settled.current)) settled.current = undefined;
  const selected = named ?? shown.current;
  useTitle('Inbox');
  if (drafts === 0 && stale === 0 && !selected)
    return (
      <Empty icon="inbox" title="Nothing to review">
        <p>
          Drafts from your sessions wait here, and so do entries whose code has changed.{' '}
          <code>heed capture --since 30d</code> looks for drafts in past sessions, with no model.
        </p>
        <DroppedList dropped={dropped} />
      </Empty>
    );

  const tab = (only: string, label: string, count?: number) => ({
    label,
    count,
    address: href(['inbox'], { only }),
    isCurrent: only === (params.only ?? ''),
  });
  const total = loaded.data && loaded.data.drafts + loaded.data.stale;
  const tabs = [tab('', 'All', total), tab('draft', 'Drafts', drafts), tab('stale', 'Stale', stale)];
  const showNext = (): void => {
    const at = rows.findIndex(({ id }) => id === selected);
    const next = rows[at + 1] ?? rows[at - 1];
    [shown.current, settled.current] = [undefined, selected];
    navigate(href(next ? ['inbox', next.id] : ['inbox'], params), { replace: true });
  };
  const list = (
    <Await loaded={loaded}>
      {(page) => (
        <>
          {rows.map((row) => (
            <Row key={row.id} address={href(['inbox', row.id], params)} isCurrent={row.id === selected}>
              <EntryRowBody row={row} note={row.note} />
            </Row>
          ))}
          {rows.length === 0 && <Empty title="Nothing to review here" />}
          <MoreButton page={page} onMore={showMore} />
          <DroppedList dropped={dropped} />
        </>
      )}
    </Await>
  );
  return (
    <>
      <Tabs label="Inbox" tabs={tabs} />
      <SplitView
        label="Inbox"
        list={list}
        detail={selected && <ReviewView key={selected} id={selected} onDone={showNext} />}
        selected={selected}
        isOpen={Boolean(named)}
        back={href(['inbox'], params)}
      />
    </>
  );
}

/**
 * Keeps rows in the order in which they first appeared under this `tab`, so that a new draft joins at the end
 * and moves nothing. While a tab is loading it is undefined, and the order stays as it was.
 */
function useFirstSeenOrder<Item extends { id: string }>(rows: Item[], tab: string | undefined): Item[] {
  const seen = useRef({ tab, ranks: new Map<string, number>() });
  if (tab !== undefined && tab !== seen.current.tab) seen.current = { tab, ranks: new Map() };
  const { ranks } = seen.current;
  for (const { id } of rows) if (!ranks.has(id)) ranks.set(id, ranks.size);
  return rows.toSorted((a, b) => (ranks.get(a.id) ?? 0) - (ranks.get(b.id) ?? 0));
}
