// A temporary repository with its own HOME, for the demo, the benchmarks and the tests.
import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const PLUGIN = path.resolve(fileURLToPath(import.meta.url), '../../..');

export class Sandbox {
  /** The ids of processes that are meant to keep running, which `settle` does not wait for. */
  lasting = new Set();

  constructor(root, home, plugin = PLUGIN) {
    Object.assign(this, { root, home, plugin });
    this.env = {
      PATH: process.env.PATH,
      HOME: home,
      HEED_STATE_DIR: path.join(home, 'state'),
      GIT_CONFIG_NOSYSTEM: '1',
    };
  }

  /** A new repository with one commit that holds `files`. */
  static create(files = {}, { name = 'shop', plugin } = {}) {
    const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'heed-')));
    const box = new Sandbox(path.join(folder, name), path.join(folder, 'home'), plugin);
    box.write(
      '../home/.gitconfig',
      '[user]\nname = Dev\nemail = dev@example.com\n[init]\ndefaultBranch = main\n',
    );
    box.write('README.md', 'A shop.\n');
    for (const [file, text] of Object.entries(files)) box.write(file, text);
    box.git('init', '-q');
    // git keeps whole seconds, and the work that follows must not seem to be part of this commit.
    box.commit('Start', Date.now() - 60_000);
    return box;
  }

  /** Another folder of the same person, such as a worktree. */
  at(folder) {
    return new Sandbox(this.path(folder), this.home, this.plugin);
  }

  /** A teammate's clone, with a HOME of its own. */
  clone() {
    const other = new Sandbox(this.path('../teammate/clone'), this.path('../teammate/home'), this.plugin);
    other.write('../home/.gitconfig', fs.readFileSync(path.join(this.home, '.gitconfig')));
    this.git('clone', '-q', '.', other.root);
    return other;
  }

  path(file) {
    return path.resolve(this.root, file);
  }

  write(file, content, mode) {
    fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
    fs.writeFileSync(this.path(file), content, { mode });
  }

  read(file) {
    return fs.readFileSync(this.path(file), 'utf8');
  }

  exists(file) {
    return fs.existsSync(this.path(file));
  }

  /** Every file under a folder, from the root, in order. */
  files(folder) {
    if (!this.exists(folder)) return [];
    const names = fs
      .readdirSync(this.path(folder), { recursive: true })
      .map((name) => path.posix.join(folder, name));
    return names.filter((file) => fs.lstatSync(this.path(file), { throwIfNoEntry: false })?.isFile()).sort();
  }

  /** Writes `.heed/patterns/<name>.md`. */
  pattern(name, frontmatter, body) {
    const keys = Object.entries(frontmatter).map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`);
    this.write(
      `.heed/patterns/${name}.md`,
      keys.length > 0 ? `---\n${keys.join('')}---\n${body}\n` : `${body}\n`,
    );
  }

  run(command, args, { input, env, cwd = this.root } = {}) {
    const options = { cwd, env: { ...this.env, ...env }, input, encoding: 'utf8', maxBuffer: 1 << 28 };
    const { status, stdout, stderr, error } = spawnSync(command, args, options);
    if (error && error.code !== 'EPIPE') throw error;
    return { status, stdout, stderr };
  }

  /** As `run`, for things that have to happen at the same time. */
  start(command, args, { input, env } = {}) {
    const child = spawn(command, args, {
      cwd: this.root,
      env: { ...this.env, ...env },
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    let stdout = '';
    child.stdout.on('data', (text) => {
      stdout += text;
    });
    child.stdin.on('error', () => {}).end(input);
    return Object.assign(
      new Promise((resolve) => child.on('close', (status) => resolve({ status, stdout }))),
      { child },
    );
  }

  must(command, args, options) {
    const { status, stdout, stderr } = this.run(command, args, options);
    if (status !== 0)
      throw new Error(`${command} ${args.join(' ')} exited with ${status}: ${stderr}${stdout}`);
    return stdout.trimEnd();
  }

  git(...args) {
    return this.must('git', args);
  }

  /** Commits everything, and returns the hash. */
  commit(message, time) {
    const date = time && new Date(time).toISOString();
    this.git('add', '-A');
    this.must('git', ['commit', '-q', '--allow-empty', '-m', message], {
      env: { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date },
    });
    return this.git('rev-parse', 'HEAD');
  }

  get bin() {
    return path.join(this.plugin, 'bin', 'heed');
  }

  heed(...args) {
    return this.run(process.execPath, [this.bin, ...args]);
  }

  /** Runs heed, and kills it just before its nth write. `status` is null if it got that far. */
  killedAt(n, ...args) {
    const preload = path.join(PLUGIN, 'scripts/support/kill-at.cjs');
    return this.run(process.execPath, ['-r', preload, this.bin, ...args], { env: { KILL_AT: String(n) } });
  }

  /** Returns the function that puts the repository back as it is now. */
  snapshot() {
    const copy = this.path('../snapshot');
    fs.cpSync(this.root, copy, { recursive: true });
    return () => {
      fs.rmSync(this.root, { recursive: true });
      fs.cpSync(copy, this.root, { recursive: true });
    };
  }

  json(...args) {
    return JSON.parse(this.heed(...args, '--json').stdout);
  }

  record(input) {
    return JSON.parse(
      this.run(process.execPath, [this.bin, 'record', '--json'], { input: JSON.stringify(input) }).stdout,
    );
  }

  /** Waits for work that heed does in the background. */
  async until(condition, timeoutMs = 30_000) {
    for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await delay(40)) {
      const result = await condition();
      if (result) return result;
    }
    throw new Error(`Still not true after ${timeoutMs} ms: ${condition}`);
  }

  /** The ids of the processes that work in the sandbox, where the system shows that. */
  processes() {
    const worksHere = (pid) => {
      try {
        return fs.readlinkSync(`/proc/${pid}/cwd`).startsWith(path.dirname(this.home));
      } catch {
        return false;
      }
    };
    return fs.existsSync('/proc') ? fs.readdirSync('/proc').filter(worksHere) : [];
  }

  /** Waits for all work in the background to end. */
  settle() {
    return fs.existsSync('/proc')
      ? this.until(() => this.processes().every((pid) => this.lasting.has(pid)), 120_000)
      : delay(1_500);
  }

  async remove() {
    const folder = path.dirname(this.home);
    await this.settle();
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
