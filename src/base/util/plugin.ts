import path from 'node:path';

/** Set by the build. Caches made by another build are not trusted. */
declare const HEED_BUILD: string;
declare const HEED_VERSION: string;

export const BUILD: string = HEED_BUILD;
export const VERSION: string = HEED_VERSION;

/** Every bundle lies directly in `dist/`. */
export function pluginDir(): string {
  return path.dirname(__dirname);
}

/** Runs another bundle, from its compiled form if there is one, and gives its exports. */
export function loadBundle<Exports>(name: string): Exports {
  return require(path.join(pluginDir(), 'hooks', 'load.cjs')).run(name);
}

/** The CLI's bundle. Running it with Node directly skips the launcher's check of the build. */
export function cliBundle(): string {
  return path.join(pluginDir(), 'dist', 'cli.cjs');
}

/** Starts a `heed` command that outlives this process. */
export function startDetached(cwd: string, args: string[]): void {
  process
    .getBuiltinModule('node:child_process')
    .spawn(process.execPath, [path.join(pluginDir(), 'bin', 'heed'), ...args], {
      cwd,
      detached: true,
      stdio: 'ignore',
      windowsHide: true,
    })
    .on('error', () => {})
    .unref();
}
