// A linter and a command for the shop, so that the demo and the tests have real mistakes to make.

import { bash, edit, ScriptedSession, write } from './scripted-session.mjs';

export const TOOLS = {
  'lint.js': `const fs = require('node:fs');
for (const name of fs.readdirSync('src')) {
  fs.readFileSync('src/' + name, 'utf8').split('\\n').forEach((line, at) => {
    if (!/ == /.test(line)) return;
    console.log('src/' + name + ':' + (at + 1) + ':1: Compare with === and not == (strict-equals)');
    process.exitCode = 1;
  });
}
`,
  'report.js': `const unknown = process.argv.slice(2).find((arg) => arg !== '--json');
if (unknown) {
  console.log('The shop report, version 2\\nerror: unknown option ' + unknown + '\\nUsage: report.js [--json]');
  process.exit(2);
}
console.log('{"orders": 3}');
`,
};

/** Piped, as agents run it, so that it exits 0. */
export const LINT = 'node lint.js 2>&1 | tail -20';
export const looseCode = (name) => `exports.${name} = (n) => n == 0;\n`;

export const WRONG_COMMAND = 'node report.js --format=json';
export const RIGHT_COMMAND = 'node report.js --json';

/** Plays a session that breaks the lint rule in a new file and mends it, and tries the wrong command before the right one. */
export function playCarelessSession(box, name) {
  const session = new ScriptedSession(box);
  const file = `src/${name}.js`;
  session.unwatched(write(file, looseCode(name)), bash(LINT), edit(file, '==', '==='), bash(WRONG_COMMAND));
  session.batch(bash(RIGHT_COMMAND));
  return session;
}
