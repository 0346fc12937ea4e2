/* The server behind `heed serve`, which answers for many repositories from mirrors that can be deleted. */
import { once } from 'node:events';
import http from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { errorMessage, HeedError, systemCode } from '../base/util/errors';
import { tryGet } from '../base/util/files';
import type { ServerFolder } from './folder/folder';
import { createApp } from './http/app';
import { Mirrors } from './mirror/mirrors';
import { waitAtMost } from './wait';

export { ServerFolder } from './folder/folder';
export { addKey, listKeys, removeKey } from './folder/keys';
export { addProject, listProjects, removeProject } from './folder/projects';

export interface RunningServer {
  url: string;
  /** Resolves once every project has been tried, or a slow remote has been waited for long enough. */
  started: Promise<void>;
  /** Lets the requests that are under way finish, then ends every process that the server started. */
  stop(): Promise<void>;
}

const START_WAIT_MS = 20_000;
const STOP_WAIT_MS = 10_000;
/** A project that is added is fetched this soon, even if no request comes. */
const SETTINGS_CHECK_MS = 1_000;
/** Longer than a proxy keeps an idle connection, so that none is closed just as the proxy uses it. */
const KEEP_ALIVE_MS = 125_000;

export async function serve(
  folder: ServerFolder,
  { host, port }: { host: string; port: number },
  log: (line: string) => void,
): Promise<RunningServer> {
  const { fetchSeconds } = folder.config.read();
  if (folder.projects.read().projects.length === 0)
    log(`${folder.path} has no projects yet. Add one with \`heed serve add URL --name NAME\`.`);
  if (folder.keys.read().keys.length === 0)
    log('There is no key yet, so every request is refused. Add one with `heed serve key add NAME`.');

  for (const file of [folder.projects, folder.keys]) file.onDamage = log;
  const mirrors = new Mirrors(folder, log);
  const [stopping, stopped] = [new AbortController(), new AbortController()];
  let hasStarted = false;
  // Only the start counts: a project that is added later must not take every copy out of service.
  const isReady = (): boolean => {
    hasStarted ||= mirrors.list().every(({ state, failure }) => state || failure);
    // The last good keys are not used, since the edit that damaged the file may have been meant to remove one.
    return hasStarted && tryGet(() => folder.keys.read()) !== undefined;
  };
  const app = createApp({
    folder,
    mirrors,
    log,
    isReady,
    stopping: stopping.signal,
    stopped: stopped.signal,
  });
  const server = http.createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: 30_000 },
    getRequestListener(app.fetch),
  );
  const url = await listen(server, host, port);

  const firstFetches = Promise.all(mirrors.list().map((mirror) => mirror.settled())).then(isReady);
  const timers = [
    setInterval(() => mirrors.refreshAll(), fetchSeconds * 1000),
    setInterval(() => mirrors.list(), SETTINGS_CHECK_MS),
  ];
  return {
    url,
    started: waitAtMost(START_WAIT_MS, firstFetches),
    async stop() {
      for (const timer of timers) clearInterval(timer);
      stopping.abort();
      const closing = setInterval(() => server.closeIdleConnections(), 50);
      await waitAtMost(STOP_WAIT_MS, once(server.close(), 'close'));
      clearInterval(closing);
      stopped.abort();
      await mirrors.close();
      server.closeAllConnections();
    },
  };
}

async function listen(server: http.Server, host: string, port: number): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    if (systemCode(error) === 'EADDRINUSE')
      throw new HeedError('busy', `Port ${port} is in use. Give another with --port, or 0 for any free one.`);
    throw new HeedError(
      'refused',
      `The server cannot listen there (${errorMessage(error)}). Check --host and --port.`,
    );
  }
  return `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}
