// Drives another agent's real client against a scripted model on loopback. No real key, no login.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { json } from 'node:stream/consumers';
import { isolated } from '../host.mjs';

/** Every string in a request, however the agent's API nests them. */
function stringsOf(value) {
  if (typeof value === 'string') return [value];
  return value && typeof value === 'object' ? Object.values(value).flatMap(stringsOf) : [];
}

/**
 * Runs one headless session. A turn is a call that `client` made, a list of them, or a function that returns
 * either. `windows` has all the text of each request, so `windows[1]` shows what came of `turns[0]`.
 */
export async function runAgent(client, box, { turns = [], prompt = 'go', ...options } = {}) {
  const script = [...turns];
  const bodies = [];
  let serial = 0;
  const nextId = () => `call_${Date.now()}_${++serial}`;
  async function answer(request, response) {
    const body = await json(request).catch(() => undefined);
    if (!body || !client.route.test(request.url)) return response.writeHead(404).end();
    const isMain = client.isMain(body);
    if (isMain) bodies.push(body);
    const turn = (isMain && script.shift()) || [];
    const calls = [typeof turn === 'function' ? await turn() : turn].flat();
    const events = client.reply(
      calls.map((call) => ({ id: nextId(), ...call })),
      nextId(),
    );
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.end(events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join(''));
  }

  const socket = box.path('../model.sock');
  const servers = [
    http.createServer(answer).listen(0, '127.0.0.1'),
    http.createServer(answer).listen(socket),
  ];
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const { port } = servers[0].address();
  try {
    const { command, env } = client.start(box, { url: `http://127.0.0.1:${port}`, prompt, ...options });
    const [program, ...args] = isolated(socket, ...command) ?? command;
    const child = spawn(program, args, {
      cwd: box.path(options.cwd ?? '.'),
      env: { ...box.env, ...env, RELAY_PORT: port },
      stdio: ['ignore', 'pipe', 'pipe'],
      // Its own process group, so that a timeout ends this run and nothing else.
      detached: true,
    });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
    const timer = setTimeout(() => process.kill(-child.pid, 'SIGKILL'), options.timeoutMs ?? 150_000);
    const [status] = await once(child, 'close').finally(() => clearTimeout(timer));
    if (status !== 0 || script.length > 0)
      throw new Error(`${client.name} ended with ${status} and ${script.length} turns left:\n${output}`);
    return { output, bodies, windows: bodies.map((body) => stringsOf(body).join('\n')) };
  } finally {
    for (const server of servers) server.close().closeAllConnections();
    fs.rmSync(socket, { force: true });
  }
}
