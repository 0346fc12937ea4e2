// One clone under a seeded mix of work, and what heed must have kept of it.
import { spawn } from 'node:child_process';
import { Sandbox } from '../support/sandbox.mjs';
import { bash, edit, read, ScriptedSession, write } from '../support/scripted-session.mjs';

const MAX_WORKTREES = 3;
const FILES = 5;

/** Each step's share of the mix. A step that does not apply just now returns false, and another is drawn. */
export const MIX = {
  edit: 30,
  read: 14,
  prompt: 5,
  newSession: 4,
  agentCommit: 8,
  personCommit: 7,
  personOnly: 3,
  amend: 3,
  record: 4,
  share: 3,
  rebase: 4,
  addWorktree: 2,
  landWorktree: 1,
  killCapture: 4,
  killRecord: 1,
  killIndex: 1,
  concurrent: 4,
  startServer: 3,
  pauseServer: 2,
  killServer: 1,
};

export class Team {
  /** The subjects of the commits that need a summary, and the titles of the wisdom. */
  summarised = new Set();
  recorded = new Set();
  count = 0;

  constructor(seed) {
    this.state = seed >>> 0 || 1;
    this.box = Sandbox.create({ 'src/index.js': 'exports.version = 1;\n' });
    this.box.heed('init');
    this.box.pattern('exports', { paths: ['src/**'] }, '# Export constants\n\nNever reassign an export.');
    this.box.commit('Set heed up');
    this.trees = [treeOf(this.box, 'main')];
  }

  /** A whole number below `limit`, by xorshift. */
  below(limit) {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) % limit;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  word() {
    return Array.from({ length: 4 }, () => this.pick('bdfgklmnprtvz') + this.pick('aiou')).join('');
  }

  /** Takes one step, and returns its name. */
  async step() {
    const names = Object.entries(MIX).flatMap(([name, share]) => Array(share).fill(name));
    for (;;) {
      const name = this.pick(names);
      if ((await this[name](this.pick(this.trees))) !== false) return name;
    }
  }

  edit(tree) {
    // Each branch has files of its own, so that merges never conflict.
    const file = `src/${tree.branch}/part${this.below(FILES)}.js`;
    const line = `exports.${this.word()} = '${this.word()}';\n// end\n`;
    const call = tree.box.exists(file) ? edit(file, '// end\n', line) : write(file, line);
    const session = this.pick(tree.sessions);
    if (this.batch(session, call).held[0] && this.batch(session, call).held[0])
      throw new Error('A retry was held.');
    tree.files.add(file);
    tree.isDirty = true;
  }

  read(tree) {
    this.batch(this.pick(tree.sessions), read(this.pick(['src/index.js', ...tree.files])));
  }

  prompt(tree) {
    this.pick(tree.sessions).prompt(`Add a constant for ${this.word()}.`);
  }

  newSession(tree) {
    tree.sessions = [new ScriptedSession(tree.box), tree.sessions[0]];
    tree.sessions[0].start();
  }

  /** Commits the agents' edits with `how`. */
  commit(tree, how) {
    if (!tree.isDirty) return false;
    const subject = `Change ${++this.count}`;
    tree.box.git('add', 'src');
    how(subject);
    if (tree.box.git('log', '-1', '--format=%s') !== subject)
      throw new Error(`"${subject}" was not committed.`);
    this.summarised.add(subject);
    Object.assign(tree, { isDirty: false, mayAmend: true });
  }

  agentCommit(tree) {
    return this.commit(tree, (subject) =>
      this.pick(tree.sessions).batch(bash(`git commit -qm '${subject}'`)),
    );
  }

  personCommit(tree) {
    return this.commit(tree, (subject) => tree.box.git('commit', '-qm', subject));
  }

  personOnly(tree) {
    const file = `notes/${++this.count}.txt`;
    tree.box.write(file, `${this.word()}\n`);
    tree.box.git('add', file);
    tree.box.git('commit', '-qm', `Note ${this.count}`);
    tree.mayAmend = false;
  }

  amend(tree) {
    if (!tree.mayAmend) return false;
    tree.box.git('add', 'src');
    tree.box.git('commit', '-q', '--amend', '--no-edit');
    tree.isDirty = false;
  }

  /** The options of `heed record` for new wisdom. */
  wisdom(tree) {
    const [one, two, three, four] = Array.from({ length: 4 }, () => this.word());
    const title = `Call \`${one}\` before \`${two}\``;
    this.recorded.add(title);
    const file = this.pick(['src/index.js', ...tree.files]);
    return [
      'record',
      '--kind',
      'gotcha',
      '--title',
      title,
      '--body',
      `\`${three}\` resets \`${four}\`.`,
      '--paths',
      file,
    ];
  }

  record(tree) {
    tree.box.must(process.execPath, [tree.box.bin, ...this.wisdom(tree)]);
  }

  share(tree) {
    if (tree.box.json('commit').commit) tree.mayAmend = false;
  }

  rebase(tree) {
    if (tree.branch === 'main' || tree.isDirty) return false;
    tree.box.git('rebase', '-q', '--autostash', 'main');
    // A commit that another branch builds on is not amended.
    this.trees[0].mayAmend = false;
    tree.mayAmend = false;
  }

  addWorktree() {
    if (this.trees.length > MAX_WORKTREES) return false;
    const branch = `topic${++this.count}`;
    this.box.git('worktree', 'add', '-q', '-b', branch, `../${branch}`);
    this.trees[0].mayAmend = false;
    this.trees.push(treeOf(this.box.at(`../${branch}`), branch));
  }

  /** Merges or squashes its branch, and removes it with whatever heed has left uncommitted there. */
  async landWorktree(tree) {
    if (tree.branch === 'main') return false;
    const { box } = this;
    this.personCommit(tree);
    tree.box.heed('capture');
    await box.settle();
    const isSquash = this.below(2) === 0;
    box.git('merge', '-q', '--no-edit', ...(isSquash ? ['--squash'] : []), tree.branch);
    if (isSquash) box.git('commit', '-q', '--allow-empty', '-m', `Land ${tree.branch}`);
    box.git('worktree', 'remove', '--force', tree.box.root);
    box.git('branch', '-qD', tree.branch);
    this.trees = this.trees.filter((other) => other !== tree);
    this.trees[0].mayAmend = false;
  }

  killCapture(tree) {
    return this.commit(tree, (subject) => {
      tree.box.git('-c', 'core.hooksPath=none', 'commit', '-qm', subject);
      tree.box.killedAt(1 + this.below(14), 'capture');
    });
  }

  /** The person tries again, and heed either takes the entry or knows it already. */
  killRecord(tree) {
    const args = this.wisdom(tree);
    tree.box.killedAt(1 + this.below(10), ...args);
    tree.box.heed(...args);
  }

  killIndex(tree) {
    tree.box.killedAt(1 + this.below(8), 'index', '--rebuild');
  }

  /** An MCP server, which takes over the hooks' work while it answers. */
  startServer() {
    if (this.server) return false;
    const { bin, root, env, lasting } = this.box;
    this.server = spawn(process.execPath, [bin, 'mcp'], {
      cwd: root,
      env,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    lasting.add(String(this.server.pid));
  }

  /** It hangs for the length of one batch. */
  pauseServer(tree) {
    if (!this.server) return false;
    this.server.kill('SIGSTOP');
    this.read(tree);
    this.server.kill('SIGCONT');
  }

  killServer() {
    if (!this.server) return false;
    this.server.kill('SIGKILL');
    this.server = undefined;
  }

  /** Whichever process answers, a context is sent the rule exactly once. */
  batch(session, call) {
    const result = session.batch(call);
    session.rulesSent = (session.rulesSent ?? 0) + result.text.split('Never reassign an export.').length - 1;
    // Nobody reads what the hooks of a concurrent step send.
    if (session.rulesSent > 1 || (session.rulesSent === 0 && !session.wasConcurrent))
      throw new Error(`The rule was sent ${session.rulesSent} times.`);
    return result;
  }

  async concurrent(tree) {
    for (const { sessions } of this.trees) for (const session of sessions) session.wasConcurrent = true;
    const heed = ({ box }, ...args) => box.start(process.execPath, [box.bin, ...args]);
    const hooks = this.trees.flatMap(({ box, sessions }) =>
      sessions.map((session) =>
        box.start(
          ...session.invocation('PostToolBatch', { tool_calls: [session.fieldsOf(read('src/index.js'))] }),
        ),
      ),
    );
    const others = [heed(tree, 'capture'), heed(this.trees[0], 'capture'), heed(tree, ...this.wisdom(tree))];
    const results = await Promise.all([...hooks, ...others]);
    if (results.some(({ status }) => status !== 0))
      throw new Error(`Not all succeeded: ${JSON.stringify(results)}`);
  }

  /** Brings all work to the main branch, and commits the store. */
  async finish() {
    this.killServer();
    for (const tree of this.trees.slice(1)) await this.landWorktree(tree);
    this.personCommit(this.trees[0]);
    this.box.heed('capture');
    this.share(this.trees[0]);
    await this.box.settle();
  }
}

function treeOf(box, branch) {
  return { box, branch, sessions: [new ScriptedSession(box), new ScriptedSession(box)], files: new Set() };
}
