import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that the whole page shares. Components that use it are drawn again when it changes. */
export class SharedValue<T> {
  private readonly listeners = new Set<(value: T) => void>();

  constructor(public current: T) {}

  set(value: T): void {
    this.current = value;
    for (const listener of this.listeners) listener(value);
  }

  subscribe(listener: (value: T) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

export function useValue<T>(value: SharedValue<T>): T {
  const [, redraw] = useState(value.current);
  useLayoutEffect(() => value.subscribe(redraw), [value]);
  return value.current;
}
