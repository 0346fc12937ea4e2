import type { VNode } from 'preact';
import { useLimit, useRead } from '../api';
import { formatDay, formatNumber, formatQuantity } from '../format';
import { Await, Empty, Flag, KindLabel, MoreButton, TextWithCode, useTitle } from '../parts';
import { href } from '../router';
import { Page } from '../split';

export function NeverSentView(): VNode {
  const [limit, showMore] = useLimit({});
  const loaded = useRead('neverSent', { limit });
  useTitle('Never sent');
  return (
    <Await loaded={loaded}>
      {({ sendable, sessions, ...page }) =>
        page.total === 0 ? (
          <Empty icon="activity" title={sendable > 0 ? 'Every entry has been sent' : 'No entry to send yet'}>
            <p>Patterns and wisdom that reach no session are listed here, each with its cause.</p>
          </Empty>
        ) : (
          <Page class="page list">
            <header class="head">
              <h1>
                {formatNumber(page.total ?? 0)} of {formatQuantity(sendable, 'entry')} never sent
              </h1>
              <p>
                {sessions > 0
                  ? `To this work tree's ${formatQuantity(sessions, 'session')} of the last 30 days.`
                  : 'No session has run here in the last 30 days.'}{' '}
                Those that need mending come first, then the oldest. To see what a call would bring up, try{' '}
                <code>heed explain FILE --entry ID</code>.
              </p>
            </header>
            {page.rows.map(({ id, kind, title, scope, day: since, why, fix, needsMending }) => (
              <a class="row wide" key={id} href={href(['entries', id])} data-row>
                <strong>
                  <TextWithCode text={title} />
                </strong>
                <span class="meta">
                  <KindLabel kind={kind} />
                  {since && <time>{formatDay(since)}</time>}
                  <span class="fill mono">{scope.join(', ')}</span>
                </span>
                <span class="aside">
                  {needsMending && <Flag tone="warn">mend</Flag>}{' '}
                  <TextWithCode text={fix ? `${why}. ${fix}` : why} />
                </span>
              </a>
            ))}
            <MoreButton page={page} onMore={showMore} />
          </Page>
        )
      }
    </Await>
  );
}
