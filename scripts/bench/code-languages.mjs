// Measures `heed code callers` for Python and Go. It needs `python3` with pip, and `go`. docs/benchmarks.md gives the method.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { PLUGIN, Sandbox } from '../support/sandbox.mjs';
import { flags, measureCallers } from './code-callers.mjs';

const [PYTHON_PACKAGE, JEDI] = ['rich==13.9.4', 'jedi==0.20.2'];
/** The Go distribution holds a copy of this module. */
const GO_MODULE = 'golang.org/x/tools';

const truthProgram = (extension) => path.join(PLUGIN, `scripts/bench/code-truth.${extension}`);

function run(command, args, env) {
  const options = { encoding: 'utf8', maxBuffer: 1 << 28, env: { ...process.env, ...env } };
  return execFileSync(command, args, options).trim();
}

/** Each puts a code base in the sandbox, and returns its name, its files and its symbols. */
const LANGUAGES = {
  python(box) {
    const install = (folder, ...args) =>
      run('python3', ['-m', 'pip', 'install', '--quiet', '--no-compile', '--target', folder, ...args]);
    install(box.root, '--no-deps', PYTHON_PACKAGE);
    const tools = box.path('../tools');
    install(tools, JEDI);
    const env = { PYTHONPATH: tools, XDG_CACHE_HOME: box.path('../cache') };
    const truth = run('python3', [truthProgram('py'), box.root, flags.seed, flags.symbols], env);
    return { name: `${PYTHON_PACKAGE}, by ${JEDI}`, ...JSON.parse(truth) };
  },
  go(box) {
    const [root, version] = run('go', ['env', 'GOROOT', 'GOVERSION']).split('\n');
    const source = path.join(root, 'src/cmd/vendor', GO_MODULE);
    const truth = JSON.parse(run('go', ['run', truthProgram('go'), source, GO_MODULE], { CGO_ENABLED: '0' }));
    // The type checker reads only the files that are built for this platform.
    for (const file of truth.files) box.write(file, fs.readFileSync(path.join(source, file)));
    box.write('go.mod', `module ${GO_MODULE}\n`);
    return { name: `${GO_MODULE} in ${version}, by go/types`, ...truth };
  },
};

for (const [language, checkOut] of Object.entries(LANGUAGES)) {
  if ((flags.only ?? language) !== language) continue;
  const box = Sandbox.create();
  try {
    const { name, files, symbols } = checkOut(box);
    box.commit('Add the source');
    const lines = files.reduce((sum, file) => sum + box.read(file).split('\n').length - 1, 0);
    console.log(`\n${name}: ${files.length} files, ${lines} lines`);
    measureCallers(box, symbols, (symbol) => new Set(symbol.lines));
  } finally {
    await box.remove();
  }
}
