import { Fragment, type VNode } from 'preact';
import { TURN_LABELS } from '../../../features/search/turn-labels';
import type { TranscriptTurn } from '../../transcript';
import { useLimit, useRead } from '../api';
import { formatClock, formatQuantity } from '../format';
import { Icon } from '../icons';
import { Markdown } from '../markdown';
import { Await, Flag, MatchedText, MoreButton } from '../parts';
import { href, setParams, useRoute } from '../router';

type ShownTurn = Omit<TranscriptTurn, 'at'> & { at?: number | string | null };

const CUT_TEXT = { shown: 'The rest is too long to show here.', kept: 'The rest was too long to keep.' };

export function TranscriptView({ sha, session }: { sha: string; session?: string }): VNode {
  const { parts, params } = useRoute();
  const { find, turn } = params;
  const [limit, showMore] = useLimit({ sha, session, find, turn }, 200);
  const loaded = useRead('transcript', { id: sha, session, q: find, turn, status: turn ? '' : 'own', limit });
  const from = (first: number): string => href(parts, { ...params, find: '', turn: first });
  return (
    <>
      <label class="search">
        <Icon name="search" />
        <input
          type="text"
          aria-label="Search this transcript"
          placeholder="Search this transcript"
          spellcheck={false}
          maxLength={500}
          value={find ?? ''}
          onInput={({ currentTarget }) => setParams({ find: currentTarget.value })}
        />
      </label>
      <Await loaded={loaded}>
        {(page) => {
          const [first] = page.rows;
          const isSearch = !first || Boolean(first.match);
          const earlier = isSearch ? 0 : first.turn - 1;
          return (
            <>
              <p class="quiet about">
                {[page.agent, page.model].filter(Boolean).join(', ')}. Reads and searches are left out.{' '}
                {page.canResume && (
                  <>
                    To continue it:{' '}
                    <code>
                      heed sessions resume {sha.slice(0, 7)} --session {page.session}
                    </code>
                  </>
                )}
              </p>
              {isSearch && find && <p class="about">Found in {formatQuantity(page.total ?? 0, 'turn')}.</p>}
              {earlier > 0 && (
                <p class="about">
                  <a href={from(1)}>Show the {formatQuantity(earlier, 'earlier turn')}</a>
                </p>
              )}
              <ol class="turns">
                {page.rows.map((row) => (
                  <Fragment key={row.turn}>
                    {!isSearch && row.turn === page.ownStart && row.turn > 1 && (
                      <li class="divider">This commit's work starts here</li>
                    )}
                    <TurnItem turn={row} address={from(row.turn)} />
                  </Fragment>
                ))}
              </ol>
              <MoreButton page={page} onMore={showMore} />
            </>
          );
        }}
      </Await>
    </>
  );
}

/** A turn that a search found shows only its match, and leads to `address`. */
export function TurnItem({
  turn,
  isHit,
  address,
}: {
  turn: ShownTurn;
  isHit?: boolean;
  address?: string;
}): VNode {
  const { type, at, subagent, match, cut, undone } = turn;
  return (
    <li data-type={type} data-hit={isHit}>
      <span class="label" title={at ? formatClock(at) : undefined}>
        {undone ? 'Tried' : TURN_LABELS[type]}
        {subagent && <small>subagent</small>}
      </span>
      {match ? (
        <a class="found" href={address}>
          <MatchedText text={match.text} spans={[match.span]} isCode />
        </a>
      ) : (
        <div>
          <Content turn={turn} />
          {cut && (
            <p class="aside">
              <Flag>cut</Flag> {CUT_TEXT[cut]}
            </p>
          )}
        </div>
      )}
    </li>
  );
}

function Content({ turn: { type, text, failed, undone, outcome, change } }: { turn: ShownTurn }): VNode {
  if (type === 'reply') return <Markdown text={text} />;
  if (type === 'prompt' || type === 'refusal') return <p class="plain">{text}</p>;
  const flag = undone ?? (failed && 'failed');
  const effect = (
    <>
      {outcome && <p class="plain mono quiet">{outcome}</p>}
      {change && (
        <pre class="diff">
          {change.removed && <del>{change.removed.replace(/^/gm, '- ')}</del>}
          {change.added && <ins>{change.added.replace(/^/gm, '+ ')}</ins>}
        </pre>
      )}
    </>
  );
  return (
    <>
      <p class="plain mono">
        {text} {flag && <Flag tone={flag === 'held' ? 'warn' : 'bad'}>{flag}</Flag>}
      </p>
      {/* A held call is mostly sent again unchanged. */}
      {undone === 'held' ? (
        <details>
          <summary class="aside">What heed said</summary>
          {effect}
        </details>
      ) : (
        effect
      )}
    </>
  );
}
