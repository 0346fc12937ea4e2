import * as z from 'zod';
import { postTo } from '../config/endpoint';
import type { Endpoint } from '../config/settings';
import { redactIn } from '../redact/project';
import { redact } from '../redact/redact';
import { HeedError, messageOf } from '../state/errors';
import type { Project } from '../state/project';
import { clip } from '../state/text';
import type { Encoder } from './encoder';

const answerSchema = z.object({
  data: z.array(z.object({ index: z.int().optional(), embedding: z.array(z.number()).min(1) })),
});

/** A search waits for one text; an index can wait longer for many. */
const timeoutFor = (texts: string[]): number => (texts.length > 1 ? 120_000 : 10_000);

/** An OpenAI-compatible `/embeddings` service, such as Ollama's. Text is redacted before it is sent. */
export function endpointEncoder(project: Project, endpoint: Endpoint): Encoder {
  async function request(texts: string[]): Promise<Float32Array[]> {
    const input = texts.map((text) => redactIn(project, text));
    const { data } =
      answerSchema.safeParse(await postTo(endpoint, 'embeddings', { input }, timeoutFor(texts))).data ?? {};
    if (data?.length !== texts.length)
      throw new Error(`${endpoint.url} did not give one embedding for each text`);
    return data
      .sort((a, b) => (a.index ?? 0) - (b.index ?? 0))
      .map(({ embedding }) => Float32Array.from(embedding));
  }

  return {
    vocabulary: [],
    encode: (texts) =>
      request(texts).catch((error: unknown) => {
        throw new HeedError(clip(redact(messageOf(error)), 300));
      }),
  };
}
