import fs from 'node:fs';
import { onTestFinished } from 'vitest';
import { Sandbox } from '../../scripts/support/sandbox.mjs';
import { bash, edit, ScriptedSession } from '../../scripts/support/scripted-session.mjs';
import { SHOP, SQL_PATTERN, TRIES } from '../../scripts/support/shop.mjs';

export { PLUGIN } from '../../scripts/support/sandbox.mjs';
export * from '../../scripts/support/scripted-session.mjs';
export * from '../../scripts/support/shop.mjs';

/** Property tests draw the same cases on every run. */
export const SEEDED = { seed: 20_260_101, numRuns: 300 };

/** The shop, in a repository that has never heard of heed. */
export function plainShop(files = {}, options = {}) {
  const box = Sandbox.create({ ...SHOP, ...files }, options);
  onTestFinished(() => box.remove());
  return box;
}

/** The shop with the SQL pattern committed, after `heed init`. */
export function shop(files = {}, options = {}) {
  const store = { '.heed/config.json': '{"format": 1}\n', '.heed/patterns/sql.md': SQL_PATTERN };
  const box = plainShop({ ...store, ...files }, options);
  box.must(process.execPath, [box.bin, 'init']);
  return box;
}

/** As `shop`, without git's hook, so that nothing runs in the background. */
export function quietShop(files) {
  const box = shop(files);
  fs.rmSync(box.path('.git/hooks/post-commit'));
  return box;
}

export function sessionIn(box, options) {
  return new ScriptedSession(box, options);
}

/** Fails the shop's test three times, then fixes it. */
export function struggle(session, command = 'node test.js') {
  for (const [before, after] of TRIES) session.batch(bash(command), edit('src/price.js', before, after));
  session.batch(bash(command));
}

export const summaries = (box) => box.files('.heed/commits').filter((file) => file.endsWith('.md'));
export const drafts = (box) => box.files('.git/heed/drafts');
export const occurrences = (text, part) => text.split(part).length - 1;

/** Makes a folder unusable even for root, by putting a file in its place. */
export function block(folder) {
  fs.rmSync(folder, { recursive: true, force: true });
  fs.writeFileSync(folder, '');
}

/** The session carries out the calls, the person commits, and heed captures. Returns the commit and its summary. */
export function committed(session, message, ...calls) {
  const { box } = session;
  session.unwatched(...calls);
  box.git('add', '-A', '--', '.', ':!.heed');
  box.git('commit', '-qm', message);
  return box.json('capture').captured.at(-1);
}
