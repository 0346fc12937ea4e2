import { HeedError, messageOf } from '../state/errors';
import { count } from '../state/text';
import type { Endpoint } from './settings';

/** Calls one route of an OpenAI-compatible service. An error's message may quote its answer, so redact it. */
export async function postTo(
  { url, model, keyVariable }: Endpoint,
  route: 'embeddings' | 'chat/completions',
  body: object,
  timeoutMs: number,
): Promise<unknown> {
  const target = new URL(url);
  const base = target.pathname.replace(/\/*$/, '').replace(new RegExp(`/${route}$`), '');
  target.pathname = `${base || '/v1'}/${route}`;
  const key = keyVariable && process.env[keyVariable];
  try {
    if (keyVariable && !key) throw new Error(`${keyVariable}, which should hold its key, is not set`);
    const response = await fetch(target, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
      body: JSON.stringify({ model, ...body }),
      redirect: 'error',
      signal: AbortSignal.timeout(timeoutMs),
    });
    const text = await response.text();
    const shown = (key ? text.replaceAll(key, '[redacted key]') : text).slice(0, 2_000);
    if (!response.ok) throw new Error(`HTTP ${response.status} ${shown}`);
    return JSON.parse(text);
  } catch (error) {
    const { name, cause } = error as Error;
    const why =
      name === 'TimeoutError'
        ? `no answer in ${count(timeoutMs / 1000, 'second')}`
        : messageOf(cause ?? error);
    throw new HeedError(`${target.origin}${target.pathname} failed: ${why}`);
  }
}
