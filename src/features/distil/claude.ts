import { fork } from 'node:child_process';
import path from 'node:path';
import * as z from 'zod';
import type { DistillerConfig } from '../../base/config/schema';
import { stateHome } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { formatCount } from '../../base/util/text';
import type { ModelAnswer, ModelRequest } from './question';

type ClaudeDistiller = Extract<DistillerConfig, { command: string }>;

/** With one of these set, Claude Code bills that account and not the person's subscription. */
const PAYERS = [
  'ANTHROPIC_API_KEY',
  'ANTHROPIC_AUTH_TOKEN',
  'CLAUDE_CODE_USE_BEDROCK',
  'CLAUDE_CODE_USE_VERTEX',
  'CLAUDE_CODE_USE_FOUNDRY',
];
/** The session or git hook that started this process set these, and they are not passed on. */
const INHERITED =
  /^(?:CLAUDECODE|CLAUDE_CODE_SESSION_ID|CLAUDE_PID|CLAUDE_PROJECT_DIR|CLAUDE_PLUGIN_\w+|GIT_\w+)$/;
const MAX_OUTPUT_CHARS = 1 << 20;

const tokens = z.number().catch(0);
const resultSchema = z.object({
  type: z.literal('result'),
  is_error: z.boolean().catch(false),
  result: z.string().catch(''),
  structured_output: z.unknown().optional(),
  total_cost_usd: tokens,
  usage: z
    .object({
      input_tokens: tokens,
      output_tokens: tokens,
      cache_creation_input_tokens: tokens,
      cache_read_input_tokens: tokens,
    })
    .optional(),
});

/** Says why no call may be made, if the person has yet to choose which account pays. */
export function describeUnchosenPayer({ useApiKey }: ClaudeDistiller): string | undefined {
  const payer = useApiKey === undefined && PAYERS.find((name) => process.env[name]);
  return payer
    ? `${payer} is set, so that account would pay and not your subscription. In the "distil" setting, put "useApiKey": true to use it, or false to leave it out.`
    : undefined;
}

/** Makes one headless call, with no hooks, plugins, tools or saved session. */
export async function askClaude(
  claude: ClaudeDistiller,
  { instructions, schema, input }: ModelRequest,
): Promise<ModelAnswer> {
  const { stdout, stderr } = await runClaude(claude, escapeMentions(input), [
    ...['-p', '--safe-mode', '--no-session-persistence', '--tools', '', '--model', claude.model],
    ...['--system-prompt', instructions],
    ...['--output-format', 'json', '--json-schema', JSON.stringify(schema)],
  ]);
  const result = stdout.split('\n').flatMap(parseResults).at(-1) ?? parseResults(stdout).at(-1);
  if (!result)
    throw new HeedError(
      'service-failed',
      `${claude.command} gave no result: ${stdout.trim() || stderr.trim() || 'it printed nothing'}`,
    );
  const { usage } = result;
  return {
    value: restoreMentions(result.structured_output ?? result.result),
    error: result.is_error ? `${claude.command} failed: ${result.result || stderr}` : undefined,
    spend: {
      input: usage
        ? usage.input_tokens + usage.cache_creation_input_tokens + usage.cache_read_input_tokens
        : 0,
      output: usage?.output_tokens ?? 0,
      usd: result.total_cost_usd,
    },
  };
}

/**
 * Even with no tools, Claude Code adds to a prompt the whole of any file that it mentions as `@path`. The input
 * is JSON, in which the escape means the same.
 */
const escapeMentions = (input: string): string => input.replaceAll('@', '\\u0040');

/** A model that copies a quote exactly may copy the escape too. */
const restoreMentions = (value: unknown): unknown =>
  JSON.parse(JSON.stringify(value).replaceAll('\\\\u0040', '@'));

/** With its `verbose` setting on, Claude Code prints a list of every message. */
function parseResults(text: string): z.infer<typeof resultSchema>[] {
  try {
    return [JSON.parse(text)].flat().flatMap((message) => resultSchema.safeParse(message).data ?? []);
  } catch {
    return [];
  }
}

function runClaude(
  { command, useApiKey, timeoutSeconds }: ClaudeDistiller,
  input: string,
  args: string[],
): Promise<{ stdout: string; stderr: string }> {
  const isPassed = (name: string): boolean => !INHERITED.test(name) && (useApiKey || !PAYERS.includes(name));
  const guard = fork(path.join(__dirname, 'guard.cjs'), [command, ...args], {
    cwd: stateHome(),
    env: Object.fromEntries(Object.entries(process.env).filter(([name]) => isPassed(name))),
    execArgv: [],
    detached: true,
    stdio: 'pipe',
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    guard[name]?.setEncoding('utf8').on('data', (text: string) => {
      if (output[name].length < MAX_OUTPUT_CHARS) output[name] += text;
    });
  }
  guard.stdin?.on('error', () => {}).end(input);
  return new Promise((resolve, reject) => {
    let fault: string | undefined;
    const timer = setTimeout(() => {
      fault = `${command} gave no answer in ${formatCount(timeoutSeconds, 'second')}, and was stopped`;
      guard.kill();
      // A process that left the group could hold these open for ever.
      for (const stream of [guard.stdout, guard.stderr]) stream?.destroy();
    }, timeoutSeconds * 1000);
    guard.on('message', ({ error }: { error?: string }) => {
      if (error)
        fault = `${command} could not be started (${error}). Give its path as "command" in the "distil" setting`;
    });
    guard.on('error', reject).on('close', () => {
      clearTimeout(timer);
      if (fault) reject(new HeedError('service-failed', fault));
      else resolve(output);
    });
  });
}
