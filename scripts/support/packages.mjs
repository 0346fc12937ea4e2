import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/**
 * The node_modules folder that holds these pinned packages, installed into a cache on first use.
 * For tools that heed is tested or measured against, and does not depend on.
 */
export function installOnce(specs, { scripts = false } = {}) {
  const list = [specs].flat();
  const folder = path.join(os.tmpdir(), `heed-cache-${list.join('+').replaceAll('/', '-')}`);
  if (!fs.existsSync(folder)) {
    const staging = fs.mkdtempSync(`${folder}.tmp-`);
    try {
      fs.writeFileSync(path.join(staging, 'package.json'), '{"private": true}\n');
      const flags = ['--no-audit', '--no-fund', `--ignore-scripts=${!scripts}`];
      execFileSync('npm', ['install', ...flags, ...list], { cwd: staging, stdio: 'pipe' });
      if (!fs.existsSync(folder)) fs.renameSync(staging, folder);
    } finally {
      fs.rmSync(staging, { recursive: true, force: true });
    }
  }
  return path.join(folder, 'node_modules');
}
