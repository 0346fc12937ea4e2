// Measures redaction both ways: made-up secrets that pass, and lines of real code that change.
// Usage: node scripts/bench/redaction.mjs [--show] [--secretlint FOLDER] [CODE_FOLDER...]
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { buildSync } from 'esbuild';
import glob from 'fast-glob';
import { PLUGIN } from '../support/sandbox.mjs';
import { madeUpSecrets } from './made-up-secrets.mjs';

const ROUNDS = 10;
/** A secret has passed if this many of its characters are left in a row. */
const TELLING_CHARS = 8;
const FILES_PER_PACKAGE = 40;
/** A longer line is minified code or data. */
const MAX_LINE_CHARS = 200;

const { values: options, positionals } = parseArgs({
  options: { show: { type: 'boolean' }, secretlint: { type: 'string' } },
  allowPositionals: true,
});

async function loadRedactors() {
  const [{ text }] = buildSync({
    entryPoints: [path.join(PLUGIN, 'src/base/redact/redact.ts')],
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
  }).outputFiles;
  const { redactSecrets, redactRandom } = await import(`data:text/javascript,${encodeURIComponent(text)}`);
  return {
    'any text': redactSecrets,
    'quoted output': (line) => redactRandom(redactSecrets(line)),
    ...(options.secretlint && { secretlint: await loadSecretlint(options.secretlint) }),
  };
}

/** From a folder in which `@secretlint/core` and its recommended preset are installed. */
async function loadSecretlint(folder) {
  // Its profiler searches all earlier marks at each new one, which takes hours over this many lines.
  performance.mark = () => {};
  const load = (name) => import(createRequire(path.resolve(folder, 'index.js')).resolve(name));
  const id = '@secretlint/secretlint-rule-preset-recommend';
  const [{ lintSource }, { creator }] = await Promise.all([load('@secretlint/core'), load(id)]);
  return async (content) => {
    const { messages } = await lintSource({
      source: { content, filePath: 'line.txt', contentType: 'text' },
      options: { config: { rules: [{ id, rule: creator }] } },
    });
    // Any finding counts as the whole line removed, which is in its favour.
    return messages.length > 0 ? '' : content;
  };
}

/** The distinct lines of some files of each package, so that no large package decides the rate. */
function readOrdinaryLines(folder) {
  const packages = new Map();
  for (const file of glob.sync('**/*.{js,mjs,cjs,ts,py,go,rs,java,rb}', { cwd: folder }).sort()) {
    const name = /^(?:@[^/]+\/)?[^/]+/.exec(file)[0];
    if (!packages.has(name)) packages.set(name, []);
    packages.get(name).push(file);
  }
  const lines = [...packages.values()]
    .flatMap((files) => files.filter((_, i) => i % Math.ceil(files.length / FILES_PER_PACKAGE) === 0))
    .flatMap((file) => fs.readFileSync(path.join(folder, file), 'utf8').split('\n'))
    .map((line) => line.trim());
  return {
    packages: packages.size,
    lines: [...new Set(lines)].filter((line) => line && line.length <= MAX_LINE_CHARS),
  };
}

function hasPassed(secret, left) {
  const starts = Array.from({ length: secret.length - TELLING_CHARS + 1 }, (_, at) => at);
  return starts.some((at) => left.includes(secret.slice(at, at + TELLING_CHARS)));
}

async function report(title, cases, isWrong, redactors) {
  console.log(`\n${title}`);
  for (const [name, redact] of Object.entries(redactors)) {
    // secretlint takes about a millisecond a line.
    const tried = cases.filter((_, i) => name !== 'secretlint' || i % Math.ceil(cases.length / 10_000) === 0);
    const wrong = [];
    for (const one of tried) {
      const left = await redact(one.line);
      if (isWrong(one, left)) wrong.push(left === one.line ? left : `${one.line}  ->  ${left}`);
    }
    const percent = ((100 * wrong.length) / tried.length).toFixed(2);
    console.log(`  ${name.padEnd(14)} ${wrong.length} of ${tried.length} (${percent}%)`);
    if (options.show) for (const line of wrong) console.log(`      ${name}: ${line}`);
  }
}

const redactors = await loadRedactors();
const secrets = [...madeUpSecrets(ROUNDS)];
for (const kind of [...new Set(secrets.map((one) => one.kind)), 'all']) {
  const cases = secrets.filter((one) => kind === 'all' || one.kind === kind);
  await report(`Secrets that pass: ${kind}`, cases, ({ secret }, left) => hasPassed(secret, left), redactors);
}
for (const folder of positionals.length > 0 ? positionals : [path.join(PLUGIN, 'node_modules')]) {
  const { packages, lines } = readOrdinaryLines(folder);
  const cases = lines.map((line) => ({ line }));
  const title = `Lines that change: ${packages} packages in ${folder}`;
  await report(title, cases, ({ line }, left) => left !== line, redactors);
}
