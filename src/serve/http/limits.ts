import { RateLimiterMemory, RateLimiterRes } from 'rate-limiter-flexible';
import type { Key } from '../folder/folder';
import { Refusal } from './errors';

export const MAX_BODY_BYTES = 1024 * 1024;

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
