import type { VNode } from 'preact';
import { useLimit, useRead } from '../api';
import { Await, Empty, MoreButton, Tabs, useTitle } from '../parts';
import { href, navigate, useRoute } from '../router';
import { Row, SplitView } from '../split';
import { EntryRowBody } from './entries';
import { ReviewView } from './review';

export function InboxView(): VNode {
  const { parts, params } = useRoute();
  const [limit, showMore] = useLimit(params);
  const loaded = useRead('inbox', { status: params.only, limit });
  const { rows = [], drafts, stale } = loaded.data ?? {};
  const [, named] = parts;
  const selected = named ?? rows[0]?.id;
  useTitle('Inbox');
  if (drafts === 0 && stale === 0 && !named)
    return (
      <Empty icon="inbox" title="Nothing to review">
        <p>
          Drafts from your sessions wait here, and so do entries whose code has changed.{' '}
          <code>heed capture --since 30d</code> looks for drafts in past sessions, with no model.
        </p>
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
