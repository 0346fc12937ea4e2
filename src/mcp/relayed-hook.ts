import fs from 'node:fs';
import path from 'node:path';
import { compileFunction } from 'node:vm';
import { attempt, readText } from '../base/util/files';
import { BUILD } from '../base/util/plugin';
import { type RelayedRun, requireOwnProcess, shared } from '../base/util/relayed';

type Variables = Record<string, string | undefined>;

const HOOKS = ['prompt', 'pre-tool-use', 'post-tool-use'];
/** For each hook that has run here, what runs it again. */
const loaded = new Map<string, () => void>();
const open = new Set<number>();
const files = trackOpenFiles();
let seldom: unknown;

interface RelayedRequest {
  id: string;
  input: string;
  env: Variables;
}

/** Runs a hook's own bundle, and gives `reply` what it would print. There is no reply if the hook needs its own process. */
export function runRelayedHook(
  hook: string,
  { id, input, env }: RelayedRequest,
  reply: (text: string) => void,
): void {
  // The plugin may have been updated or rebuilt since this server started.
  if (!HOOKS.includes(hook) || readText(path.join(__dirname, 'stamp')) !== BUILD) return;
  let hasReplied = false;
  const print = (text: string): void => {
    if (!hasReplied && !run.isDeclined) reply(text);
    hasReplied = true;
  };
  const run: RelayedRun = { id, input, print, isDeclined: false };
  const before = setVariables(env);
  shared.heedRelayedRun = run;
  const hasRun = attempt(loaded.get(hook) ?? (() => evaluate(path.join(__dirname, `${hook}.cjs`))));
  if (hasRun) print('');
  if (run.repeat) loaded.set(hook, run.repeat);
  shared.heedRelayedRun = undefined;
  setVariables(before);
  for (const fd of open) attempt(() => files.closeSync(fd));
}

function evaluate(file: string): unknown {
  const bundle = compileFunction(fs.readFileSync(file, 'utf8'), ['require', '__dirname', 'module'], {
    filename: file,
  });
  const load = (name: string): unknown => {
    if (!path.isAbsolute(name)) return name === 'node:fs' ? files : require(name);
    // Indexing and capture would keep the server from answering anyone else.
    if (path.basename(name) !== 'seldom.cjs') return requireOwnProcess();
    seldom ??= evaluate(name);
    return seldom;
  };
  const module = { exports: {} };
  bundle(load, __dirname, module);
  return module.exports;
}

/** A hook leaves its files for its exit to close. */
function trackOpenFiles(): typeof fs {
  const openSync: typeof fs.openSync = (...given) => {
    const fd = fs.openSync(...given);
    open.add(fd);
    return fd;
  };
  const closeSync = (fd: number): void => {
    open.delete(fd);
    fs.closeSync(fd);
  };
  return Object.assign(Object.create(fs), { openSync, closeSync });
}

/** Returns the values that they had. */
function setVariables(values: Variables): Variables {
  const before: Variables = {};
  for (const [name, value] of Object.entries(values)) {
    before[name] = process.env[name];
    if (value) process.env[name] = value;
    else delete process.env[name];
  }
  return before;
}
