import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { WithChildren } from './parts';
import { SharedValue, useValue } from './value';

const SHOWN_MS = 8_000;

/** Says what the last change did. It is global, because the changed item may have left the page. */
export const toastMessage = new SharedValue<WithChildren | undefined>(undefined);

export function Toast(): VNode {
  const current = useValue(toastMessage);
  useEffect(() => {
    const timer = setTimeout(() => toastMessage.set(undefined), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [current]);
  return (
    <div class="toast" role="status">
      {current && <p>{current.children}</p>}
    </div>
  );
}
