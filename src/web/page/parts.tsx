import type { ComponentChild, ComponentChildren, ComponentProps, VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { isDraft } from '../../core/entries/source-traits';
import type { RowPage } from '../query';
import type { EntryRow } from '../rows';
import type { LoadState } from './api';
import { formatNumber, formatPercent } from './format';
import { Icon, type IconName } from './icons';
import { href } from './router';

export interface WithChildren {
  children?: ComponentChildren;
}

/** heed's messages and many titles put code in backticks. */
export function TextWithCode({ text }: { text: string }): VNode {
  return <>{text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? <code>{part}</code> : part))}</>;
}

/** An excerpt, with the query's words marked. Unless it is code, it loses the marks of markdown. */
export function MatchedText({
  text,
  spans,
  isCode,
}: {
  text: string;
  spans: [number, number][];
  isCode?: boolean;
}): VNode {
  // Only two lines are shown, and the first match should be in them.
  const first = spans[0]?.[0] ?? 0;
  const from = first > 80 ? text.lastIndexOf(' ', first - 30) + 1 : 0;
  const plain = (start: number, end?: number): string =>
    isCode
      ? text.slice(start, end)
      : text.slice(start, end).replace(/```\w*|`|\*\*|\[([^[\]]*)\]\([^()\s]*\)/g, '$1');
  const marked = spans.flatMap(([start, end], i) => [
    plain(spans[i - 1]?.[1] ?? from, start),
    <mark key={start}>{text.slice(start, end)}</mark>,
  ]);
  return <>{[from > 0 && '… ', ...marked, plain(spans.at(-1)?.[1] ?? 0)]}</>;
}

export function NoticeBox({ text, isError }: { text: string; isError?: true }): VNode {
  return (
    <p class="notice" data-tone={isError && 'bad'} role={isError && 'alert'}>
      <TextWithCode text={text} />
    </p>
  );
}

export function Button(props: ComponentProps<'button'>): VNode {
  return <button type="button" class="button" {...props} />;
}

export function KindLabel({ kind }: { kind: string }): VNode {
  return (
    <span class="kind" data-kind={kind}>
      {kind}
    </span>
  );
}

export function Flag({ tone, children }: WithChildren & { tone?: 'warn' | 'good' | 'bad' }): VNode {
  return (
    <span class="flag" data-tone={tone}>
      {children}
    </span>
  );
}

export function EntryFlags({ entry }: { entry: Pick<EntryRow, 'source' | 'status' | 'stale'> }): VNode {
  const isActive = entry.status === 'active';
  return (
    <>
      {isDraft(entry) && <Flag>draft</Flag>}
      {isActive ? entry.stale && <Flag tone="warn">stale</Flag> : <Flag>{entry.status}</Flag>}
    </>
  );
}

/** An entry that is gone, or on another branch, has no page. */
export function EntryLink({ id, kind, title }: { id?: string; kind?: string; title: string }): VNode {
  const name = <TextWithCode text={title} />;
  return (
    <span class="entry-link">
      {kind && <KindLabel kind={kind} />}
      {id && kind ? <a href={href(['entries', id])}>{name}</a> : <span>{name}</span>}
    </span>
  );
}

/** A bar that shows what part of the added lines an agent wrote. */
export function ShareBar({ added, agent }: { added: number; agent: number }): VNode | null {
  if (added === 0) return null;
  return (
    <span class="share" title={`An agent wrote ${formatNumber(agent)} of ${formatNumber(added)} added lines`}>
      <span class="bar">
        <span style={{ width: formatPercent(agent, added) }} />
      </span>
      {formatPercent(agent, added)}
    </span>
  );
}

export function Empty({ icon, title, children }: WithChildren & { icon?: IconName; title: string }): VNode {
  return (
    <div class="empty">
      {icon && <Icon name={icon} />}
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Panel({
  title,
  note,
  children,
}: WithChildren & { title: string; note?: ComponentChild }): VNode {
  return (
    <section class="section" aria-label={title}>
      <h2>
        {title} <span>{note}</span>
      </h2>
      {children}
    </section>
  );
}

export function Fact({ name, children }: WithChildren & { name: string }): VNode | null {
  return children ? (
    <>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </>
  ) : null;
}

type AwaitProps<Data> = { loaded: LoadState<Data>; children: (data: Data) => ComponentChildren };

/** Shows the data, or else the error, or else a note that appears only if the wait is long. */
export function Await<Data>({ loaded, children }: AwaitProps<Data>): VNode {
  if (loaded.data) return <>{children(loaded.data)}</>;
  if (!loaded.error || loaded.isOutdated) return <p class="loading">Loading…</p>;
  return (
    <div class="empty" role="alert">
      <p>
        <TextWithCode text={loaded.error} />
      </p>
    </div>
  );
}

export function MoreButton({ page, onMore }: { page: RowPage<unknown>; onMore: () => void }): VNode | null {
  return page.more ? (
    <button type="button" class="more" onClick={onMore}>
      Show more
      {page.total !== undefined && ` (${formatNumber(page.rows.length)} of ${formatNumber(page.total)})`}
    </button>
  ) : null;
}

interface Tab {
  label: string;
  address: string;
  isCurrent: boolean;
  count?: number;
}

export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map((tab) => (
        <a key={tab.address} href={tab.address} aria-current={tab.isCurrent}>
          {tab.label} {tab.count !== undefined && <span>{formatNumber(tab.count)}</span>}
        </a>
      ))}
    </nav>
  );
}

/** Names the browser's tab, and so its bookmarks and history. */
export function useTitle(title: string | undefined): void {
  useLayoutEffect(() => {
    if (title) document.title = `${title} · heed`;
  }, [title]);
}
