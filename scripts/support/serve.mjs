// Starts `heed serve` in a sandbox, on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Resolves once it serves. `stop` sends a signal, and resolves to the exit code. */
export async function startServer(box, dir, { env, nodeArgs = [], keepsLog = true } = {}) {
  const args = [...nodeArgs, box.bin, 'serve', '--dir', dir, '--port', '0', '--json'];
  const stdio = ['ignore', 'pipe', keepsLog ? 'pipe' : 'ignore'];
  const child = spawn(process.execPath, args, { cwd: box.home, env: { ...box.env, ...env }, stdio });
  const exit = once(child, 'close').then(([code]) => code);
  const server = { pid: child.pid, log: '' };
  child.stderr?.on('data', (text) => {
    server.log += text;
  });
  const [line] = await Promise.race([
    once(child.stdout, 'data'),
    exit.then((code) => Promise.reject(new Error(`heed serve exited with ${code}: ${server.log}`))),
  ]);
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return exit;
  };
  return Object.assign(server, JSON.parse(line), { stop });
}
