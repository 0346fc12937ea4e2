import { execFile } from 'node:child_process';
import type { Project } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { cliBundle } from '../../base/util/plugin';
import { choosePlaces } from './places';
import type { PlacedHit, PlacedOptions, SearchResult } from './search';

/** Runs `heed search` as a child, so that a server stays small and can answer while an index is built. */
export function searchInChild(
  { root }: Project,
  text: string,
  options: PlacedOptions,
  session = '',
): Promise<SearchResult<PlacedHit>> {
  choosePlaces(options.in, options);
  const flags = Object.entries(options).flatMap(([name, value]) =>
    value === true ? `--${name}` : value ? `--${name}=${value}` : [],
  );
  const args = [cliBundle(), 'search', '--json', ...flags, '--', text.replaceAll('\0', ' ')];
  const env = { ...process.env, NO_COLOR: '1', CLAUDE_CODE_SESSION_ID: session };
  return new Promise((resolve, reject) => {
    execFile(
      process.execPath,
      args,
      { cwd: root, env, maxBuffer: 1 << 28, windowsHide: true },
      (error, stdout, stderr) => {
        if (stdout.trim().endsWith('}')) return resolve(JSON.parse(stdout));
        // Progress and warnings come before the error.
        const cause = stderr
          .split(/^heed: /m)
          .at(-1)
          ?.trim();
        reject(new HeedError('invalid-input', cause || (error?.message ?? 'The search gave no answer.')));
      },
    );
  });
}
