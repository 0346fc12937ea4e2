import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Context } from 'hono';
import { HeedError } from '../../base/util/errors';
import type { Mirrors } from '../mirror/mirrors';
import type { App } from './routes';

const PATH = '/webhook/:project?';

/**
 * A webhook only asks for a fetch. Its body is never used, so a request that is replayed does no harm. This
 * route answers one that is signed, and passes on any other to be checked for a key.
 */
export function addSignedWebhook(app: App, mirrors: Mirrors, secret: string | undefined): void {
  app.post(PATH, async (c, next) => {
    if (!secret || !(await isSigned(c, secret))) return next();
    const project = c.req.param('project');
    const chosen = mirrors.list().filter(({ name }) => name === (project ?? name));
    // A forge shows a delivery that failed, so a misspelt name is noticed.
    if (project && chosen.length === 0)
      throw new HeedError('not-found', 'The server has no project of that name.');
    for (const mirror of chosen) void mirror.refresh();
    return c.json({ ok: true }, 202);
  });
}

/** For a forge that cannot sign, and for CI: a key asks for its own projects. */
export function addKeyedWebhook(app: App): void {
  app.post(PATH, (c) => {
    for (const mirror of c.var.access.mirrors(c.req.param('project'))) void mirror.refresh();
    return c.json({ ok: true }, 202);
  });
}

/** GitHub, Gitea and Forgejo send the first header, and Bitbucket the second. */
async function isSigned({ req }: Context, secret: string): Promise<boolean> {
  const given = Buffer.from(req.header('x-hub-signature-256') ?? req.header('x-hub-signature') ?? '');
  const body = Buffer.from(await req.arrayBuffer());
  const wanted = Buffer.from(`sha256=${createHmac('sha256', secret).update(body).digest('hex')}`);
  return given.length === wanted.length && timingSafeEqual(given, wanted);
}
