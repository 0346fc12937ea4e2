import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { HeedError } from '../base/util/errors';

export const LOOPBACK = '127.0.0.1';

const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'font', 'connect'].map((kind) => `${kind}-src 'self'`),
  ...['base-uri', 'form-action', 'frame-ancestors'].map((directive) => `${directive} 'none'`),
  // The page never turns text into markup, and these two make the browser enforce that.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

/** Every response carries these. */
export const SECURITY_HEADERS = {
  'Content-Security-Policy': POLICY.join('; '),
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'X-DNS-Prefetch-Control': 'off',
  'Cache-Control': 'no-store',
};

/** A request that is not carried out, with its HTTP status. */
export class HttpError extends HeedError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super('refused', message);
  }
}

/** Any site that is open in the person's browser can send requests to loopback. This keeps them out. */
export class RequestGuard {
  readonly token = randomBytes(16).toString('hex');
  private readonly hosts: string[];

  constructor(port: number) {
    this.hosts = [LOOPBACK, 'localhost'].map((name) => new URL(`http://${name}:${port}`).host);
  }

  /** Returns the URL, but refuses a request unless it is from the page, a link to it, or no browser. */
  admit({ headers, url = '' }: IncomingMessage): URL {
    const host = headers.host?.toLowerCase() ?? '';
    // A site can point a name of its own at loopback, and would then be of the same origin.
    if (!this.hosts.includes(host) || !url.startsWith('/'))
      throw new HttpError(403, `This viewer answers only as ${this.hosts.join(' or ')}.`);
    const address = new URL(`http://${host}${url}`);
    const isLink = headers['sec-fetch-dest'] === 'document' && !address.pathname.startsWith('/api/');
    const isForeign = /^(?:cross|same)-site$/.test(headers['sec-fetch-site'] ?? '') && !isLink;
    if (isForeign || (headers.origin ?? address.origin) !== address.origin)
      throw new HttpError(403, 'This viewer answers no other site.');
    return address;
  }

  requireToken({ headers }: IncomingMessage, what: string): void {
    const given = Buffer.from(headers.authorization ?? '');
    const wanted = Buffer.from(`Bearer ${this.token}`);
    if (given.length === wanted.length && timingSafeEqual(given, wanted)) return;
    throw new HttpError(
      403,
      `${what} need this run's token. Open the URL that \`heed web\` printed in another tab, then try again here.`,
    );
  }
}
