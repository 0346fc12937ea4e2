// Runs a bundle from V8's compiled form, so that a run spends no time on parsing and compiling.
const fs = require('node:fs');
const { Script } = require('node:vm');

const DIST = `${__dirname.slice(0, -'hooks'.length)}dist`;

/**
 * One file holds the source and its compiled form, because V8 only checks that their lengths agree.
 * @param {string} name
 */
const compiledFile = (name) => `${DIST}/${name}.${process.versions.v8}.bin`;

/** @param {string} name */
function run(name) {
  let bytes;
  try {
    bytes = fs.readFileSync(compiledFile(name));
  } catch {
    return require(`${DIST}/${name}.cjs`);
  }
  const end = bytes.indexOf(0);
  const script = new Script(bytes.toString('utf8', 0, end), {
    filename: `${name}.cjs`,
    cachedData: bytes.subarray(end + 1),
  });
  const bundle = { exports: {} };
  script.runInThisContext()(require, DIST, bundle);
  return bundle.exports;
}

/** @param {string} name */
function load(name) {
  run(name);
  // A hook has no pending work, and a natural exit would wait for V8's background threads.
  process.exit(0);
}

/** Writes the compiled form for this version of Node, if there is none and `dist/` can be written. */
function compile() {
  for (const name of [
    'prompt',
    'pre-tool-use',
    'post-tool-use',
    'agent',
    'session-start',
    'heavy',
    'cli',
    'charset',
    'code',
  ]) {
    const file = compiledFile(name);
    if (fs.existsSync(file)) continue;
    const v8 = require('node:v8');
    const source = `(function (require, __dirname, module) {${fs.readFileSync(`${DIST}/${name}.cjs`, 'utf8')}\n})`;
    // Otherwise each function would still be compiled on its first call.
    v8.setFlagsFromString('--no-lazy');
    const script = new Script(source, { filename: `${name}.cjs` });
    v8.setFlagsFromString('--lazy');
    try {
      fs.writeFileSync(
        `${file}.${process.pid}`,
        Buffer.concat([Buffer.from(`${source}\0`), script.createCachedData()]),
      );
      fs.renameSync(`${file}.${process.pid}`, file);
    } catch {
      return;
    }
  }
}

module.exports = { compile, load, run };
