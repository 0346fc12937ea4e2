import type { VNode } from 'preact';
import type { TranscriptTurn } from '../../commits';
import { useLimit, useRead } from '../api';
import { formatClock } from '../format';
import { Markdown } from '../markdown';
import { Await, Flag, MoreButton } from '../parts';

const LABELS: Record<TranscriptTurn['type'], string> = {
  prompt: 'Person',
  reply: 'Agent',
  refusal: 'Refused',
  edit: 'Edited',
  run: 'Ran',
};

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
              <li key={i} data-type={turn.type}>
                <span class="label" title={turn.at ? formatClock(turn.at) : undefined}>
                  {LABELS[turn.type]}
                  {turn.subagent && <small>subagent</small>}
                </span>
                <div>
                  <Content turn={turn} />
                </div>
              </li>
            ))}
          </ol>
          <MoreButton page={page} onMore={showMore} />
        </>
      )}
    </Await>
  );
}

function Content({ turn: { type, text, failed, outcome, change } }: { turn: TranscriptTurn }): VNode {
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
