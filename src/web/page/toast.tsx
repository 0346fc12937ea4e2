import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Parent } from './parts';
import { useValue, Value } from './value';

const SHOWN_MS = 8_000;

/** Says what the last change did. It is global, because the changed item may have left the page. */
export const news = new Value<Parent | undefined>(undefined);

export function Toast(): VNode {
  const current = useValue(news);
  useEffect(() => {
    const timer = setTimeout(() => news.set(undefined), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [current]);
  return (
    <div class="toast" role="status">
      {current && <p>{current.children}</p>}
    </div>
  );
}
