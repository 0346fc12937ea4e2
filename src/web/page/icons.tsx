import type { VNode } from 'preact';

const PATHS = {
  entries: 'M4 2h5.5L12.5 5v9h-9V2zM9 2v3.5h3.5M6 8.5h4M6 11h4',
  commits: 'M1.5 8h4M10.5 8h4M5.5 8a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0',
  graph:
    'M2 4a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0M11 5.5a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0M5.5 12.5a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0M5 4.3l6 1M4.1 5.4l2.3 5.7M11.5 6.7l-3.5 4.6',
  activity: 'M1.5 8.5h3l2-5.5 3 10 2-4.5h3',
  inbox: 'M2 9l1.8-6h8.4L14 9v4H2zM2 9h3.5l.8 1.5h3.4l.8-1.5H14',
  search: 'M2.5 7a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0M10.3 10.3L14 14',
  theme: 'M2.5 8a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0M8 2.5v11M8 5.5h4.8M8 8h5.5M8 10.5h4.8',
  keys: 'M1.5 4h13v8h-13zM4 6.7h.1M6.6 6.7h.1M9.3 6.7h.1M11.9 6.7h.1M5.5 9.5h5',
  back: 'M9.5 3.5L5 8l4.5 4.5',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
