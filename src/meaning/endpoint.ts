import * as z from 'zod';
import type { Endpoint } from '../config/settings';
import { redact } from '../redact/redact';
import { HeedError, messageOf } from '../state/errors';
import type { Encoder } from './encoder';

const answerSchema = z.object({
  data: z.array(z.object({ index: z.int().optional(), embedding: z.array(z.number()).min(1) })),
});

/** A search waits for one text; an index can wait longer for many. */
const timeoutFor = (texts: string[]): number => (texts.length > 1 ? 120_000 : 10_000);

/** An OpenAI-compatible `/embeddings` service, such as Ollama's. Text is redacted before it is sent. */
export function endpointEncoder({ url, model, keyVariable }: Endpoint): Encoder {
  const target = new URL(url);
  target.pathname = `${target.pathname.replace(/(?:\/embeddings)?\/*$/, '') || '/v1'}/embeddings`;
  const key = keyVariable && process.env[keyVariable];

  async function request(texts: string[]): Promise<Float32Array[]> {
    if (keyVariable && !key) throw new Error(`${keyVariable}, which should hold its key, is not set`);
    const response = await fetch(target, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
      body: JSON.stringify({ model, input: texts.map(redact) }),
      redirect: 'error',
      signal: AbortSignal.timeout(timeoutFor(texts)),
    });
    if (!response.ok) throw new Error(`HTTP ${response.status} ${(await response.text()).slice(0, 200)}`);
    const { data } = answerSchema.safeParse(await response.json()).data ?? {};
    if (data?.length !== texts.length) throw new Error('its answer was not one embedding for each text');
    return data
      .sort((a, b) => (a.index ?? 0) - (b.index ?? 0))
      .map(({ embedding }) => Float32Array.from(embedding));
  }

  return {
    vocabulary: [],
    encode: (texts) =>
      request(texts).catch((error: Error) => {
        throw new HeedError(
          redact(`${target.origin}${target.pathname} failed: ${messageOf(error.cause ?? error)}`),
        );
      }),
  };
}
