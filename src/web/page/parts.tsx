import type { ComponentChild, ComponentChildren, ComponentProps, VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { isDraft } from '../../core/entries/source-traits';
import type { Page } from '../query';
import type { EntryRow } from '../rows';
import type { Loaded } from './api';
import { amount, percent } from './format';
import { Icon, type IconName } from './icons';
import { href } from './router';

export interface Parent {
  children?: ComponentChildren;
}

/** heed's messages and many titles put code in backticks. */
export function Ticked({ text }: { text: string }): VNode {
  return <>{text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? <code>{part}</code> : part))}</>;
}

export function NoticeBox({ text, isError }: { text: string; isError?: true }): VNode {
  return (
    <p class="notice" data-tone={isError && 'bad'} role={isError && 'alert'}>
      <Ticked text={text} />
    </p>
  );
}

export function Button(props: ComponentProps<'button'>): VNode {
  return <button type="button" class="button" {...props} />;
}

export function Kind({ kind }: { kind: string }): VNode {
  return (
    <span class="kind" data-kind={kind}>
      {kind}
    </span>
  );
}

export function Flag({ tone, children }: Parent & { tone?: 'warn' | 'good' | 'bad' }): VNode {
  return (
    <span class="flag" data-tone={tone}>
      {children}
    </span>
  );
}

export function Flags({ entry }: { entry: Pick<EntryRow, 'source' | 'status' | 'stale'> }): VNode {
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
  const name = <Ticked text={title} />;
  return (
    <span class="entry-link">
      {kind && <Kind kind={kind} />}
      {id && kind ? <a href={href(['entries', id])}>{name}</a> : <span>{name}</span>}
    </span>
  );
}

/** A bar that shows what part of the added lines an agent wrote. */
export function Share({ added, agent }: { added: number; agent: number }): VNode | null {
  if (added === 0) return null;
  return (
    <span class="share" title={`An agent wrote ${amount(agent)} of ${amount(added)} added lines`}>
      <span class="bar">
        <span style={{ width: percent(agent, added) }} />
      </span>
      {percent(agent, added)}
    </span>
  );
}

export function Empty({ icon, title, children }: Parent & { icon?: IconName; title: string }): VNode {
  return (
    <div class="empty">
      {icon && <Icon name={icon} />}
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Section({ title, note, children }: Parent & { title: string; note?: ComponentChild }): VNode {
  return (
    <section class="section" aria-label={title}>
      <h2>
        {title} <span>{note}</span>
      </h2>
      {children}
    </section>
  );
}

export function Fact({ name, children }: Parent & { name: string }): VNode | null {
  return children ? (
    <>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </>
  ) : null;
}

type AwaitProps<Data> = { loaded: Loaded<Data>; children: (data: Data) => ComponentChildren };

/** Shows the data, or else the error, or else a note that appears only if the wait is long. */
export function Await<Data>({ loaded, children }: AwaitProps<Data>): VNode {
  if (loaded.data) return <>{children(loaded.data)}</>;
  if (!loaded.error || loaded.isOutdated) return <p class="loading">Loading…</p>;
  return (
    <div class="empty" role="alert">
      <p>
        <Ticked text={loaded.error} />
      </p>
    </div>
  );
}

export function More({ page, onMore }: { page: Page<unknown>; onMore: () => void }): VNode | null {
  return page.more ? (
    <button type="button" class="more" onClick={onMore}>
      Show more{page.total !== undefined && ` (${amount(page.rows.length)} of ${amount(page.total)})`}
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
          {tab.label} {tab.count !== undefined && <span>{amount(tab.count)}</span>}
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
