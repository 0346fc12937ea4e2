import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { PLUGIN } from './support/fixtures.mjs';

test('a short soak loses, doubles and leaves nothing', { timeout: 600_000 }, async () => {
  const run = promisify(execFile)(process.execPath, [path.join(PLUGIN, 'scripts/soak/run.mjs'), '60', '1']);
  const { stdout } = await run.catch((failure) => failure);
  expect(stdout).toMatch(/killCapture \d[\s\S]*Nothing is lost or doubled/);
});
