import { spawn } from 'node:child_process';

/** Asks the system to open a URL. A machine without a browser is no failure, since the URL is printed too. */
export function openBrowser(url: string, warn: (warning: string) => void): void {
  const openers: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer.exe' };
  const command = openers[process.platform] ?? 'xdg-open';
  const failed = (): void => warn('No browser could be started. Open the URL yourself.');
  // The opener gets its own process group, or Ctrl-C would close the person's browser too.
  spawn(command, [url], { detached: true, stdio: 'ignore' })
    .on('error', failed)
    // Explorer exits with 1 also when all went well.
    .on('exit', (status) => status && process.platform !== 'win32' && failed())
    .unref();
}
