// The host gives a server 30 seconds to start, and remembers a failure. So while heed is being built,
// this answers for it with no tools, then hands the connection to the real server.
const { spawn } = require('node:child_process');
const path = require('node:path');
const readline = require('node:readline');
const { ROOT, isBuilt, lastFailure, startBuild } = require('./built.cjs');

const HANDSHAKE_ID = 'heed-standby';

function standBy() {
  /** @param {object} message */
  const line = (message) => `${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`;
  /** @type {object | undefined} */
  let handshake;
  /** @type {import('node:child_process').ChildProcessByStdio<import('node:stream').Writable, import('node:stream').Readable, null>} */
  let server;

  /** @param {{ id?: unknown, method?: string, params?: { protocolVersion?: string } }} request */
  function answer({ id, method, params }) {
    if (id === undefined || !method) return;
    if (method === 'initialize') handshake = params;
    /** @type {Record<string, object>} */
    const results = {
      initialize: {
        protocolVersion: params?.protocolVersion,
        capabilities: { tools: { listChanged: true } },
        serverInfo: { name: 'heed', version: require('../../package.json').version },
      },
      'tools/list': { tools: [] },
      'tools/call': {
        isError: true,
        content: [{ type: 'text', text: lastFailure() ?? 'heed is still building itself.' }],
      },
      ping: {},
    };
    const result = results[method];
    process.stdout.write(
      line(result ? { id, result } : { id, error: { code: -32601, message: 'Method not found' } }),
    );
  }

  function handOver() {
    if (!isBuilt()) return;
    server = spawn(process.execPath, [path.join(ROOT, 'bin', 'heed'), 'mcp'], {
      stdio: ['pipe', 'pipe', 'inherit'],
      windowsHide: true,
    });
    server.on('exit', (code) => process.exit(code ?? 1));
    if (handshake) server.stdin.write(line({ id: HANDSHAKE_ID, method: 'initialize', params: handshake }));
    readline.createInterface({ input: server.stdout }).on('line', (text) => {
      if (JSON.parse(text).id !== HANDSHAKE_ID) return process.stdout.write(`${text}\n`);
      server.stdin.write(line({ method: 'notifications/initialized' }));
      process.stdout.write(line({ method: 'notifications/tools/list_changed' }));
    });
  }

  readline
    .createInterface({ input: process.stdin })
    .on('line', (text) => {
      if (server) return server.stdin.write(`${text}\n`);
      try {
        answer(JSON.parse(text));
      } catch {
        // Not a message; the real server would ignore it too.
      }
    })
    .on('close', () => (server ? server.stdin.end() : process.exit()));
  startBuild().on('exit', handOver);
}

module.exports = { standBy };
