// Drives the real Claude Code client against a scripted, loopback mock of the Messages API.
// No dependencies, no real key, no model: you script what the "model" says and get back what it saw.
//
//   const run = await runClaude({
//     pluginDir, cwd, prompt: 'fix it', allowedTools: ['Bash'],
//     turns: [tool('Read', { file_path }), tool('Edit', { file_path, old_string, new_string }), 'done'],
//   });
//   run.requests[2].fresh   // text that was new to the model after the Edit (tool result + hook context)
//
// Everything the client starts (hooks, MCP servers, Bash commands) inherits the scrubbed environment
// and, where Linux allows it, a network namespace that holds nothing but the mock.

import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const CLAUDE_VERSION = '2.1.358';

const SELF = fileURLToPath(import.meta.url);
const RELAY_FLAG = '--relay-inside-namespace';

/** Path of the pinned client, installed into a cache under os.tmpdir() on first use. */
export function ensureClaude({ version = CLAUDE_VERSION, cacheDir = os.tmpdir() } = {}) {
  const dir = path.join(cacheDir, `claude-code-${version}`);
  if (findBinary(dir)) return findBinary(dir);

  // Install beside the cache and rename, so concurrent callers never see half an install.
  const staging = fs.mkdtempSync(`${dir}.tmp-`);
  try {
    fs.writeFileSync(path.join(staging, 'package.json'), '{"private":true}\n');
    const args = [
      'install',
      '--ignore-scripts',
      '--no-audit',
      '--no-fund',
      `@anthropic-ai/claude-code@${version}`,
    ];
    const npm = spawnSync('npm', args, { cwd: staging, encoding: 'utf8' });
    if (!findBinary(staging))
      throw new Error(`could not install Claude Code ${version}: ${npm.error ?? npm.stderr}`);
    try {
      fs.renameSync(staging, dir);
    } catch (error) {
      if (!findBinary(dir)) throw error;
    }
    return findBinary(dir);
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}

/** The native binary ships in a per-platform optional dependency, so no install script is needed. */
function findBinary(dir) {
  const base = path.join(
    dir,
    'node_modules',
    '@anthropic-ai',
    `claude-code-${process.platform}-${process.arch}`,
  );
  return [base, `${base}-musl`].map((pkg) => path.join(pkg, 'claude')).find((file) => fs.existsSync(file));
}

/** A tool_use block for `turns`. */
export const tool = (name, input = {}) => ({ type: 'tool_use', name, input });

/** All text in a message, a block or a list of either, tool results included. */
export function textOf(value) {
  if (value == null) return '';
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map(textOf).filter(Boolean).join('\n');
  return value.text ?? textOf(value.content);
}

/**
 * Starts the mock. A turn is a string, a block, an array of those (one assistant message), or a
 * function of the request returning any of them. A script that has run out answers "done".
 * A turn of one block may have `inputTokens`, to make the client compact.
 * Requests are classed as `main`, `subagent` or `side` (compaction, titles and the like).
 */
export async function startMock({ turns = [], subagentTurns = [], sideReply = 'ok', socketPath } = {}) {
  const scripts = { main: [...turns], subagent: [...subagentTurns] };
  const requests = [];
  const errors = [];
  const runId = Math.random().toString(36).slice(2, 8); // ids must stay unique across --resume
  let serial = 0;
  const nextId = (prefix) => `${prefix}_${runId}${String(++serial).padStart(4, '0')}`;

  async function answer(req, res) {
    const chunks = [];
    for await (const chunk of req) chunks.push(chunk);
    const receivedAt = performance.now();
    const route = req.url.split('?')[0];
    if (route === '/v1/messages/count_tokens') return sendJson(res, 200, { input_tokens: 100 });
    if (route !== '/v1/messages') return sendJson(res, 404, apiError('not_found_error', route));

    const body = JSON.parse(Buffer.concat(chunks).toString());
    const fresh = textOf(body.messages.slice(body.messages.findLastIndex((m) => m.role === 'assistant') + 1));
    const request = {
      kind: classify(req.headers, body, fresh),
      body,
      headers: req.headers,
      fresh,
      receivedAt,
    };
    requests.push(request);

    let turn = request.kind === 'side' ? sideReply : (scripts[request.kind].shift() ?? 'done');
    if (typeof turn === 'function') turn = await turn(request);
    const content = [turn].flat().map((given) => {
      if (typeof given === 'string') return { type: 'text', text: given };
      const { inputTokens: _, ...block } = given;
      return block.type === 'tool_use' ? { id: nextId('toolu'), ...block } : block;
    });
    const message = {
      id: nextId('msg'),
      type: 'message',
      role: 'assistant',
      model: body.model,
      content,
      stop_reason: content.some((block) => block.type === 'tool_use') ? 'tool_use' : 'end_turn',
      stop_sequence: null,
      usage: {
        input_tokens: turn.inputTokens ?? 100,
        output_tokens: 20,
        cache_creation_input_tokens: 0,
        cache_read_input_tokens: 0,
      },
    };
    res.setHeader('request-id', nextId('req'));
    if (body.stream) sendStream(res, message);
    else sendJson(res, 200, message);
    request.answeredAt = performance.now();
  }

  const server = http.createServer((req, res) =>
    answer(req, res).catch((error) => {
      errors.push(error);
      sendJson(res, 400, apiError('invalid_request_error', String(error))); // 400: the client does not retry
    }),
  );
  await new Promise((resolve, reject) =>
    server
      .once('error', reject)
      .listen(socketPath ? { path: socketPath } : { host: '127.0.0.1', port: 0 }, resolve),
  );
  return {
    url: socketPath ? undefined : `http://127.0.0.1:${server.address().port}`,
    requests,
    errors,
    unusedTurns: () => scripts.main.length,
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
}

function classify(headers, body, fresh) {
  if (!body.stream || (/<summary>/.test(fresh) && /summary of (the|this) conversation/i.test(fresh)))
    return 'side';
  if (headers['x-claude-code-agent-id']) return 'subagent';
  return body.tools?.length ? 'main' : 'side';
}

const apiError = (type, message) => ({ type: 'error', error: { type, message } });

function sendJson(res, status, value) {
  res.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));
}

function sendStream(res, message) {
  const events = [
    {
      type: 'message_start',
      message: { ...message, content: [], stop_reason: null, usage: { ...message.usage, output_tokens: 1 } },
    },
  ];
  message.content.forEach((block, index) => {
    const [empty, delta] =
      block.type === 'tool_use'
        ? [
            { ...block, input: {} },
            { type: 'input_json_delta', partial_json: JSON.stringify(block.input) },
          ]
        : [
            { type: 'text', text: '' },
            { type: 'text_delta', text: block.text },
          ];
    events.push(
      { type: 'content_block_start', index, content_block: empty },
      { type: 'content_block_delta', index, delta },
      { type: 'content_block_stop', index },
    );
  });
  events.push(
    {
      type: 'message_delta',
      delta: { stop_reason: message.stop_reason, stop_sequence: null },
      usage: message.usage,
    },
    { type: 'message_stop' },
  );
  res.writeHead(200, { 'content-type': 'text/event-stream' });
  res.end(events.map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`).join(''));
}

let unshareFlags;

/** Flags with which `unshare` gives a loopback-only network here, or null. */
function namespaceFlags() {
  if (unshareFlags === undefined) {
    const works = (flags) => spawnSync('unshare', [flags, 'ip', 'link', 'set', 'lo', 'up']).status === 0;
    unshareFlags = ['-n', '-rn'].find(works) ?? null;
  }
  return unshareFlags;
}

/** The command line that runs a client where only the mock can be reached, if this machine allows that. */
export function isolated(socketPath, ...command) {
  const flags = namespaceFlags();
  return flags && ['unshare', flags, process.execPath, SELF, RELAY_FLAG, socketPath, ...command];
}

/** Runs inside the namespace: forwards a loopback port to the mock's Unix socket and starts the client. */
function relay([socketPath, command, ...args]) {
  if (spawnSync('ip', ['link', 'set', 'lo', 'up']).status !== 0)
    throw new Error('could not bring up loopback');
  const server = net.createServer({ noDelay: true }, (client) => {
    const upstream = net.connect(socketPath);
    client.on('error', () => upstream.destroy()).pipe(upstream);
    upstream.on('error', () => client.destroy()).pipe(client);
  });
  server.listen(Number(process.env.RELAY_PORT ?? 0), '127.0.0.1', () => {
    const env = { ...process.env, ANTHROPIC_BASE_URL: `http://127.0.0.1:${server.address().port}` };
    spawn(command, args, { env, stdio: 'inherit' }).on('exit', (code) => process.exit(code ?? 1));
  });
}

/**
 * Runs the client with any arguments (`plugin validate`, `plugin install`, ...) against the mock.
 * `home` holds the client's state: pass the same one again to resume or to use an installed plugin.
 * The caller removes it. `isolate`: true demands a network namespace, 'auto' uses one if it can.
 */
export async function runCli(args, options = {}) {
  const { claudeBin = ensureClaude(), env = {}, isolate = 'auto', timeoutMs = 120_000, drive } = options;
  const home = options.home ?? fs.mkdtempSync(path.join(os.tmpdir(), 'claude-home-'));
  const configDir = path.join(home, '.claude');
  fs.mkdirSync(configDir, { recursive: true });

  const flags = isolate ? namespaceFlags() : null;
  if (isolate === true && !flags) throw new Error('no network namespace available (needs unshare and ip)');
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'claude-run-'));
  const socketPath = flags ? path.join(scratch, 'api.sock') : undefined;
  const mock = await startMock({ ...options, socketPath });
  const [command, ...argv] = flags ? isolated(socketPath, claudeBin, ...args) : [claudeBin, ...args];

  const child = spawn(command, argv, {
    cwd: options.cwd ?? home,
    detached: true, // its own process group, so that a timeout ends this run and nothing else
    env: {
      // First on PATH, so that a plugin which starts `claude` gets this copy and no other.
      PATH: `${path.dirname(claudeBin)}${path.delimiter}${process.env.PATH}`,
      ...env,
      HOME: home,
      CLAUDE_CONFIG_DIR: configDir,
      ANTHROPIC_API_KEY: 'dummy-key-for-the-mock',
      ANTHROPIC_BASE_URL: mock.url, // inside a namespace the relay sets it
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      DISABLE_AUTOUPDATER: '1',
      DISABLE_TELEMETRY: '1',
      DISABLE_ERROR_REPORTING: '1',
    },
  });
  const output = { stdout: '', stderr: '', timedOut: false };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {}); // the client may exit without reading
  const timer = setTimeout(() => {
    output.timedOut = true;
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {} // already gone
    child.stdout.destroy();
    child.stderr.destroy();
  }, timeoutMs);

  try {
    if (drive) drive(child);
    else child.stdin.end(options.stdin);
    const code = await new Promise((resolve, reject) => child.on('error', reject).on('close', resolve));
    if (mock.errors.length) throw mock.errors[0];
    const only = (kind) => mock.requests.filter((request) => request.kind === kind);
    return {
      ...output,
      code,
      home,
      configDir,
      isolated: Boolean(flags),
      requests: only('main'),
      subagentRequests: only('subagent'),
      sideRequests: only('side'),
      unusedTurns: mock.unusedTurns(),
    };
  } finally {
    clearTimeout(timer);
    await mock.close();
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

/**
 * Runs one headless session. `prompt` is a string or a list of prompts sent one after another
 * ('/compact' and '/clear' work); a function in the list is awaited between its neighbours.
 * Adds to runCli's result: `events` (the stream-json output, hook events included), `init`,
 * `result`, `sessionId` and `transcriptPath`.
 */
export async function runClaude(options) {
  const {
    pluginDir,
    prompt = 'go',
    allowedTools = [],
    permissionMode = 'acceptEdits',
    extraArgs = [],
  } = options;
  const args = [
    '-p',
    ...[
      '--input-format',
      'stream-json',
      '--output-format',
      'stream-json',
      '--verbose',
      '--include-hook-events',
    ],
    ...['--permission-mode', permissionMode],
    ...[pluginDir ?? []].flat().flatMap((dir) => ['--plugin-dir', path.resolve(dir)]),
    ...(allowedTools.length ? ['--allowedTools', allowedTools.join(',')] : []),
    ...extraArgs,
  ];

  const pending = [prompt].flat();
  const events = [];
  let stepError;
  function drive(child) {
    async function sendNext() {
      try {
        while (typeof pending[0] === 'function') await pending.shift()();
      } catch (error) {
        stepError = error;
        pending.length = 0;
      }
      if (!pending.length) return child.stdin.end();
      child.stdin.write(
        `${JSON.stringify({ type: 'user', message: { role: 'user', content: pending.shift() } })}\n`,
      );
    }
    let partial = '';
    child.stdout.on('data', (text) => {
      const lines = (partial + text).split('\n');
      partial = lines.pop();
      for (const line of lines.filter((candidate) => candidate.startsWith('{'))) {
        events.push(JSON.parse(line));
        if (events.at(-1).type === 'result') sendNext();
      }
    });
    sendNext();
  }

  const run = await runCli(args, { ...options, drive });
  if (stepError) throw stepError;
  const result = events.findLast((event) => event.type === 'result');
  const init = events.find((event) => event.subtype === 'init');
  const sessionId = (result ?? init)?.session_id;
  return {
    ...run,
    events,
    init,
    result,
    sessionId,
    transcriptPath: findTranscript(run.configDir, sessionId),
  };
}

function findTranscript(configDir, sessionId) {
  const projects = path.join(configDir, 'projects');
  if (!sessionId || !fs.existsSync(projects)) return undefined;
  const candidates = fs.readdirSync(projects).map((slug) => path.join(projects, slug, `${sessionId}.jsonl`));
  return candidates.find((file) => fs.existsSync(file));
}

if (process.argv[1] === SELF && process.argv[2] === RELAY_FLAG) relay(process.argv.slice(3));
