import { expect } from 'vitest';
import { TRIES } from './fixtures.mjs';
import { runClaude, textOf, tool } from './host.mjs';

export { tool };
export const heedTool = (name, input) => tool(`mcp__plugin_heed_heed__${name}`, input);
export const shell = (command) => tool('Bash', { command });

/** Runs the pinned client in a sandbox, with heed as its plugin and `turns` as the model. */
export async function claude(box, options) {
  const run = await runClaude({
    pluginDir: box.plugin,
    cwd: box.root,
    home: box.home,
    allowedTools: ['Bash'],
    ...options,
    env: { ...box.env, ...options.env },
  });
  expect(run.timedOut, run.stderr).toBe(false);
  expect(run.unusedTurns, run.stderr).toBe(0);
  return {
    ...run,
    /** Everything in the model's window at the end. */
    window: textOf(run.requests.at(-1).body.messages),
    notices: run.events.flatMap(
      ({ subtype, stdout }) =>
        (subtype === 'hook_response' && stdout && JSON.parse(stdout).systemMessage) || [],
    ),
  };
}

/** The turns of a model that fails the shop's test three times, then fixes it. */
export function struggleTurns(box) {
  const file_path = box.path('src/price.js');
  const tries = TRIES.flatMap(([old_string, new_string]) => [
    shell('node test.js'),
    tool('Edit', { file_path, old_string, new_string }),
  ]);
  return [tool('Read', { file_path }), ...tries, shell('node test.js')];
}
