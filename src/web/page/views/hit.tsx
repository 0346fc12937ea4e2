import type { VNode } from 'preact';
import type { HitRow } from '../../search';
import { useRead } from '../api';
import { formatDayTime, formatQuantity } from '../format';
import { Await } from '../parts';
import { TurnItem } from './transcript';

type HitProps<Place> = { hit: HitRow & { in: Place } };

export function SymbolView({ hit }: HitProps<'code'>): VNode {
  const { name, kind, file, startLine, endLine, line, lines = [] } = hit;
  const left = endLine - startLine + 1 - lines.length;
  return (
    <>
      <header class="head">
        <div class="meta">
          <span>{kind}</span>
          <span class="mono">{`${file}:${startLine}-${endLine}`}</span>
        </div>
        <h1>{name || file}</h1>
      </header>
      <pre class="source">
        {lines.map((text, at) => (
          <span key={at} data-line={startLine + at} data-hit={startLine + at === line}>
            {`${text}\n`}
          </span>
        ))}
      </pre>
      {left > 0 && <p class="quiet">And {formatQuantity(left, 'more line')}.</p>}
    </>
  );
}

export function TurnsView({ hit }: HitProps<'sessions'>): VNode {
  const { session, agent, commit, title, turn, at } = hit;
  const loaded = useRead('turns', { session, turn });
  return (
    <>
      <header class="head">
        <div class="meta">
          <span>{agent}</span>
          {at && <time>{formatDayTime(at)}</time>}
          {commit && <span>kept for {commit.slice(0, 7)}</span>}
        </div>
        <h1>{title || '(no prompt)'}</h1>
      </header>
      <p class="quiet">
        To read all of it: <code>heed sessions show {session} --full</code>
      </p>
      <Await loaded={loaded}>
        {({ rows }) => (
          <ol class="turns" ref={showHit}>
            {rows.map((row) => (
              <TurnItem key={row.turn} turn={row} isHit={row.turn === turn} />
            ))}
          </ol>
        )}
      </Await>
    </>
  );
}

function showHit(list: HTMLElement | null): void {
  list?.querySelector('[data-hit="true"]')?.scrollIntoView({ block: 'nearest' });
}
