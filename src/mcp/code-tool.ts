import { execFile } from 'node:child_process';
import path from 'node:path';
import * as z from 'zod';
import type { Api } from '../api/api';
import { HeedError } from '../base/util/errors';
import { pathInside, realPath } from '../base/util/files';
import { cliBundle } from '../base/util/plugin';
import { ACTIONS, type Action } from '../features/code/answers';

/** The host would put a longer answer in a file. */
export const MAX_ANSWER_CHARS = 40_000;

const codeSchema = z.object({
  action: z.enum(ACTIONS),
  target: z
    .string()
    .max(2_000)
    .optional()
    .describe('path::Class.method, a name or a path; words for find; a git ref or range for changes'),
  to: z.string().max(2_000).optional().describe('The symbol to reach, for path'),
  limit: z.int().min(1).optional().describe('Results; tokens for map'),
  coverage: z.string().max(2_000).optional().describe('lcov or Cobertura file, for impact'),
});

const LIMIT_FLAG: Partial<Record<Action, string>> = { show: '', path: '', guide: '', map: '--budget' };

export const codeTool = {
  description:
    'Find and read code by symbol, in fewer tokens than whole files: outline a file, then show one symbol. impact: what depends on it, and is untested. path: how it reaches another. changes: the symbols changed since a commit. map: the central symbols. guide: which docs are stale.',
  input: codeSchema,
  run: runCodeCommand,
};

/** Runs `heed code` as a child, so that the server stays small and can answer while the index is built. */
function runCodeCommand(
  { action, target, to, limit, coverage }: z.infer<typeof codeSchema>,
  api: Api,
): Promise<string> {
  const { root } = api.project;
  // This tool runs without a permission prompt.
  if (coverage && !pathInside(root, realPath(path.resolve(root, coverage))))
    throw new HeedError(
      'invalid-input',
      `${coverage} is outside the repository. Copy it in, or run \`heed code impact\` with --coverage.`,
    );
  if (!target && ['find', 'show', 'callers', 'callees', 'impact', 'path'].includes(action))
    throw new HeedError('invalid-input', `${action} needs a target: ${codeSchema.shape.target.description}.`);
  if (action === 'path' && !to)
    throw new HeedError('invalid-input', 'path needs `to`: the symbol or file that the target should reach.');
  const flag = LIMIT_FLAG[action] ?? '--limit';
  const args = [
    ...(limit && flag ? [`${flag}=${limit}`] : []),
    ...(coverage && action === 'impact' ? [`--coverage=${coverage}`] : []),
    // Files of settings and keys must go through the host's own Read tool, which checks permissions.
    ...(action === 'show' ? ['--only-source'] : []),
    ...(target ? ['--', target] : []),
    ...(to && action === 'path' ? [to] : []),
  ];
  const options = {
    cwd: root,
    env: { ...process.env, NO_COLOR: '1' },
    maxBuffer: 1 << 28,
    windowsHide: true,
  };
  return new Promise((resolve, reject) => {
    execFile(process.execPath, [cliBundle(), 'code', action, ...args], options, (error, stdout, stderr) => {
      const notices = stderr
        .replace(/^Indexing .*\n/gm, '')
        .replace(/^heed: /gm, '')
        .trim();
      if (error) return reject(new HeedError('invalid-input', notices || error.message));
      const cut =
        stdout.length > MAX_ANSWER_CHARS ? '\n[Cut here. Ask for less: one member, or a lower limit.]' : '';
      resolve([stdout.slice(0, MAX_ANSWER_CHARS).trimEnd() + cut, notices].filter(Boolean).join('\n\n'));
    });
  });
}
