// `heed serve` under load, on loopback, and after kills. docs/benchmarks.md has the method.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { PLUGIN, Sandbox } from '../support/sandbox.mjs';
import { startServer } from '../support/serve.mjs';
import { median, milliseconds, printMachine, printTable } from './measure.mjs';

const SIZES = { projects: 50, entries: 500, clients: 20, seconds: 60, kills: 5 };
const { values } = parseArgs({
  options: Object.fromEntries(Object.keys(SIZES).map((name) => [name, { type: 'string' }])),
});
const { projects, entries, clients, seconds, kills } = Object.fromEntries(
  Object.entries(SIZES).map(([name, usual]) => [name, Number(values[name] ?? usual)]),
);
const PUSH_EVERY_MS = 2_000;
const NAMES = Array.from({ length: projects }, (_, i) => `project${i}`);

/** Words are drawn from heed's own manual, so they are as unevenly common as those of real prose. */
const WORDS = fs
  .readdirSync(path.join(PLUGIN, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .flatMap((name) => fs.readFileSync(path.join(PLUGIN, 'docs', name), 'utf8').match(/\b[a-z]{3,}\b/g));
let seed = 1;
function draw(below) {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed % below;
}
const words = (length) => Array.from({ length }, () => WORDS[draw(WORDS.length)]).join(' ');

const box = Sandbox.create();
const dir = box.path('../server');
const remoteOf = (name) => box.path(`../remotes/${name}.git`);
const manage = (...args) => box.json('serve', ...args, '--dir', dir);
const counts = new Map();

/** Adds a commit with new entries, each about a file of its own, straight to the remote. */
async function push(name, count) {
  const first = counts.get(name) ?? 0;
  counts.set(name, first + count);
  const data = (content) => `data ${Buffer.byteLength(content)}\n${content}\n`;
  const files = Array.from({ length: count }, (_, i) => {
    const [id, code] = [`${name}e${first + i}`, `src/module${(first + i) % 100}.js`];
    const entry = `---\nid: ${id}\nkind: gotcha\ntitle: ${words(8)}\npaths: [${code}]\n---\n${words(60)}.\n`;
    return `M 100644 inline .heed/wisdom/${id}.md\n${data(entry)}M 100644 inline ${code}\n${data(`// ${id}`)}`;
  });
  const head = `commit refs/heads/main\ncommitter Dev <dev@example.com> ${1_767_225_600 + first} +0000\n`;
  const options = { env: box.env, stdio: ['pipe', 'ignore', 'inherit'] };
  const git = spawn('git', ['--git-dir', remoteOf(name), 'fast-import', '--quiet'], options);
  git.stdin.end(
    `${head}${data('Keep a lesson')}${first > 0 ? 'from refs/heads/main^0\n' : ''}${files.join('')}`,
  );
  if ((await once(git, 'close'))[0] !== 0) throw new Error(`${name} could not be written.`);
}

for (const name of NAMES) {
  box.git('init', '-q', '--bare', remoteOf(name));
  await push(name, entries);
  manage('add', remoteOf(name), '--name', name);
}
const { key } = manage('key', 'add', 'bench');
// These clients never pause, and share one key.
box.write('../server/config.json', JSON.stringify({ fetchSeconds: 20, requestsPerMinute: 1_000_000 }));

const agent = new http.Agent({ keepAlive: true });
const start = () => startServer(box, dir, { keepsLog: false });
let server;

function ask(route, method = 'GET') {
  const options = {
    agent,
    method,
    headers: { authorization: `Bearer ${key}` },
    signal: AbortSignal.timeout(60_000),
  };
  return new Promise((resolve, reject) => {
    const settle = (response) =>
      text(response).then(
        (body) => (response.statusCode < 300 ? resolve(body) : reject(new Error(body))),
        reject,
      );
    http
      .request(server.url + route, options, settle)
      .on('error', reject)
      .end();
  });
}

/** Waits until the server has every entry that was pushed. */
function caughtUp() {
  return box.until(async () => {
    const served = JSON.parse(await ask('/api/projects')).projects;
    await delay(200);
    return served.length === projects && served.every((one) => one.entries === counts.get(one.name));
  }, 900_000);
}

/** The memory of a process and all below it, with shared pages counted once. Only Linux tells. */
function megabytesOf(pid) {
  try {
    const [, kilobytes] = /^Pss: +(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'));
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
    return children.reduce((total, child) => total + megabytesOf(child), kilobytes / 1024);
  } catch {
    return 0;
  }
}

async function measureLoad() {
  const end = Date.now() + seconds * 1000;
  const result = { times: [], errors: 0, pushes: 0, megabytes: 0 };
  const repeat = async (step) => {
    while (Date.now() < end) await step().catch(() => result.errors++);
  };
  const search = async () => {
    const started = performance.now();
    const { missing } = JSON.parse(await ask(`/api/search?q=${encodeURIComponent(words(2 + draw(5)))}`));
    result.times.push(performance.now() - started);
    if (missing.length > 0) result.errors++;
  };
  const change = async () => {
    const name = NAMES[result.pushes++ % projects];
    await Promise.all([delay(PUSH_EVERY_MS), push(name, 1).then(() => ask(`/webhook/${name}`, 'POST'))]);
  };
  const sample = async () => {
    result.megabytes = Math.max(result.megabytes, megabytesOf(server.pid));
    await delay(250);
  };
  await Promise.all([...Array(clients).fill(search), change, sample].map(repeat));
  return result;
}

async function secondsOf(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

const QUERIES = Array.from({ length: 20 }, () => `/api/search?q=${encodeURIComponent(words(4))}`);
const sampleAnswers = async () =>
  (await Promise.all(['/api/projects', '/api/lessons', ...QUERIES].map((route) => ask(route)))).join();

try {
  const node = median(
    Array.from({ length: 21 }, () => milliseconds(() => box.run(process.execPath, ['-e', '0']))),
  );
  const firstStart = await secondsOf(async () => {
    server = await start();
    await caughtUp();
  });
  const { times, errors, pushes, megabytes } = await measureLoad();
  const lag = await secondsOf(caughtUp);
  const lessons = await secondsOf(() => ask('/api/lessons'));

  // Each kill comes at another moment of a fetch.
  for (let i = 0; i < kills; i++) {
    await push(NAMES[i % projects], 1);
    await ask(`/webhook/${NAMES[i % projects]}`, 'POST');
    await delay(draw(1_000));
    await server.stop('SIGKILL');
    server = await start();
  }
  await caughtUp();
  const afterKills = await sampleAnswers();
  await server.stop();
  await box.settle();
  fs.rmSync(path.join(dir, 'mirrors'), { recursive: true });
  server = await start();
  await caughtUp();
  const isSame = afterKills === (await sampleAnswers());

  const slow = times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.95)];
  printMachine();
  printTable(
    `${projects} projects of ${entries} entries; ${clients} clients for ${seconds} s, during ${pushes} pushes`,
    ['What', 'Measured'],
    [
      ['Searches across all projects', times.length],
      ['Errors', String(errors)],
      ['`node -e 0`, ms', node],
      ['Median search, ms', median(times)],
      ['95th percentile, ms', slow],
      ['95th percentile, times `node -e 0`', slow / node],
      ['Peak memory with its workers, MB', megabytes],
      ['First start, s', firstStart],
      ['Catching up after the load, s', lag],
      ['Finding the shared lessons, s', lessons],
      [`After ${kills} kills, the same answers as from new mirrors`, isSame ? 'yes' : 'no'],
    ],
  );
  if (errors > 0 || !isSame) process.exitCode = 1;
} finally {
  agent.destroy();
  await server?.stop();
  await box.remove();
}
