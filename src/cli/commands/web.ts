import path from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { addJsonCommand, currentProject, type JsonFlag, openIndex, warn } from '../shared';

export function parsePort(value: string): number {
  if (/^\d+$/.test(value) && Number(value) <= 65_535) return Number(value);
  throw new InvalidArgumentError('Give a port from 1 to 65535, or 0 for any free one.');
}

export function addWebCommand(program: Command): void {
  addJsonCommand(
    program,
    'web',
    'browse entries, commits, sessions and drafts in a browser, on this machine only',
    'heed web --port 8080 --no-open',
  )
    .option('--port <n>', 'the port; 4333 otherwise, or a free one if that is taken', parsePort)
    .option('--no-open', 'only print the URL')
    .action(async ({ port, open, json }: JsonFlag & { port?: number; open: boolean }) => {
      const project = currentProject();
      // The viewer is a separate bundle, so that no other command pays for loading it.
      const web: typeof import('../../web/server') = require(path.join(__dirname, 'web.cjs'));
      // The first build of the index is slow. It is done here because the viewer would show no progress.
      openIndex(project).close();
      const viewer = await web.serveViewer(project, port, warn);
      // The JSON takes one line, because a program that reads it cannot wait for the output to end.
      console.log(json ? JSON.stringify(viewer) : viewer.url);
      if (process.stderr.isTTY) console.error(`Showing ${project.root}. Ctrl-C stops it.`);
      if (open) web.openBrowser(viewer.url, warn);
      // A signal handler runs between requests, so no write is cut short and no lock is left behind.
      for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => process.exit(0));
    });
}
