/* This folder turns HTTP requests into calls of a key's `Access`: as tools, as JSON routes and for the viewer. */
import { OpenAPIHono } from '@hono/zod-openapi';
import type { Context, MiddlewareHandler } from 'hono';
import { matchedRoutes } from 'hono/route';
import { tryGet } from '../../base/util/files';
import { SECURITY_HEADERS } from '../../web/guard';
import { Access } from '../access';
import type { ServerFolder } from '../folder/folder';
import { findKey } from '../folder/keys';
import type { Mirrors } from '../mirror/mirrors';
import { Shared } from '../shared';
import { createErrorReporter, Refusal, refuseInput } from './errors';
import { addEventsRoute } from './events';
import { limitBody, limitRate } from './limits';
import { addMcpRoute } from './mcp';
import { type App, addJsonRoutes, type Env } from './routes';
import { addSignIn, findBrowserKey, showSignIn } from './sign-in';
import { addViewer, VIEW_PATHS } from './viewer';
import { addKeyedWebhook, addSignedWebhook } from './webhook';

export interface AppContext {
  folder: ServerFolder;
  mirrors: Mirrors;
  log(line: string): void;
  isReady(): boolean;
  /** The server takes no more requests; then it gives up those that are still under way. */
  stopping: AbortSignal;
  stopped: AbortSignal;
}

export function createApp({ folder, mirrors, log, isReady, stopping, stopped }: AppContext): App {
  const config = folder.config.read();
  const shared = new Shared(mirrors, stopped, limitRate(config.recordsPerMinute, 'records'));
  const countRequest = limitRate(config.requestsPerMinute, 'requests');
  const report = createErrorReporter(folder, log);
  const app = new OpenAPIHono<Env>({
    defaultHook(result) {
      if (!result.success) refuseInput(result.error);
    },
  });
  app.onError((error, c) => {
    const { status, retryAfter, ...body } = report(error);
    if (retryAfter) c.header('Retry-After', String(retryAfter));
    if (status === 401) c.header('WWW-Authenticate', 'Bearer');
    return c.json(body, status);
  });
  app.notFound((c) =>
    c.json({ code: 'not-found', error: 'There is no such route. See /openapi.json.' }, 404),
  );

  app.use(logRequests(log), addSecurityHeaders, refuseOtherSites, limitBody);
  app.get('/health', (c) => c.json({ ok: isReady() }, isReady() ? 200 : 503));
  addSignIn(app, folder);
  addSignedWebhook(app, mirrors, config.webhookSecret);

  // Whatever is added below this needs a key, and so does an address that no route has.
  app.use(async (c, next) => {
    const authorization = c.req.header('authorization');
    const key = authorization
      ? findKey(folder, authorization.replace(/^bearer +/i, ''))
      : findBrowserKey(c, folder);
    if (!key && c.req.method === 'GET' && VIEW_PATHS.includes(findRoute(c))) return showSignIn(c);
    if (!key) {
      const error = 'Give a key that this server knows, as "Authorization: Bearer KEY".';
      throw new Refusal({ status: 401, code: 'no-key', error });
    }
    c.set('access', new Access(shared, key));
    await countRequest(key);
    return next();
  });
  addJsonRoutes(app);
  addMcpRoute(app, report);
  addEventsRoute(app, folder, mirrors, stopping);
  addKeyedWebhook(app);
  addViewer(app);
  return app;
}

/** The route as it was declared, which holds nothing that the caller wrote. */
function findRoute(c: Context): string {
  return matchedRoutes(c).findLast(({ path }) => path !== '/*')?.path ?? '-';
}

function logRequests(log: (line: string) => void): MiddlewareHandler<Env> {
  return async (c, next) => {
    const started = performance.now();
    await next();
    const took = `${Math.round(performance.now() - started)}ms`;
    const [route, key] = [findRoute(c), c.var.access?.key.name ?? '-'];
    // A load balancer asks for the health every few seconds.
    if (route !== '/health') log(`${c.req.method} ${route} ${c.res.status} ${took} key=${key}`);
  };
}

const addSecurityHeaders: MiddlewareHandler = async (c, next) => {
  await next();
  for (const [name, value] of Object.entries(SECURITY_HEADERS))
    if (!c.res.headers.has(name)) c.res.headers.set(name, value);
};

/** Another site may link to a view. It may not sign a browser in or out, or call a tool through it. */
const refuseOtherSites: MiddlewareHandler = ({ req }, next) => {
  const [site, origin] = [req.header('sec-fetch-site'), req.header('origin')];
  const isOwn = site
    ? site === 'same-origin'
    : !origin || tryGet(() => new URL(origin).host) === req.header('host');
  if (isOwn || req.method === 'GET' || req.method === 'HEAD') return next();
  throw new Refusal({ status: 403, code: 'refused', error: 'This server answers no other site.' });
};
