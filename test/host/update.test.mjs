import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { PLUGIN, plainShop } from '../support/fixtures.mjs';
import { runCli } from '../support/host.mjs';

test('a marketplace install of the last release updates to this one', { timeout: 300_000 }, async () => {
  const manifests = [
    '.claude-plugin/plugin.json',
    '.claude-plugin/marketplace.json',
    'plugin.json',
    'mcp.json',
  ];
  const box = plainShop(
    Object.fromEntries(manifests.map((file) => [file, fs.readFileSync(path.join(PLUGIN, file))])),
  );
  const manifest = box.read('.claude-plugin/plugin.json');
  box.write('.claude-plugin/plugin.json', JSON.stringify({ ...JSON.parse(manifest), version: '0.1.0' }));
  box.commit('The last release');
  const url = 'https://git.example.com/heed.git';
  box.git('config', '--global', `url.${pathToFileURL(box.root)}.insteadOf`, url);
  const plugin = async (...args) => {
    const { code, stdout, stderr } = await runCli(['plugin', ...args], { home: box.home, env: box.env });
    expect(code, stdout + stderr).toBe(0);
  };
  await plugin('marketplace', 'add', url);
  await plugin('install', 'heed@heed');
  box.write('README.md', 'Newer.\n');
  box.write('.claude-plugin/plugin.json', manifest);
  box.commit('This one');
  await plugin('marketplace', 'update', 'heed');
  await plugin('update', 'heed@heed');

  const [{ installPath }] = JSON.parse(box.read('../home/.claude/plugins/installed_plugins.json')).plugins[
    'heed@heed'
  ];
  expect(box.read(`${installPath}/README.md`)).toBe('Newer.\n');
});
