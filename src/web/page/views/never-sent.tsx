import type { VNode } from 'preact';
import { useLimit, useRead } from '../api';
import { amount, counted, day } from '../format';
import { Await, Empty, Flag, Kind, More, Ticked, useTitle } from '../parts';
import { href } from '../router';

export function NeverSent(): VNode {
  const [limit, showMore] = useLimit({});
  const loaded = useRead('neverSent', { limit });
  useTitle('Never sent');
  return (
    <Await loaded={loaded}>
      {({ sendable, sessions, ...page }) =>
        page.total === 0 ? (
          <Empty icon="activity" title={sendable > 0 ? 'Every entry has been sent' : 'No entry to send yet'}>
            <p>Patterns and wisdom that reach no session are listed here, each with the likely cause.</p>
          </Empty>
        ) : (
          <div class="page list">
            <header class="head">
              <h1>
                {amount(page.total ?? 0)} of {counted(sendable, 'entry')} never sent
              </h1>
              <p>
                {sessions > 0
                  ? `To this work tree's ${counted(sessions, 'session')} of the last 30 days.`
                  : 'No session has run here in the last 30 days.'}{' '}
                Those that need mending come first, then the oldest. To see what a call would bring up, try{' '}
                <code>heed explain FILE --entry ID</code>.
              </p>
            </header>
            {page.rows.map(({ id, kind, title, scope, day: since, why, needsMending }) => (
              <a class="row wide" key={id} href={href(['entries', id])} data-row>
                <strong>
                  <Ticked text={title} />
                </strong>
                <span class="meta">
                  <Kind kind={kind} />
                  {since && <time>{day(since)}</time>}
                  <span class="fill mono">{scope.join(', ')}</span>
                </span>
                <span class="aside">{needsMending ? <Flag tone="warn">{why}</Flag> : why}</span>
              </a>
            ))}
            <More page={page} onMore={showMore} />
          </div>
        )
      }
    </Await>
  );
}
