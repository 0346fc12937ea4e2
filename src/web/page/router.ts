import { decodePercent } from '../../base/util/text';
import { SharedValue, useValue } from './value';

export type Params = Record<string, string | number | undefined>;

interface Route {
  /** The path's parts, decoded. */
  parts: string[];
  params: Record<string, string>;
  /** The part of a document, without the `#`. */
  fragment: string;
  /** Places are kept under these. `visit` lasts while the view stays the same, and `step` for one address. */
  visit: string;
  step: string;
}

const newKey = (): string => Math.random().toString(36).slice(2);

const route = new SharedValue(readRoute());

function readRoute(): Route {
  if (!history.state?.step) history.replaceState({ visit: newKey(), step: newKey() }, '');
  return {
    ...history.state,
    fragment: location.hash.startsWith('#token=') ? '' : decodePercent(location.hash.slice(1)),
    parts: location.pathname.split('/').filter(Boolean).map(decodePercent),
    params: Object.fromEntries(new URLSearchParams(location.search)),
  };
}

export function useRoute(): Route {
  return useValue(route);
}

/** Whatever text the parts and parameters hold, the result is an address of this viewer. */
export function href(parts: string[], params: Params = {}): string {
  const given = Object.entries(params).flatMap(([key, value]) => (value ? [[key, String(value)]] : []));
  const path = parts.map((part) => encodeURIComponent(part).replaceAll('%3A', ':')).join('/');
  return `/${path}${given.length > 0 ? `?${new URLSearchParams(given)}` : ''}`;
}

export function navigate(address: string, { replace = false } = {}): void {
  const [, view] = address.split(/[/?#]/);
  const isSameView = view === (route.current.parts[0] ?? 'entries');
  const state = { visit: isSameView ? route.current.visit : newKey(), step: newKey() };
  const isHere = address === location.pathname + location.search + location.hash;
  history[replace || isHere ? 'replaceState' : 'pushState'](state, '', address);
  route.set(readRoute());
}

/** Changes some of the parameters, without adding a step to the browser's history. */
export function setParams(changes: Params, parts = route.current.parts): void {
  navigate(href(parts, { ...route.current.params, ...changes }), { replace: true });
}

/** Makes plain links change the view without loading the page again. */
export function followLinks(): void {
  addEventListener('popstate', () => route.set(readRoute()));
  addEventListener('click', (event) => {
    const address = (event.target as Element).closest('a')?.getAttribute('href');
    const isModified = event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
    if (!address?.startsWith('/') || event.defaultPrevented || isModified) return;
    event.preventDefault();
    navigate(address);
  });
}
