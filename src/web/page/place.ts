/* Keeps the reader's place in lists and documents, through Back, Forward and a reload. */

import type { RefObject } from 'preact';
import { useLayoutEffect } from 'preact/hooks';

/** How much of what is above a marked part stays in view. */
const MARGIN = 72;

export function recall(key: string): number | undefined {
  const kept = sessionStorage.getItem(`heed-place ${key}`);
  return kept === null ? undefined : Number(kept);
}

export function remember(key: string, value: number): void {
  sessionStorage.setItem(`heed-place ${key}`, String(Math.round(value)));
}

/**
 * Scrolls a pane back to where it was under `key`, or else to its `data-target` element, or else to its top.
 * Its content arrives late and in parts, so this is repeated at each change until the reader scrolls.
 */
export function useKeptScroll(pane: RefObject<HTMLElement | null>, key: string, isShown = true): void {
  useLayoutEffect(() => {
    const element = pane.current;
    if (!element) return undefined;
    const kept = recall(key);
    let placed = -1;
    const place = (): void => {
      const wanted = kept ?? findTargetOffset(element);
      // A view may have scrolled the pane by itself, and that event has not come yet.
      if (Math.abs(wanted - placed) < 1) return;
      element.scrollTop = wanted;
      placed = element.scrollTop;
    };
    const changes = new MutationObserver(place);
    const onScroll = (): void => {
      // A narrow window hides a pane, which then reports that it is at its top.
      if (element.clientHeight === 0 || Math.abs(element.scrollTop - placed) < 1) return;
      changes.disconnect();
      placed = Number.NEGATIVE_INFINITY;
      remember(key, element.scrollTop);
    };
    place();
    changes.observe(element, { childList: true, subtree: true, attributeFilter: ['data-target'] });
    element.addEventListener('scroll', onScroll);
    // A scroll is reported only with the next frame, and a click may leave the page before that.
    element.addEventListener('click', onScroll, true);
    return () => {
      changes.disconnect();
      element.removeEventListener('scroll', onScroll);
      element.removeEventListener('click', onScroll, true);
    };
  }, [key, isShown]);
}

function findTargetOffset(pane: HTMLElement): number {
  const target = pane.querySelector('[data-target]');
  if (!target) return 0;
  const offset = target.getBoundingClientRect().top - pane.getBoundingClientRect().top + pane.scrollTop;
  // What is near the top can be read without hiding the title.
  return offset < pane.clientHeight / 2 ? 0 : offset - MARGIN;
}
