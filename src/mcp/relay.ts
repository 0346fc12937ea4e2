/* Runs Claude Code's frequent hooks in this process, which saves each a start of Node. hooks/relay.bash is the other end. */

import { randomUUID, timingSafeEqual } from 'node:crypto';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { stateHome } from '../base/project/project';
import { removeGeneratedFile } from '../base/project/remove';
import { attempt, listFolder, writeAtomic } from '../base/util/files';
import { isProcessAlive } from '../base/util/lock';
import { pluginDir } from '../base/util/plugin';
import { runRelayedHook } from './relayed-hook';

const MAX_REQUEST_CHARS = 200_000;
const IDLE_MS = 2_000;
/** The variables that the script sends, in its order. The host gives the server other values, or none. */
const VARIABLES = ['HOME', 'CLAUDE_PROJECT_DIR', 'CLAUDE_CONFIG_DIR', 'AI_AGENT'];
const SERVER_FILE = /^\d+-(\d+)$/;

/**
 * Listens on loopback, where any account can connect. So the port and two secrets go in a file that only this
 * account can read: a hook must know `greeting`, and trusts only a server that answers with `proof`.
 * If any of this fails, hooks just run in Node.
 */
export function serveRelay(home: string): void {
  const folder = path.join(stateHome(), 'servers');
  const file = path.join(folder, `${process.ppid}-${process.pid}`);
  const [greeting, proof] = [randomUUID(), randomUUID()];
  const publish = (): void => {
    const { port } = server.address() as net.AddressInfo;
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.chmodSync(folder, 0o700);
    writeAtomic(file, `${port} ${greeting} ${proof}\n${pluginDir()}\n${home}\n`, 0o600);
  };
  const server = net.createServer({ noDelay: true }, (socket) => {
    answer(socket, greeting, proof);
    // A hook that got no answer in time has emptied the file.
    socket.on('close', () => attempt(() => fs.statSync(file, { throwIfNoEntry: false })?.size || publish()));
  });
  server
    .on('error', () => {})
    .listen(0, '127.0.0.1', () => attempt(publish))
    .unref();
  for (const name of listFolder(folder)) {
    const pid = SERVER_FILE.exec(name)?.[1];
    if (pid && !isProcessAlive(Number(pid))) removeServerFile(path.join(folder, name));
  }
  process.once('exit', () => removeServerFile(file));
}

function removeServerFile(file: string): void {
  attempt(() =>
    removeGeneratedFile(file, (bytes) => /^(?:$|\d+ [\da-f-]{36} [\da-f-]{36}\n)/.test(bytes.toString())),
  );
}

/** Each field of a request ends in a NUL. An answer is a line with its size in bytes, and then its text. No answer is a refusal. */
function answer(socket: net.Socket, greeting: string, proof: string): void {
  let received = '';
  let isGreeted = false;
  socket
    .setEncoding('utf8')
    .setTimeout(IDLE_MS, () => socket.destroy())
    .on('error', () => {})
    .unref();
  socket.on('data', (text) => {
    received += text;
    const [given, hook = '', id = '', ...rest] = received.split('\0').slice(0, -1);
    if (received.length > MAX_REQUEST_CHARS || socket.writableEnded) return socket.destroy();
    if (given === undefined) return;
    if (!isGreeted) {
      isGreeted = isSameSecret(given, greeting);
      return isGreeted ? socket.write(`${proof}\n`) : socket.destroy();
    }
    const input = rest[VARIABLES.length];
    // bash sends a long payload in parts, and waits for each to be acknowledged. Any data carries that at once.
    if (input === undefined) return socket.write(' ');
    const env = Object.fromEntries(VARIABLES.map((name, i) => [name, rest[i]]));
    runRelayedHook(hook, { id, input, env }, (text) =>
      socket.write(`${Buffer.byteLength(text)}
${text}`),
    );
    return socket.end();
  });
}

function isSameSecret(given: string, secret: string): boolean {
  return (
    Buffer.byteLength(given) === secret.length && timingSafeEqual(Buffer.from(given), Buffer.from(secret))
  );
}
