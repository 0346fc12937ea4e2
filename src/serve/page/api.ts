import { useEffect, useState } from 'preact/hooks';
import { errorMessage } from '../../base/util/errors';
import type { LoadState } from '../../web/page/api';
import { href, type Params } from '../../web/page/router';
import { SharedValue, useValue } from '../../web/page/value';
import type { Access } from '../access';

type Answer<Method extends 'projects' | 'search' | 'list' | 'read' | 'why' | 'commits' | 'lessons'> = Awaited<
  ReturnType<Access[Method]>
>;

export interface Answers {
  projects: Answer<'projects'>;
  search: Answer<'search'>;
  entries: Answer<'list'>;
  read: Answer<'read'>;
  why: Answer<'why'>;
  commits: Answer<'commits'>;
  lessons: Answer<'lessons'>;
}

export interface ViewProps {
  overview: Answers['projects'];
}

/** Typing, or a held key, waits this long so that only the last change makes a request. */
const SETTLE_MS = 60;
/** Many projects may change together, and the page asks again once for all of them. */
const GATHER_MS = 1_500;

const changeCount = new SharedValue(0);
export const isConnected = new SharedValue(true);

/** A browser allows six connections to one server, so a tab that is not in view gives up its own. */
export function followChanges(): void {
  let events: EventSource | undefined;
  let isGathering = false;
  const noteChange = (): void => {
    if (isGathering) return;
    isGathering = true;
    setTimeout(() => {
      isGathering = false;
      changeCount.set(changeCount.current + 1);
    }, GATHER_MS);
  };
  const follow = (): void => {
    const hasListened = events !== undefined;
    events?.close();
    if (document.hidden) return;
    // Anything may have happened while nobody listened. If the key is gone, asking again shows that too.
    if (hasListened) noteChange();
    events = new EventSource('/api/events');
    events.onmessage = noteChange;
    events.onopen = () => isConnected.set(true);
    // The browser itself would give up for good at a proxy's first error.
    events.onerror = () => {
      isConnected.set(false);
      events?.close();
      setTimeout(follow, 3_000);
    };
  };
  document.addEventListener('visibilitychange', follow);
  follow();
}

async function request<Data>(address: string, signal: AbortSignal): Promise<Data> {
  const response = await fetch(address, { signal }).catch(() => undefined);
  // Without a key, the same address shows the form that asks for one.
  if (response?.status === 401) location.reload();
  const body = await response?.json().catch(() => undefined);
  if (response?.ok && body) return body;
  // The server words these faults for programs, and here they all come from the page's address.
  if (body?.fields)
    throw new Error(
      `This address has no valid ${body.fields.join(' or ')}. Correct it, or clear the filters.`,
    );
  throw new Error(body?.error ?? 'The server does not answer. This page tries again by itself.');
}

/** Fetches a route, and again whenever a project changes. */
export function useAnswer<Name extends keyof Answers>(
  name: Name,
  params: Params = {},
): LoadState<Answers[Name]> {
  const address = href(['api', name], params);
  const changes = useValue(changeCount);
  const [loaded, setLoaded] = useState<{ address: string; data?: Answers[Name]; error?: string }>();
  useEffect(() => {
    const control = new AbortController();
    const load = (): Promise<unknown> =>
      request<Answers[Name]>(address, control.signal)
        .then(
          (data) => ({ data }),
          // What is on the page stays there while the server restarts.
          (error) => ({
            data: loaded?.address === address ? loaded.data : undefined,
            error: errorMessage(error),
          }),
        )
        .then((answer) => control.signal.aborted || setLoaded({ address, ...answer }));
    const timer = setTimeout(load, loaded ? SETTLE_MS : 0);
    return () => {
      clearTimeout(timer);
      control.abort();
    };
  }, [address, changes]);
  return { data: loaded?.data, error: loaded?.error, isOutdated: loaded?.address !== address };
}

export async function signOut(): Promise<void> {
  await fetch('/sign-out', { method: 'POST', referrerPolicy: 'same-origin' });
  location.reload();
}
