import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Sandbox } from '../../scripts/support/sandbox.mjs';
import { claude, heedTool, shell, struggleTurns, tool } from '../support/claude.mjs';
import { GOTCHA, PLUGIN, plainShop, SQL_PATTERN, SQL_RULE, summaries } from '../support/fixtures.mjs';
import { runCli } from '../support/host.mjs';

const TIMEOUT = { timeout: 600_000 };
/** The checkout's files, committed to a repository of their own. */
let source;
let tarball;
/** Lets an npm that the client starts, with no network, install from the cache that `npm pack` filled. */
let offline;

/** npm as the person has set it up, without the variables of the `npm test` that started this. */
function npm(cwd, ...args) {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(?:registry|cache|.*proxy))/.test(name)),
  );
  return execFileSync('npm', args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] }).trim();
}

function cloneSource(name) {
  source.git('clone', '-q', '.', source.path(`../${name}`));
  return source.path(`../${name}`);
}

function installPackage(name, spec) {
  source.write(`../${name}/package.json`, '{"private": true}');
  npm(source.path(`../${name}`), 'install', '--no-audit', '--no-fund', ...spec);
  return source.path(`../${name}/node_modules/heed`);
}

beforeAll(() => {
  const names = execFileSync('git', ['ls-files', '-zco', '--exclude-standard'], {
    cwd: PLUGIN,
    encoding: 'utf8',
  }).split('\0');
  source = Sandbox.create({}, { name: 'heed.git' });
  for (const name of names.filter((file) => file && fs.existsSync(path.join(PLUGIN, file)))) {
    fs.cpSync(path.join(PLUGIN, name), source.path(name));
  }
  source.commit('heed');
  const packed = cloneSource('packed');
  tarball = path.join(packed, JSON.parse(npm(packed, 'pack', '--json'))[0].filename);
  const setting = (name) => npm(packed, 'config', 'get', name);
  offline = {
    npm_config_offline: 'true',
    npm_config_cache: setting('cache'),
    npm_config_registry: setting('registry'),
  };
});

afterAll(() => source?.remove());

const projectFor = (plugin) =>
  plainShop({ '.heed/patterns/sql.md': SQL_PATTERN }, { plugin, name: 'my shöp' });

/** Injection, capture through git's hook, recording and search. `first` are prompts that come before. */
async function expectTheLoop(box, { first = [], ...options } = {}) {
  const turns = [
    ...first.filter((step) => typeof step === 'string').map(() => 'hello'),
    shell('heed init'),
    tool('Read', { file_path: box.path('db/users.js') }),
    ...struggleTurns(box),
    shell('git commit -qam "Round totals"'),
    heedTool('record', { entries: [GOTCHA] }),
    heedTool('search', { query: 'floor totals' }),
    'done',
  ];
  const run = await claude(box, { prompt: [...first, 'go'], turns, timeoutMs: 400_000, ...options });

  expect(run.window).toContain("added heed's lines");
  expect(run.window).toContain(SQL_RULE);
  expect(summaries(box)).toHaveLength(1);
  expect(run.requests.at(-1).fresh).toContain(GOTCHA.body);
  await box.until(() => box.json('doctor').hooks['post-commit'].lastSuccess);
  return run;
}

test.for(['.', '.claude-plugin/plugin.json'])(
  'claude plugin validate --strict passes on %s',
  async (target) => {
    const { code, stdout } = await runCli(['plugin', 'validate', '--strict', path.join(PLUGIN, target)], {
      home: source.home,
    });
    expect(code, stdout).toBe(0);
  },
);

test('the loop runs from an npm pack tarball, installed offline under an awkward path', TIMEOUT, async () => {
  const plugin = installPackage('from tärball', ['--offline', tarball]);
  expect(fs.readdirSync(path.dirname(plugin)).filter((name) => !name.startsWith('.'))).toEqual(['heed']);
  await expectTheLoop(projectFor(plugin));
});

test('the loop runs from npm install git+file://', TIMEOUT, async () => {
  await expectTheLoop(projectFor(installPackage('from-git', [`git+${pathToFileURL(source.root)}`])));
});

test('the loop runs from a git marketplace install', TIMEOUT, async () => {
  const box = projectFor(undefined);
  // The client clones a marketplace only by https or ssh, so git is told where that address really is.
  const url = 'https://git.example.com/heed.git';
  box.git('config', '--global', `url.${pathToFileURL(source.root)}.insteadOf`, url);
  for (const args of [
    ['marketplace', 'add', url],
    ['install', 'heed@heed'],
  ]) {
    const { code, stdout, stderr } = await runCli(['plugin', ...args], {
      home: box.home,
      env: { ...box.env, ...offline },
      timeoutMs: 300_000,
    });
    expect(code, stdout + stderr).toBe(0);
  }
  const installed = JSON.parse(box.read('../home/.claude/plugins/installed_plugins.json'));
  box.plugin = installed.plugins['heed@heed'][0].installPath;
  expect(box.exists(`${box.plugin}/dist`)).toBe(false);

  await expectTheLoop(box, { pluginDir: [], env: offline, first: ['hello', () => built(box)] });
  expect(box.exists(`${box.plugin}/node_modules`)).toBe(false);
  expect(box.exists('../home/.claude/plugins/data/heed-heed/node_modules/esbuild')).toBe(true);
});

test(
  'a bare clone builds itself once, says so, and runs the loop in that same session',
  TIMEOUT,
  async () => {
    const box = projectFor(cloneSource('bare'));
    const run = await expectTheLoop(box, { env: offline, first: ['hello', () => built(box)] });
    expect(run.notices[0]).toMatch(/^heed is building itself, once/);

    const builtAt = fs.statSync(`${box.plugin}/dist/stamp`).mtimeMs;
    const next = await claude(box, { turns: ['hello'] });
    expect(next.notices.join()).not.toContain('itself');
    expect(fs.statSync(`${box.plugin}/dist/stamp`).mtimeMs).toBe(builtAt);
    expect(box.at(box.plugin).git('status', '--porcelain')).toBe('');
  },
);

/** Until the bundles are there, and the real MCP server has taken over and written the index. */
async function built(box) {
  await box.until(
    () =>
      box.exists(`${box.plugin}/dist/stamp`) &&
      box.files('../home/state').some((file) => file.endsWith('index.bin')),
    300_000,
  );
  await new Promise((resolve) => setTimeout(resolve, 2_000));
}

test('the library works from a tarball, for ES modules, CommonJS and TypeScript', TIMEOUT, () => {
  const plugin = installPackage('library', [tarball]);
  const app = source.path('../library');
  const box = plainShop({ '.heed/patterns/sql.md': SQL_PATTERN });
  box.pattern('eval', { forbid: ['eval\\('] }, '# Never evaluate input');
  box.write('db/users.js', 'eval(input);\n');
  const node = (...args) => box.run(process.execPath, args, { cwd: app });

  fs.copyFileSync(path.join(plugin, 'examples/library/review.mjs'), path.join(app, 'review.mjs'));
  expect(node('review.mjs', box.root)).toEqual({
    status: 1,
    stdout: expect.stringMatching(
      /^db\/users.js\n.* pattern: .*db\/users.js:1 breaks "Never evaluate input"\n$/s,
    ),
    stderr: '',
  });
  expect(node('review.mjs', box.home).stderr).toMatch(/^no-repository: /);
  const script = `require('heed').openHeed(process.argv[1]).then((heed) => heed.status()).then(({ entries }) => console.log(entries))`;
  expect(node('-e', script, box.root).stdout).toBe('2\n');

  const typed = `import { openHeed, type Hit } from 'heed';
export const find = async (): Promise<Hit[]> => (await (await openHeed('.')).search('sql', { limit: 1 })).hits;
// @ts-expect-error
export const wrong = async () => (await openHeed()).record({ kind: 'rumour', title: '', body: '' });
`;
  for (const name of ['a.mts', 'b.cts']) fs.writeFileSync(path.join(app, name), typed);
  const tsc = path.join(PLUGIN, 'node_modules/typescript/bin/tsc');
  expect(node(tsc, '--strict', '--noEmit', '--module', 'nodenext', 'a.mts', 'b.cts')).toMatchObject({
    status: 0,
    stdout: '',
  });
});
