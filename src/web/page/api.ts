import { useEffect, useRef, useState } from 'preact/hooks';
import { errorMessage } from '../../base/util/errors';
import type { ChangeTopic } from '../live';
import type { Reads, Writes } from '../routes';
import { recall, remember } from './place';
import { href, type Params, useRoute } from './router';
import { SharedValue } from './value';

export interface ViewProps {
  overview: Reads['overview'];
}

export interface LoadState<Data> {
  /** The old data stays while newer data is on its way, so that nothing flickers. */
  data?: Data;
  error?: string;
  /** The HTTP status that came with the error. */
  status?: number;
  /** The data is for other parameters than those now asked for. */
  isOutdated: boolean;
}

type Answer<Data> = Omit<LoadState<Data>, 'isOutdated'>;

/** Only these answers change when a session is sent something. */
const ABOUT_SESSIONS: (keyof Reads)[] = ['entry', 'sessions', 'session', 'neverSent', 'growth'];
/** Rapid changes, from typing or a held key, wait this long so that only the last one makes a request. */
const SETTLE_MS = 80;
const TOKEN_KEY = 'heed-token';

const lastChange = new SharedValue<ChangeTopic>('project');
export const isConnected = new SharedValue(true);

/** Moves the token from the address to local storage, so other tabs have it and links are safe to share. */
export function takeToken(): void {
  const take = (): void => {
    const [, token] = /^#token=(\w+)$/.exec(location.hash) ?? [];
    if (!token) return;
    localStorage.setItem(TOKEN_KEY, token);
    history.replaceState(history.state, '', location.pathname + location.search);
  };
  take();
  addEventListener('hashchange', take);
}

/** A browser allows six connections to one server, so a tab that is not in view gives up its own. */
export function followChanges(): void {
  let events: EventSource | undefined;
  const follow = (): void => {
    events?.close();
    if (document.hidden) return;
    events = new EventSource('/api/events');
    events.onmessage = ({ data }) => lastChange.set(data);
    events.onerror = () => isConnected.set(false);
    events.onopen = () => {
      isConnected.set(true);
      // Anything may have happened while nobody listened.
      lastChange.set('project');
    };
  };
  document.addEventListener('visibilitychange', follow);
  follow();
}

async function request<Data>(address: string, init?: RequestInit): Promise<Data> {
  const headers = { ...init?.headers, Authorization: `Bearer ${localStorage.getItem(TOKEN_KEY)}` };
  const response = await fetch(address, { ...init, headers }).catch(() => {
    throw new Error('The viewer is not running. Start it again with `heed web`.');
  });
  const body = await response.json();
  if (response.ok) return body;
  throw Object.assign(new Error(body.error), { status: response.status });
}

function fetchAnswer<Data>(address: string, signal?: AbortSignal): Promise<Answer<Data>> {
  return request<Data>(address, { signal }).then(
    (data) => ({ data }),
    (error) => ({ error: errorMessage(error), status: error.status }),
  );
}

/** Fetches a GET route, and fetches it again whenever its answer may have changed. */
export function useRead<Name extends keyof Reads>(
  name: Name,
  params: Params = {},
  delayMs = 0,
): LoadState<Reads[Name]> & { reload: () => Promise<void> } {
  const address = href(['api', name], params);
  const [loaded, setLoaded] = useState<Answer<Reads[Name]> & { address: string }>();
  const lastAsked = useRef(0);
  useEffect(() => {
    const control = new AbortController();
    let state: 'idle' | 'loading' | 'overtaken' = 'idle';
    // A change waits for the running request. If it aborted it, a busy session would keep a slow view empty.
    async function load(): Promise<void> {
      const wasIdle = state === 'idle';
      state = wasIdle ? 'loading' : 'overtaken';
      if (!wasIdle) return;
      const answer = await fetchAnswer<Reads[Name]>(address, control.signal);
      if (control.signal.aborted) return;
      setLoaded({ address, ...answer });
      const isOvertaken = state === 'overtaken';
      state = 'idle';
      if (isOvertaken) load();
    }
    const isRapid = Date.now() - lastAsked.current < 3 * SETTLE_MS;
    lastAsked.current = Date.now();
    const timer = setTimeout(load, isRapid ? Math.max(delayMs, SETTLE_MS) : delayMs);
    const stop = lastChange.subscribe(
      (topic) => (topic !== 'sessions' || ABOUT_SESSIONS.includes(name)) && load(),
    );
    return () => {
      stop();
      clearTimeout(timer);
      control.abort();
    };
  }, [address]);
  return {
    data: loaded?.data,
    error: loaded?.error,
    status: loaded?.status,
    isOutdated: loaded?.address !== address,
    reload: async () => setLoaded({ address, ...(await fetchAnswer<Reads[Name]>(address)) }),
  };
}

export function postWrite<Name extends keyof Writes>(name: Name, input: object): Promise<Writes[Name]> {
  const headers = { 'Content-Type': 'application/json' };
  return request(href(['api', name]), { method: 'POST', headers, body: JSON.stringify(input) });
}

/** A list's limit, which grows on request. It is kept for these `params`, as the place in the list is. */
export function useLimit(params: Params, step = 100): [limit: number, showMore: () => void] {
  const { visit } = useRoute();
  const [, redraw] = useState(0);
  const key = `${visit} ${step} ${href([], params)} limit`;
  const limit = recall(key) ?? step;
  const showMore = (): void => {
    remember(key, Math.min(2 * limit, 20_000));
    redraw((count) => count + 1);
  };
  return [limit, showMore];
}
