import { once } from 'node:events';
import net from 'node:net';
import { expect, test } from 'vitest';
import { ensureClaude, runClaude, tool } from '../support/host.mjs';
import { BILLING, organisation } from '../support/serve.mjs';

async function findFreePort() {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

test('with only a URL and a key, the client finds a lesson of a repository that it lacks, and proposes one', async () => {
  const { box, dir, key, remotes } = organisation({ billing: BILLING });
  const port = await findFreePort();
  const headers = { Authorization: `Bearer ${key('cloud', '--write')}` };
  const mcpServers = { heed: { type: 'http', url: `http://127.0.0.1:${port}/mcp`, headers } };
  // The client runs in a network of its own, so the server is started in there, beside it.
  const claudeBin = box.path('../bin/claude');
  const ready = box.path('../ready');
  box.write(
    claudeBin,
    `#!/bin/sh
"${process.execPath}" "${box.bin}" serve --dir "${dir}" --port ${port} >"${ready}" &
while [ ! -s "${ready}" ] && kill -0 $!; do sleep 0.1; done
"${ensureClaude()}" "$@"
kill $! && wait
`,
    0o755,
  );
  const entries = [
    { kind: 'gotcha', title: 'Retries need an idempotency key', body: 'The gateway charges twice.' },
  ];
  const run = await runClaude({
    claudeBin,
    cwd: box.root,
    home: box.home,
    env: box.env,
    allowedTools: ['mcp__heed'],
    extraArgs: ['--mcp-config', JSON.stringify({ mcpServers })],
    turns: [
      tool('mcp__heed__search', { query: 'invoices drift' }),
      ({ fresh }) => tool('mcp__heed__read', { id: /id (\w+)/.exec(fresh)[1] }),
      tool('mcp__heed__record', { entries }),
      'done',
    ],
  });

  expect(run.init.mcp_servers, run.stderr).toMatchObject([{ name: 'heed', status: 'connected' }]);
  expect(run.requests[1].fresh).toContain('[billing] gotcha, 2026-01-01: Round money once');
  expect(run.requests[2].fresh).toContain('Sum in cents and round only the total');
  const [, branch] = /Pushed the branch (\S+) to billing/.exec(run.requests[3].fresh);
  const remote = (...args) => box.git('--git-dir', remotes.billing.url, ...args);
  expect(remote('show', branch)).toContain('+The gateway charges twice.');
  expect(remote('rev-parse', 'main')).toBe(remotes.billing.commit);
});
