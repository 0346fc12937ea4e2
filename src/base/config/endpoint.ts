import { errorMessage, HeedError } from '../util/errors';
import { formatCount } from '../util/text';
import type { Endpoint } from './settings';

/** The service answered, but with an error. */
export class ServiceError extends HeedError {
  constructor(
    message: string,
    readonly status: number,
    /** How long the service asks callers to wait before they try again. */
    readonly retryAfterMs?: number,
  ) {
    super('service-failed', message);
  }
}

interface HttpResponse {
  status: number;
  retryAfter?: string;
  text: string;
}

/** Calls a route of an OpenAI-compatible service. Redact its errors: they may quote the answer. */
export async function postToService(
  { url, model, keyVariable }: Endpoint,
  route: 'embeddings' | 'chat/completions',
  body: object,
  timeoutMs: number,
): Promise<unknown> {
  const target = new URL(url);
  const base = target.pathname.replace(/\/*$/, '').replace(new RegExp(`/${route}$`), '');
  target.pathname = `${base || '/v1'}/${route}`;
  const key = keyVariable && process.env[keyVariable];
  const failed = `${target.origin}${target.pathname} failed`;
  if (keyVariable && !key)
    throw new HeedError('bad-settings', `${failed}: ${keyVariable}, which should hold its key, is not set`);

  // Shortening a text can cut a character in two, and many services refuse half of one.
  const json = JSON.stringify({ model, ...body }, (_, value) =>
    typeof value === 'string' ? value.replace(/\p{Surrogate}/gu, '') : value,
  );
  const signal = AbortSignal.timeout(Math.ceil(timeoutMs));
  const { status, retryAfter, text } = await send(target, json, key, signal).catch((error: unknown) => {
    // With several addresses to try, Node gives one error for each and no message of its own.
    const cause = errorMessage(error instanceof AggregateError ? error.errors[0] : error);
    const why = signal.aborted ? `no answer in ${formatCount(timeoutMs / 1000, 'second')}` : cause;
    throw new HeedError(
      'service-failed',
      [`${failed}: ${why}`, describeUnusedProxy(url)].filter(Boolean).join('. '),
    );
  });
  const shown = (key ? text.replaceAll(key, '[redacted key]') : text).slice(0, 2_000);
  if (status < 200 || status > 299)
    throw new ServiceError(`${failed}: HTTP ${status} ${shown}`, status, parseRetryAfter(retryAfter));
  try {
    return JSON.parse(text);
  } catch {
    throw new HeedError('service-failed', `${failed}: its answer is not JSON: ${shown}`);
  }
}

/** Avoids `fetch`, which gives up after 300 seconds whatever its timeout. Redirects are not followed. */
function send(
  target: URL,
  json: string,
  key: string | undefined,
  signal: AbortSignal,
): Promise<HttpResponse> {
  const { request } = process.getBuiltinModule(target.protocol === 'https:' ? 'node:https' : 'node:http');
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'heed',
    ...(key && { authorization: `Bearer ${key}` }),
  };
  return new Promise((resolve, reject) => {
    request(target, { method: 'POST', headers, signal }, (response) =>
      response.toArray().then((chunks) => {
        const text = new TextDecoder().decode(Buffer.concat(chunks));
        resolve({ status: response.statusCode ?? 0, retryAfter: response.headers['retry-after'], text });
      }, reject),
    )
      .on('error', reject)
      .end(json);
  });
}

/** The header holds seconds, or a date. */
function parseRetryAfter(header = ''): number | undefined {
  const ms = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(ms) ? undefined : Math.max(0, ms);
}

/** Returns a warning if the environment names a proxy for this address that Node will not use. */
export function describeUnusedProxy(url: string): string | undefined {
  const { env } = process;
  const { protocol, hostname } = new URL(url);
  const variable = [`${protocol.slice(0, -1)}_proxy`, 'all_proxy']
    .flatMap((name) => [name, name.toUpperCase()])
    .find((name) => env[name]);
  const exempt = ['localhost', '127.0.0.1', '[::1]', ...(env.no_proxy ?? env.NO_PROXY ?? '').split(/[\s,]+/)];
  const isExempt = exempt.some(
    (host) => host === '*' || `.${hostname}`.endsWith(`.${host.replace(/^\*?\./, '')}`),
  );
  const isUsed = env.NODE_USE_ENV_PROXY === '1' && process.allowedNodeEnvironmentFlags.has('--use-env-proxy');
  if (!variable || isExempt || isUsed) return undefined;
  return `${variable} is set, but heed calls ${hostname} directly: a proxy needs NODE_USE_ENV_PROXY=1, and Node 22.21 or 24.5 or later.`;
}
