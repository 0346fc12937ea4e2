import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { onTestFinished } from 'vitest';
import { startServer } from '../../scripts/support/serve.mjs';
import { plainShop } from './fixtures.mjs';
import { entryText, packBeside } from './packs.mjs';

export const lesson = (id, title, body, keys = {}) => ({
  [`.heed/wisdom/${id}.md`]: entryText({ id, kind: 'gotcha', created: '2026-01-01', ...keys }, title, body),
});

export const BILLING = {
  'src/invoice.js': 'exports.total = (lines) => lines.reduce((a, b) => a + b, 0);\n',
  ...lesson(
    'roundonce',
    'Round money once, at the end',
    'Sum in cents and round only the total, or invoices drift by a cent.',
    { paths: ['src/invoice.js'] },
  ),
};

export const PAYROLL = {
  'src/pay.js': 'exports.pay = 1;\n',
  ...lesson(
    'roundpay',
    'Round totals once',
    'Rounding each line makes invoices drift by a cent. Sum first.',
    { created: '2026-02-01' },
  ),
  ...lesson('zebra', 'Salaries are kept in the zebra vault', 'Only the zebra service may read them.'),
};

/** A server's folder with these projects, each a bare remote with a maintainer's clone. */
export function organisation(projects, config) {
  const box = plainShop();
  const dir = box.path('../server');
  const remotes = {};
  const manage = (...args) =>
    JSON.parse(box.must(process.execPath, [box.bin, 'serve', ...args, '--dir', dir, '--json']));
  const add = (name, files) => {
    remotes[name] = packBeside(box, files, { name });
    manage('add', remotes[name].url, '--name', name);
    return remotes[name];
  };
  for (const [name, files] of Object.entries(projects)) add(name, files);
  if (config) box.write('../server/config.json', JSON.stringify(config));
  return { box, dir, remotes, manage, add, key: (...args) => manage('key', 'add', ...args).key };
}

/** A server that ends with the test. `ask` calls it with a key, and POSTs if there is a body. */
export async function serverOf({ box, dir }, options) {
  const server = await startServer(box, dir, options);
  onTestFinished(() => server.stop());
  server.ask = async (key, route, body, headers) => {
    const response = await fetch(server.url + route, {
      method: body === undefined ? 'GET' : 'POST',
      headers: {
        'content-type': 'application/json',
        accept: 'application/json, text/event-stream',
        ...(key && { authorization: `Bearer ${key}` }),
        ...headers,
      },
      body: typeof body === 'object' ? JSON.stringify(body) : body,
      redirect: 'manual',
    });
    const text = await response.text();
    const json = /json/.test(response.headers.get('content-type')) ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, text, json };
  };
  server.get = async (key, route) => (await server.ask(key, `/api/${route}`)).json;
  return server;
}

/** A real MCP client. `send` may pass each request on to another copy. */
export async function mcpClientOf({ url }, key, send = fetch) {
  const client = new Client({ name: 'test', version: '1' });
  const requestInit = { headers: { authorization: `Bearer ${key}` } };
  await client.connect(
    new StreamableHTTPClientTransport(new URL(`${url}/mcp`), { requestInit, fetch: send }),
  );
  onTestFinished(() => client.close());
  const call = async (name, input = {}) => {
    const { content, isError = false } = await client.callTool({ name, arguments: input });
    return { text: content[0].text, isError };
  };
  return { client, call };
}
