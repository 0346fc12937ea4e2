import type { MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { RateLimiterMemory, RateLimiterRes } from 'rate-limiter-flexible';
import type { Key } from '../folder/folder';
import { Refusal } from './errors';

const MAX_BODY_BYTES = 1024 * 1024;

function refuseBody(): never {
  const error = 'A request may be up to 1 MB. Send less at a time.';
  throw new Refusal({ status: 413, code: 'too-large', error });
}

const limitChunkedBody = bodyLimit({ maxSize: MAX_BODY_BYTES, onError: refuseBody });

/** Hono's own check opens the body, and a request that is then refused unread would cost its connection. */
export const limitBody: MiddlewareHandler = (c, next) => {
  if (c.req.header('transfer-encoding')) return limitChunkedBody(c, next);
  return Number(c.req.header('content-length')) > MAX_BODY_BYTES ? refuseBody() : next();
};

/** Makes a function that counts one use by a key, and throws past the limit. Each copy counts for itself. */
export function limitRate(perMinute: number, what: string): (key: Key) => Promise<void> {
  const limiter = new RateLimiterMemory({ points: perMinute, duration: 60 });
  return async ({ hash }) => {
    try {
      await limiter.consume(hash);
    } catch (refused) {
      if (!(refused instanceof RateLimiterRes)) throw refused;
      const retryAfter = Math.ceil(refused.msBeforeNext / 1000);
      const error = `This key is past its limit of ${perMinute} ${what} a minute. Try again in ${retryAfter} s.`;
      throw new Refusal({ status: 429, code: 'rate-limited', error, retryAfter });
    }
  };
}
