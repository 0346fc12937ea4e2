import * as z from 'zod';
import { postToService, ServiceError } from '../../base/config/endpoint';
import type { DistillerConfig } from '../../base/config/schema';
import { HeedError } from '../../base/util/errors';
import { unwrapFence } from '../../base/util/fences';
import { askClaude, describeUnchosenPayer } from './claude';
import type { ModelAnswer, ModelRequest } from './question';

const completionSchema = z.object({
  choices: z.array(z.object({ message: z.object({ content: z.string().catch('') }) })).min(1),
  usage: z.object({ prompt_tokens: z.number(), completion_tokens: z.number() }).optional().catch(undefined),
});

/** Says what would prevent any call, without making one. */
export function findObstacle(distiller: DistillerConfig): string | undefined {
  if ('command' in distiller) return describeUnchosenPayer(distiller);
  const { keyVariable } = distiller;
  return keyVariable && !process.env[keyVariable]
    ? `${keyVariable}, which should hold the key, is not set.`
    : undefined;
}

export function askModel(distiller: DistillerConfig, request: ModelRequest): Promise<ModelAnswer> {
  return 'command' in distiller ? askClaude(distiller, request) : askEndpoint(distiller, request);
}

async function askEndpoint(
  endpoint: Exclude<DistillerConfig, { command: string }>,
  { instructions, schema, listKey, input }: ModelRequest,
): Promise<ModelAnswer> {
  // The strictest comes first. The instructions describe the answer too, so no format is needed.
  const formats = [
    { type: 'json_schema', json_schema: { name: listKey, schema } },
    { type: 'json_object' },
    undefined,
  ];
  const timeoutMs = endpoint.timeoutSeconds * 1000;
  const messages = [
    { role: 'system', content: instructions },
    { role: 'user', content: input },
  ];
  const post = ([format, ...looser]: typeof formats): Promise<unknown> =>
    postToService(endpoint, 'chat/completions', { messages, response_format: format }, timeoutMs).catch(
      (error: unknown) => (format && refusesFormat(error) ? post(looser) : Promise.reject(error)),
    );
  const { data } = completionSchema.safeParse(await post(formats));
  if (!data) throw new HeedError('service-failed', `${endpoint.url} did not answer with a chat completion`);
  const read = data.usage?.prompt_tokens;
  return {
    value: data.choices[0]?.message.content,
    error: wasTruncated(instructions.length + input.length, read)
      ? `the model read only ${read} tokens, so its context is too short for this work. Give it 16,384 or more: for Ollama, start it with OLLAMA_CONTEXT_LENGTH=16384.`
      : undefined,
    spend: { input: read, output: data.usage?.completion_tokens },
  };
}

function refusesFormat(error: unknown): boolean {
  const aboutFormat = /response.?format|json.?(?:schema|object|mode)|structured.output/i;
  return error instanceof ServiceError && aboutFormat.test(error.message);
}

/**
 * Whether the service silently dropped part of the prompt, as Ollama does. Its token count is then at the
 * size of its context, a power of two, or far too low for the text, at about four characters a token.
 */
function wasTruncated(chars: number, tokens = 0): boolean {
  // No context is this short, so the service counts in some other way.
  if (tokens < 1_000) return false;
  const isAtEdge = Math.abs(tokens - 2 ** Math.round(Math.log2(tokens))) <= 2 && tokens > 2_000;
  return chars / tokens > 6 || (isAtEdge && tokens < 16_000);
}

/** Small models put their JSON in a fence, or think aloud before it. */
export function parseAnswerList({ value, error }: ModelAnswer, listKey: string): unknown[] {
  if (error) throw new HeedError('service-failed', error);
  const list = Object(typeof value === 'string' ? parseAnswerJson(value) : value)[listKey];
  if (Array.isArray(list)) return list;
  const said = typeof value === 'string' ? value : JSON.stringify(value);
  throw new HeedError('service-failed', `the model did not answer with ${listKey}, but: ${said}`);
}

function parseAnswerJson(text: string): unknown {
  try {
    return JSON.parse(unwrapFence(text.replace(/^\s*<think>[\s\S]*?<\/think>/, '')));
  } catch {
    return undefined;
  }
}
