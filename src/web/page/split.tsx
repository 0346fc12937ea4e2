import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Icon } from './icons';
import type { WithChildren } from './parts';
import { useKeptScroll } from './place';
import { useRoute } from './router';

interface Props {
  label: string;
  /** It stays above the list while that scrolls. */
  head?: ComponentChildren;
  list: ComponentChildren;
  detail: ComponentChildren;
  selected: string | undefined;
  /** The address names the selection. A narrow window then shows the detail, and otherwise the list. */
  isOpen: boolean;
  /** The address of the list alone. */
  back: string;
}

/** A list, and beside it the item that is selected. */
export function SplitView({ label, head, list, detail, selected, isOpen, back }: Props): VNode {
  const [listPane, detailPane] = [useRef<HTMLDivElement>(null), useRef<HTMLElement>(null)];
  const { visit, step } = useRoute();
  useKeptScroll(listPane, `${visit} ${back}`, !isOpen);
  useKeptScroll(detailPane, `${step} ${selected}`);
  // With nothing open, the first row is selected by default, and the reader may be far from it.
  useLayoutEffect(() => {
    if (isOpen)
      listPane.current?.querySelector('[aria-current="true"]')?.scrollIntoView({ block: 'nearest' });
  }, [selected, isOpen]);
  return (
    <div class="split" data-open={isOpen}>
      <section class="master" aria-label={label}>
        {head && <header>{head}</header>}
        <div class="list" ref={listPane}>
          {list}
        </div>
      </section>
      <article class="detail" tabIndex={-1} ref={detailPane}>
        <a class="back" href={back} data-key="Escape">
          <Icon name="back" />
          {label}
        </a>
        <div class="sheet">{detail}</div>
      </article>
    </div>
  );
}

type RowProps = WithChildren & { address: string; isCurrent: boolean };

/** The Tab key reaches only the selected row, and then leaves the list. */
export function Row({ address, isCurrent, children }: RowProps): VNode {
  return (
    <a class="row" href={address} data-row aria-current={isCurrent} tabIndex={isCurrent ? 0 : -1}>
      {children}
    </a>
  );
}

/** A view that is one scrolling column. */
export function Page({ class: name = 'page', children }: WithChildren & { class?: string }): VNode {
  const pane = useRef<HTMLDivElement>(null);
  useKeptScroll(pane, useRoute().step);
  return (
    <div class={name} ref={pane}>
      {children}
    </div>
  );
}
