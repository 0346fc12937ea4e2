import type { VNode } from 'preact';
import { TURN_LABELS } from '../../../features/search/turn-labels';
import type { TranscriptTurn } from '../../commits';
import { useLimit, useRead } from '../api';
import { formatClock } from '../format';
import { Markdown } from '../markdown';
import { Await, Flag, MoreButton } from '../parts';

type ShownTurn = Omit<TranscriptTurn, 'at'> & { at?: number | string | null };

export function TranscriptView({ sha, session }: { sha: string; session?: string }): VNode {
  const [limit, showMore] = useLimit({ sha, session }, 200);
  const loaded = useRead('transcript', { id: sha, session, limit });
  return (
    <Await loaded={loaded}>
      {(page) => (
        <>
          <p class="quiet">
            {[page.agent, page.model].filter(Boolean).join(', ')}. To continue it:{' '}
            <code>heed sessions resume {sha.slice(0, 7)}</code>
          </p>
          <ol class="turns">
            {page.rows.map((turn, i) => (
              <TurnItem key={i} turn={turn} />
            ))}
          </ol>
          <MoreButton page={page} onMore={showMore} />
        </>
      )}
    </Await>
  );
}

export function TurnItem({ turn, isHit }: { turn: ShownTurn; isHit?: boolean }): VNode {
  return (
    <li data-type={turn.type} data-hit={isHit}>
      <span class="label" title={turn.at ? formatClock(turn.at) : undefined}>
        {TURN_LABELS[turn.type]}
        {turn.subagent && <small>subagent</small>}
      </span>
      <div>
        <Content turn={turn} />
      </div>
    </li>
  );
}

function Content({ turn: { type, text, failed, outcome, change } }: { turn: ShownTurn }): VNode {
  if (type === 'reply') return <Markdown text={text} />;
  if (type === 'prompt' || type === 'refusal') return <p class="plain">{text}</p>;
  return (
    <>
      <p class="plain mono">
        {text} {failed && <Flag tone="bad">failed</Flag>}
      </p>
      {outcome && <p class="plain mono quiet">{outcome}</p>}
      {change && (
        <pre class="diff">
          {change.removed && <del>{change.removed.replace(/^/gm, '- ')}</del>}
          {change.added && <ins>{change.added.replace(/^/gm, '+ ')}</ins>}
        </pre>
      )}
    </>
  );
}
