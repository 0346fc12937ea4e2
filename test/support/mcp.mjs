import fs from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { onTestFinished } from 'vitest';
import { PLUGIN } from './fixtures.mjs';

/** A real client of the server that mcp.json starts. */
export async function connect(box, identity = { name: 'test', version: '1' }) {
  const { command, args } = JSON.parse(fs.readFileSync(path.join(PLUGIN, 'mcp.json'), 'utf8')).mcpServers
    .heed;
  const client = new Client(identity);
  const expanded = args.map((arg) => arg.replace(/\$\{CLAUDE_PLUGIN_ROOT\}/, PLUGIN));
  await client.connect(
    new StdioClientTransport({ command, args: expanded, cwd: box.path('src'), env: box.env }),
  );
  onTestFinished(() => client.close());
  const call = async (name, input = {}) => {
    const { content, isError = false } = await client.callTool({ name, arguments: input });
    return { text: content[0].text, isError };
  };
  return { client, call };
}
