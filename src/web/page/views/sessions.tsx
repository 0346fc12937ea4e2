import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { unique } from '../../../base/util/collections';
import type { Reads } from '../../routes';
import { useLimit, useRead } from '../api';
import { formatAgo, formatClock, formatDayTime, formatNumber, formatQuantity } from '../format';
import { Await, Empty, EntryLink, Flag, MoreButton, TextWithCode, useTitle } from '../parts';
import { href, useRoute } from '../router';
import { Row, SplitView } from '../split';

type StepData = Reads['session']['rows'][number];

const ACTIVE_MS = 2 * 60_000;
const TICK_MS = 30_000;

export function SessionsView(): VNode {
  const { parts, params } = useRoute();
  const [limit, showMore] = useLimit({ list: 'sessions' });
  const loaded = useRead('sessions', { limit });
  const named = parts[2];
  // If the address names no session, the last active one is selected, so the view follows the one at work.
  const selected = named ?? loaded.data?.rows[0]?.id;
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => tick(Date.now()), TICK_MS);
    return () => clearInterval(timer);
  }, []);
  useTitle('Sessions');
  if (loaded.data?.total === 0)
    return (
      <Empty icon="activity" title="No sessions yet">
        <p>
          Start an agent with heed in this work tree. What it is sent, and why, shows up here as it happens.
        </p>
        <pre>claude --plugin-dir "$(heed plugin-dir)"</pre>
      </Empty>
    );

  const list = (
    <Await loaded={loaded}>
      {(page) => (
        <>
          {page.rows.map(({ id, files, ended, sent, held }) => (
            <Row key={id} address={href(['activity', 'sessions', id], params)} isCurrent={id === selected}>
              <strong>{unique(files.map((file) => file.split('/').at(-1))).join(', ') || 'No files'}</strong>
              <span class="meta">
                <span class="mono">{id.slice(0, 8)}</span>
                <span class="fill">
                  {sent > 0 ? formatNumber(sent) : 'nothing'} sent{held > 0 && `, ${formatNumber(held)} held`}
                </span>
                {Date.now() - ended < ACTIVE_MS ? (
                  <Flag tone="good">active</Flag>
                ) : (
                  <time>{formatAgo(ended)}</time>
                )}
              </span>
            </Row>
          ))}
          <MoreButton page={page} onMore={showMore} />
        </>
      )}
    </Await>
  );
  return (
    <SplitView
      label="Sessions"
      list={list}
      detail={selected && <Session id={selected} showsAll={params.steps === 'all'} />}
      selected={selected}
      isOpen={Boolean(named)}
      back="/activity/sessions"
    />
  );
}

function Session({ id, showsAll }: { id: string; showsAll: boolean }): VNode {
  const [limit, showMore] = useLimit({ id });
  const loaded = useRead('session', { id, status: showsAll ? 'all' : '', limit });
  return (
    <Await loaded={loaded}>
      {({ session, quiet, ...page }) => (
        <>
          <header class="head">
            <div class="meta">
              <span class="mono">{session.id}</span>
            </div>
            <h1>Session of {formatDayTime(session.started)}</h1>
            <p>
              {formatQuantity(session.sent, 'entry')} sent in {formatQuantity(session.steps, 'step')}
              {session.held > 0 && `, and ${formatQuantity(session.held, 'call')} held`}. Newest first.{' '}
              {quiet > 0 && (
                <a href={href(['activity', 'sessions', id], { steps: showsAll ? '' : 'all' })}>
                  {showsAll ? 'Show only what was sent' : `Show ${formatQuantity(quiet, 'quiet step')}`}
                </a>
              )}
            </p>
          </header>
          <ol class="steps">
            {page.rows.map((step) => (
              <Step key={step.number} step={step} />
            ))}
          </ol>
          <MoreButton page={page} onMore={showMore} />
        </>
      )}
    </Await>
  );
}

function Step({ step }: { step: StepData }): VNode {
  const { time, occasion, subject, subagent, held, whyHeld, passed, silence } = step;
  const given = [...step.sent, ...step.named, ...step.listed];
  const isQuiet = given.length === 0 && !whyHeld;
  const pieces = (list: StepData['sent']): VNode[] =>
    list.map(({ heading, why, ...entry }, i) => (
      <div class="piece" key={i}>
        <EntryLink {...entry} title={heading ? `${entry.title} › ${heading}` : entry.title} />
        <span class="aside">{why}</span>
      </div>
    ));
  const summary = [isQuiet && 'Nothing sent', passed.length > 0 && `${passed.length} passed over`].filter(
    Boolean,
  );
  return (
    <li data-quiet={isQuiet}>
      <time title={formatDayTime(time)}>{formatClock(time)}</time>
      <div>
        <p>
          {occasion} {subject && <code>{subject}</code>} {subagent && <Flag>subagent</Flag>}{' '}
          {held && <Flag tone="warn">held</Flag>}
        </p>
        {whyHeld && (
          <p class="aside">
            <TextWithCode text={whyHeld} />
          </p>
        )}
        {given.length > 0 && <div class="card">{pieces(given)}</div>}
        {passed.length > 0 ? (
          <details>
            <summary>{summary.join(' · ')}</summary>
            {pieces(passed)}
          </details>
        ) : (
          isQuiet && (
            <p class="aside">Nothing sent{silence && `. Words were not compared, because ${silence}`}.</p>
          )
        )}
      </div>
    </li>
  );
}
