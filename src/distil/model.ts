import * as z from 'zod';
import { postTo } from '../config/endpoint';
import type { Distiller } from '../config/schema';
import type { Endpoint } from '../config/settings';
import { HeedError } from '../state/errors';
import { askClaude, unsettledPayer } from './claude';
import { ANSWER_SCHEMA, INSTRUCTIONS } from './question';
import type { Spend } from './usage';

export interface Answer {
  /** An object, or the model's text. */
  value: unknown;
  /** The call ended, perhaps at a cost, but not well. */
  error?: string;
  spend: Partial<Spend>;
}

const completionSchema = z.object({
  choices: z.array(z.object({ message: z.object({ content: z.string().catch('') }) })).min(1),
  usage: z.object({ prompt_tokens: z.number(), completion_tokens: z.number() }).optional().catch(undefined),
});

/** What stands in the way of any call, and costs nothing to find out. */
export function obstacleTo(distiller: Distiller): string | undefined {
  if ('command' in distiller) return unsettledPayer(distiller);
  const { keyVariable } = distiller;
  return keyVariable && !process.env[keyVariable]
    ? `${keyVariable}, which should hold the key, is not set.`
    : undefined;
}

export function askModel(distiller: Distiller, input: string): Promise<Answer> {
  return 'command' in distiller
    ? askClaude(distiller, input)
    : askEndpoint(distiller, input, distiller.timeoutSeconds);
}

async function askEndpoint(endpoint: Endpoint, input: string, timeoutSeconds: number): Promise<Answer> {
  const request = {
    messages: [
      { role: 'system', content: INSTRUCTIONS },
      { role: 'user', content: input },
    ],
    response_format: { type: 'json_schema', json_schema: { name: 'entries', schema: ANSWER_SCHEMA } },
  };
  const { data } = completionSchema.safeParse(
    await postTo(endpoint, 'chat/completions', request, timeoutSeconds * 1000),
  );
  if (!data) throw new HeedError(`${endpoint.url} did not answer with a chat completion`);
  return {
    value: data.choices[0]?.message.content,
    spend: { input: data.usage?.prompt_tokens, output: data.usage?.completion_tokens },
  };
}

/** The proposed entries. Small models put their JSON in a fence, or think aloud before it. */
export function entriesIn({ value, error }: Answer): unknown[] {
  if (error) throw new HeedError(error);
  const { data } = z
    .object({ entries: z.array(z.unknown()) })
    .safeParse(typeof value === 'string' ? jsonIn(value) : value);
  if (data) return data.entries;
  throw new HeedError(
    `the model did not answer with entries, but: ${typeof value === 'string' ? value : JSON.stringify(value)}`,
  );
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\s*<think>[\s\S]*?<\/think>/, '').replace(/^\s*```\w*|```\s*$/g, ''));
  } catch {
    return undefined;
  }
}
