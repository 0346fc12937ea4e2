/* The HTTP server behind `heed web`, which serves the page and its JSON routes on loopback only. */

import { once } from 'node:events';
import fs from 'node:fs';
import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import type { Project } from '../base/project/project';
import { errorMessage, HeedError, systemCode, UsageError } from '../base/util/errors';
import { explainToPage } from './errors';
import { HttpError, LOOPBACK, RequestGuard, SECURITY_HEADERS } from './guard';
import { LiveProject } from './live';
import { handleRead, handleWrite, PRIVATE_READS } from './routes';

export { openBrowser } from './browser';

type Warn = (warning: string) => void;

interface Viewer {
  /** It includes the token that writes, and searches beyond the notes, need. */
  url: string;
  port: number;
  token: string;
}

/** The number spells HEED on a telephone's keys. */
const DEFAULT_PORT = 4333;
const MAX_BODY_BYTES = 256 * 1024;
const VIEW_PATH = /^\/(?:$|(?:entries|commits|graph|activity|inbox)(?:\/|$))/;

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

/** Serves until the process ends. */
export async function serveViewer(project: Project, wanted: number | undefined, warn: Warn): Promise<Viewer> {
  const assets = readAssets();
  const server = http.createServer();
  const port = await listen(server, wanted, warn);
  const guard = new RequestGuard(port);
  const live = new LiveProject(project, (error) => warn(errorMessage(error)));

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname, searchParams } = guard.admit(request);
    const [, name] = /^\/api\/(\w+)$/.exec(pathname) ?? [];
    if (name && request.method === 'POST') {
      guard.requireToken(request, 'Changes');
      return sendJson(response, 200, handleWrite(live, name, await readBody(request)));
    }
    if (request.method !== 'GET' && request.method !== 'HEAD')
      throw new HttpError(405, `${pathname} does not take ${request.method}.`);
    if (name === 'events') return streamChanges(live, response);
    if (name && PRIVATE_READS.includes(name)) guard.requireToken(request, 'Searches beyond the notes');
    if (name) return sendJson(response, 200, await handleRead(live, name, Object.fromEntries(searchParams)));
    // An unknown address gets the page too, which then shows "No such page".
    const file = assets.has(pathname) ? pathname : '/index.html';
    const status = assets.has(pathname) || VIEW_PATH.test(pathname) ? 200 : 404;
    response
      .writeHead(status, { ...SECURITY_HEADERS, 'Content-Type': CONTENT_TYPES[path.extname(file)] })
      .end(assets.get(file));
  }

  server.on('request', (request, response) =>
    handle(request, response).catch((error: unknown) => {
      const status = error instanceof HttpError ? error.status : error instanceof HeedError ? 400 : 500;
      if (status === 500) warn(errorMessage(error));
      sendJson(response, status, { error: explainToPage(error) });
    }),
  );
  // A browser never sends the fragment, so the token is in no request line and no referrer.
  return { url: `http://${LOOPBACK}:${port}/#token=${guard.token}`, port, token: guard.token };
}

/** The files are all read at the start, so that no URL is ever turned into a path. */
function readAssets(): Map<string, Buffer> {
  const folder = path.join(__dirname, 'page');
  const names = fs.readdirSync(folder).filter((name) => path.extname(name) in CONTENT_TYPES);
  return new Map(names.map((name) => [`/${name}`, fs.readFileSync(path.join(folder, name))]));
}

async function listen(server: http.Server, wanted: number | undefined, warn: Warn): Promise<number> {
  const port = wanted ?? DEFAULT_PORT;
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const cause =
      systemCode(error) === 'EADDRINUSE' ? 'is in use' : `cannot be used (${errorMessage(error)})`;
    if (wanted !== undefined)
      throw new HeedError('busy', `Port ${port} ${cause}. Give another with --port, or 0 for any free one.`);
    warn(`Port ${port} ${cause}, so this viewer takes another.`);
    return listen(server, 0, warn);
  }
}

async function readBody(request: IncomingMessage): Promise<unknown> {
  if (!(Number(request.headers['content-length']) <= MAX_BODY_BYTES))
    throw new HttpError(413, 'A request must state its length, of at most 256 KB. Shorten the text.');
  try {
    return JSON.parse(await text(request));
  } catch {
    throw new UsageError('The request is not JSON.');
  }
}

function sendJson(response: ServerResponse, status: number, value: unknown): void {
  const body = JSON.stringify(value);
  response
    .writeHead(status, { ...SECURITY_HEADERS, 'Content-Type': 'application/json; charset=utf-8' })
    .end(body);
}

function streamChanges(live: LiveProject, response: ServerResponse): void {
  response
    .writeHead(200, { ...SECURITY_HEADERS, 'Content-Type': 'text/event-stream' })
    .write('retry: 1000\n\n');
  const unsubscribe = live.subscribe((topic) => response.write(`data: ${topic}\n\n`));
  response.once('close', unsubscribe);
}
