import fs from 'node:fs';
import path from 'node:path';
import { quietShop } from './fixtures.mjs';

export const REF = 'refs/notes/heed';

/** The shop with transcripts on. Without git's hook, a commit is captured when the test says so. */
export function keepingShop(files) {
  return keeping(quietShop(files));
}

export function keeping(box) {
  box.must(process.execPath, [box.bin, 'init', '--transcripts', 'notes']);
  fs.rmSync(box.path('.git/hooks/post-commit'));
  return box;
}

/** Gives the box a bare `origin`, and returns a teammate's clone of that. */
export function withTeammate(box) {
  box.git('init', '-q', '--bare', '../origin.git');
  box.git('remote', 'add', 'origin', box.path('../origin.git'));
  box.git('push', '-qu', 'origin', 'main');
  const teammate = box.clone();
  teammate.git('remote', 'set-url', 'origin', box.path('../origin.git'));
  return teammate;
}

/** A PATH that holds git and nothing else, so that `resume` can never start a `claude` of this machine's. */
export function barePath(box) {
  const folder = path.join(box.home, 'bin');
  if (fs.mkdirSync(folder, { recursive: true }))
    fs.symlinkSync(path.join(box.git('--exec-path'), 'git'), path.join(folder, 'git'));
  return folder;
}

/** Runs `heed sessions resume --json`. What it printed is spread into the result. */
export function resume(box, ...args) {
  const result = box.run(process.execPath, [box.bin, 'sessions', 'resume', '--json', ...args], {
    env: { PATH: barePath(box) },
  });
  return { ...result, ...JSON.parse(result.stdout || '{}') };
}

/** Every object in the repository, reachable or not. */
export const allObjects = (box) => box.git('cat-file', '--batch-all-objects', '--batch');
