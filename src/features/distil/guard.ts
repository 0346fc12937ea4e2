import { spawn } from 'node:child_process';

/*
 * A small executable that leads a process group and runs a command in it. It kills the whole group when its
 * parent disconnects or dies, even by SIGKILL.
 */

const [command = '', ...args] = process.argv.slice(2);
const child = spawn(command, args, { stdio: 'inherit', windowsHide: true });

function end(): void {
  if (process.platform !== 'win32') process.kill(-process.pid, 'SIGKILL');
  child.kill('SIGKILL');
  process.exit();
}

process.on('disconnect', end).on('SIGTERM', end);
child.on('error', (error) => process.send?.({ error: error.message }, end));
child.on('exit', () => process.send?.({}, end));
if (!process.connected) end();
