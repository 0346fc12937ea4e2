import path from 'node:path';
import { errorMessage, HeedError } from '../../base/util/errors';
import { VERSION } from '../../base/util/plugin';
import { decodePercent } from '../../base/util/text';
import { urlIdentity, withoutCredentials } from './credentials';
import { type ImportItem, readStream } from './item';
import { LIMITS, refuseAbove, TIME_LIMIT_MS } from './limits';
import { isRedirectToLogin, LOGIN_FIX } from './login';

export const isUrl = (named: string): boolean => /^[a-z][a-z\d+.-]+:\/\//i.test(named);

/** A URL as it may be shown and recorded. A long value in its query may be a token under any name. */
export function shownUrl(named: string): string {
  if (!URL.canParse(named)) return named.replace(/\/\/.*@/, '//').replace(/[?#].*/, '');
  const url = withoutCredentials(new URL(named));
  for (const [name, value] of [...url.searchParams])
    if ((value || name).length >= 20) url.searchParams.delete(name);
  url.hash = '';
  return url.href;
}

/** Fetches one URL, and nothing that it links to. */
export async function fetchUrlItem(named: string): Promise<ImportItem> {
  const url = URL.canParse(named) ? new URL(named) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new HeedError(
      'invalid-input',
      'it is no valid http or https URL. Correct it, or download the file and import that.',
    );
  const headers: Record<string, string> = {
    'user-agent': `heed/${VERSION}`,
    accept: 'text/markdown, text/html;q=0.9, */*;q=0.8',
  };
  if (url.username || url.password) {
    // fetch drops this header when a redirect leaves the origin.
    const login = `${decodePercent(url.username)}:${decodePercent(url.password)}`;
    headers.authorization = `Basic ${Buffer.from(login).toString('base64')}`;
  }
  Object.assign(url, { username: '', password: '', hash: '' });

  const stop = new AbortController();
  const timer = setTimeout(
    () => stop.abort(new Error(`it took more than ${TIME_LIMIT_MS / 1000} seconds`)),
    TIME_LIMIT_MS,
  );
  try {
    const response = await fetch(url, { headers, signal: stop.signal });
    if (!response.ok) {
      const fix = [401, 403].includes(response.status) ? LOGIN_FIX : 'Check the URL.';
      throw new HeedError(
        'service-failed',
        `the server answered ${`${response.status} ${response.statusText}`.trim()}. ${fix}`,
      );
    }
    const reached = new URL(response.url);
    if (isRedirectToLogin(url, reached))
      throw new HeedError(
        'invalid-input',
        `it leads to ${shownUrl(reached.origin + reached.pathname)}, which looks like a login page. ${LOGIN_FIX} If that page is the document, name its URL.`,
      );
    refuseAbove(LIMITS.document, Number(response.headers.get('content-length')));
    const bytes = await readStream(response.body ?? [], LIMITS.document);
    const contentType = response.headers.get('content-type') ?? '';
    return {
      source: shownUrl(named),
      identity: urlIdentity(url),
      name: decodePercent(path.posix.basename(reached.pathname)) || url.hostname,
      size: bytes.length,
      open: () => [bytes],
      web: {
        url: shownUrl(response.url),
        type: contentType.replace(/;.*/, '').trim().toLowerCase(),
        charset: /charset=["']?([\w-]+)/i.exec(contentType)?.[1],
      },
    };
  } catch (error) {
    if (error instanceof HeedError) throw error;
    const cause = (error as Error).cause ?? error;
    const why = errorMessage(cause instanceof AggregateError ? cause.errors[0] : cause);
    throw new HeedError(
      'service-failed',
      `it could not be fetched: ${why}. Check the URL and your connection.`,
    );
  } finally {
    clearTimeout(timer);
    stop.abort();
  }
}
