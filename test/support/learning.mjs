import { LINT, looseCode, TOOLS } from '../../scripts/support/linted-shop.mjs';
import { bash, edit, quietShop, read, sessionIn, write } from './fixtures.mjs';

export * from '../../scripts/support/linted-shop.mjs';

export const lintedShop = (files) => quietShop({ ...TOOLS, ...files });

/** A command that is not run, and that printed this and exited 0, as a piped one does. */
export const printed = (command, content) => ({ ...bash(command), outcome: { content } });

/** The calls of an agent that breaks the shop's lint rule in a new file, and mends it. */
export const breakRule = (name) => [
  write(`src/${name}.js`, looseCode(name)),
  bash(LINT),
  edit(`src/${name}.js`, 'n == 0', 'n === 0'),
  bash(LINT),
];

/** A session that no hook saw. A string among the steps is a prompt. */
export function pastSession(box, ...steps) {
  const session = sessionIn(box);
  for (const step of steps) {
    if (typeof step === 'string') session.log('user', step);
    else session.unwatched(step);
  }
  return session;
}

/** Learns from the sessions so far, and gives the lines of all checklists. */
export function learn(box) {
  box.must(process.execPath, [box.bin, 'capture', '--since', '30d']);
  return box.json('list', '--source', 'checklist').entries;
}

export const learnTitles = (box) => learn(box).map(({ title }) => title);

/** What a new session gets at its start, and at its first read of a file. */
export function sentToNext(box, file = 'src/theme.js') {
  const session = sessionIn(box);
  return { start: session.start().text, read: session.batch(read(file)).text };
}
