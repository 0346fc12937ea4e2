// Installs and builds heed when it has to. This runs before anything is installed, so it uses Node alone.
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '..', '..');
const WORK = path.join(ROOT, '.build');
const TOOLS = path.join(ROOT, 'node_modules');
const LOCK = path.join(WORK, 'lock');
/** Exists while the last build stands failed, and holds the reason. */
const FAILURE = path.join(WORK, 'failure');
/** The sources' times when they last matched the build. */
const CHECKED = path.join(WORK, 'checked');
const LOCK_EXPIRY_MS = 10 * 60_000;

/** @param {unknown} error */
const asError = (error) => /** @type {NodeJS.ErrnoException} */ (error);

/** Why this Node will not do. 21, and 22 before 22.3, lack `process.getBuiltinModule`. */
function nodeProblem() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  const isFit = major > 22 || (major === 22 && minor >= 3) || (major === 20 && minor >= 19);
  return isFit ? undefined : `needs Node 20.19, or 22.3 or later, not ${process.versions.node}`;
}

/** @param {string} file */
function read(file) {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}

/** @param {number} ms */
function sleep(ms) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** @type {(folder: string) => string[]} */
function filesIn(folder) {
  return fs
    .readdirSync(`${ROOT}/${folder}`, { withFileTypes: true })
    .filter(({ name }) => /^\w.*\w$/.test(name))
    .flatMap((one) => (one.isDirectory() ? filesIn(`${folder}/${one.name}`) : `${folder}/${one.name}`));
}

const sourceFiles = () => ['package.json', 'scripts/build.mjs', ...filesIn('src').sort()];

/** Names the content that a build is made from. File times would not survive the host's copying. */
function sourceHash() {
  const hash = require('node:crypto').createHash('sha256');
  for (const file of sourceFiles()) hash.update(file).update(fs.readFileSync(`${ROOT}/${file}`));
  return hash.digest('hex').slice(0, 16);
}

/** A packed copy has bundles and no sources. A clone is built again whenever its sources change. */
function isBuilt() {
  const stamp = read(path.join(ROOT, 'dist', 'stamp'));
  if (stamp === undefined || !fs.existsSync(path.join(ROOT, 'src'))) return stamp !== undefined;
  // Every command asks this, and times are far quicker to read than content.
  const times = [stamp, ...sourceFiles().map((file) => fs.statSync(`${ROOT}/${file}`).ctimeMs)].join();
  if (read(CHECKED) === times) return true;
  if (stamp !== sourceHash()) return false;
  try {
    fs.mkdirSync(WORK, { recursive: true });
    fs.writeFileSync(CHECKED, times);
  } catch {
    // A read-only clone reads the content each time.
  }
  return true;
}

function isInstalled() {
  const { devDependencies } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  /** @param {string} name */
  const installed = (name) => JSON.parse(read(path.join(TOOLS, name, 'package.json')) ?? '{}').version;
  // npm writes its hidden lockfile last, so an install that was cut short has none.
  const isWhole = fs.existsSync(path.join(TOOLS, '.package-lock.json'));
  return isWhole && Object.entries(devDependencies).every(([name, version]) => installed(name) === version);
}

/**
 * @param {string} command
 * @param {string[]} args
 */
function run(command, args, shell = false) {
  // Standard output may be an MCP channel, or the JSON of `npm pack`. And `npm pack --dry-run` must still install.
  const env = { ...process.env, npm_config_dry_run: 'false' };
  /** @type {import('node:child_process').SpawnSyncOptionsWithStringEncoding} */
  const options = {
    cwd: ROOT,
    env,
    shell,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    windowsHide: true,
  };
  const { status, error, stderr } = require('node:child_process').spawnSync(command, args, options);
  if (status !== 0)
    throw new Error(`\`${[command, ...args].join(' ')}\` failed: ${error?.message ?? stderr.trim()}`);
}

function isLockAbandoned() {
  const age = Date.now() - (fs.statSync(LOCK, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
  const pid = Number(read(LOCK));
  if (!pid) return age > 2_000;
  try {
    process.kill(pid, 0);
    return age > LOCK_EXPIRY_MS || /\) Z /.test(read(`/proc/${pid}/stat`) ?? '');
  } catch (error) {
    return asError(error).code === 'ESRCH';
  }
}

function lock() {
  fs.mkdirSync(WORK, { recursive: true });
  for (;;) {
    try {
      return fs.writeFileSync(LOCK, String(process.pid), { flag: 'wx' });
    } catch (error) {
      if (asError(error).code !== 'EEXIST') throw error;
    }
    if (isLockAbandoned()) fs.rmSync(LOCK, { force: true });
    else sleep(100);
  }
}

/**
 * Claude Code caches each version of a plugin apart, and cannot be told not to install packages there. Between
 * builds, such a copy keeps them in the plugin's data folder, which all versions share.
 */
function findSharedTools() {
  const data = process.env.CLAUDE_PLUGIN_DATA;
  if (!data || !fs.existsSync(data)) return undefined;
  const cache = path.join(fs.realpathSync(data), '..', '..', 'cache', path.sep);
  return ROOT.startsWith(cache) ? path.join(data, 'node_modules') : undefined;
}

/** @type {(from: string, to: string) => void} */
function moveTools(from, to) {
  try {
    fs.rmSync(to, { recursive: true, force: true });
    fs.renameSync(from, to);
  } catch {
    // Tools that are missing are installed, and those that stay behind only take up room.
  }
}

/** @param {boolean} needsPackages */
function build(needsPackages) {
  if (isBuilt() && (!needsPackages || isInstalled())) return;
  fs.rmSync(FAILURE, { force: true });
  const shared = findSharedTools();
  if (shared && !isInstalled()) moveTools(shared, TOOLS);
  if (!isInstalled()) {
    console.error('heed: installing its build tools with npm, once');
    // Through a shell, since on Windows npm is a batch file.
    run('npm ci --include=dev --global=false --ignore-scripts --no-audit --no-fund', [], true);
  }
  if (!isBuilt()) run(process.execPath, [path.join('scripts', 'build.mjs'), sourceHash()]);
  if (shared) moveTools(TOOLS, shared);
}

/** Returns whether heed is now built; if not, it has said why. Tests also need the packages themselves. */
function ensureBuilt({ needsPackages = false } = {}) {
  if (isBuilt() && !(needsPackages && fs.existsSync(path.join(ROOT, 'src')) && !isInstalled())) return true;
  try {
    lock();
    try {
      build(needsPackages);
    } catch (error) {
      fs.writeFileSync(FAILURE, asError(error).message);
      throw error;
    } finally {
      fs.rmSync(LOCK, { force: true });
    }
    return true;
  } catch (error) {
    console.error(
      `heed could not be built in ${ROOT}: ${asError(error).message}\nMend that, then run \`npm run build\` there.`,
    );
    return false;
  }
}

/** Builds in a process of its own, which carries on if the session that started it ends. */
function startBuild() {
  /** @type {import('node:child_process').SpawnOptions} */
  const options = { cwd: ROOT, detached: true, stdio: 'ignore', windowsHide: true };
  return require('node:child_process').spawn(
    process.execPath,
    [path.join(__dirname, 'prepare.cjs')],
    options,
  );
}

module.exports = {
  ROOT,
  ensureBuilt,
  isBuilt,
  lastFailure: () => read(FAILURE),
  nodeProblem,
  sleep,
  startBuild,
};
