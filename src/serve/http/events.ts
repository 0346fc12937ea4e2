import { streamSSE } from 'hono/streaming';
import * as z from 'zod';
import { tryGet } from '../../base/util/files';
import type { Key, ServerFolder } from '../folder/folder';
import { maySee } from '../folder/keys';
import type { Mirrors } from '../mirror/mirrors';
import { Refusal, refuseInput } from './errors';
import * as inputs from './inputs';
import type { App } from './routes';

const MAX_STREAMS_PER_KEY = 100;
const KEY_CHECK_MS = 500;
/** Proxies close a connection that has been silent for a minute. */
const HEARTBEAT_MS = 20_000;
const parameters = z.strictObject({ project: inputs.project });

/** Adds the stream that names each of a key's projects as it changes. It ends with the key, or at `stopping`. */
export function addEventsRoute(
  app: App,
  folder: ServerFolder,
  mirrors: Mirrors,
  stopping: AbortSignal,
): void {
  const open = new Map<string, number>();
  app.get('/api/events', (c) => {
    const { hash } = c.var.access.key;
    const given = parameters.safeParse(c.req.query());
    const { project } = given.success ? given.data : refuseInput(given.error);
    // This refuses another key's project as every route does.
    c.var.access.mirrors(project);
    const count = (by: number): void => void open.set(hash, (open.get(hash) ?? 0) + by);
    if ((open.get(hash) ?? 0) >= MAX_STREAMS_PER_KEY)
      throw new Refusal({
        status: 429,
        code: 'rate-limited',
        error: 'This key has 100 streams open. Close one.',
      });
    // Nobody reads the answer to a HEAD, so its stream would never be closed.
    if (c.req.method === 'HEAD') return c.body(null);
    c.header('X-Accel-Buffering', 'no');
    return streamSSE(c, async (stream) => {
      const findCurrent = (): Key | undefined =>
        tryGet(() => folder.keys.read().keys.find((one) => one.hash === hash));
      const onChange = (name: string): void => {
        const key = findCurrent();
        if (key && maySee(key, name) && name === (project ?? name)) void stream.writeSSE({ data: name });
      };
      count(1);
      mirrors.on('change', onChange);
      const heartbeat = setInterval(() => stream.write(':\n\n'), HEARTBEAT_MS);
      void stream.write('retry: 2000\n\n');
      while (!stream.aborted && !stopping.aborted && findCurrent()) await stream.sleep(KEY_CHECK_MS);
      clearInterval(heartbeat);
      mirrors.off('change', onChange);
      count(-1);
    });
  });
}
