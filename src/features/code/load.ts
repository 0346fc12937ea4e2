import { HeedError, messageOf, UsageError } from '../../base/util/errors';
import { loadBundle } from '../../base/util/plugin';

type Bundle = typeof import('./main');

/** Runs `work` with dist/code.cjs, a bundle of its own so that nothing else pays for the parser. */
export async function withCode<T>(work: (code: Bundle) => Promise<T>): Promise<T> {
  const code = loadBundle<Bundle>('code');
  try {
    return await work(code);
  } catch (error) {
    // Each bundle has its own copy of these classes.
    if (error instanceof code.UsageError) throw new UsageError(messageOf(error));
    throw error instanceof code.HeedError ? new HeedError('invalid-input', messageOf(error)) : error;
  }
}
