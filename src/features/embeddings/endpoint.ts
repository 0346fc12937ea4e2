import { setTimeout as delay } from 'node:timers/promises';
import * as z from 'zod';
import { postToService, ServiceError } from '../../base/config/endpoint';
import type { Endpoint } from '../../base/config/settings';
import type { Project } from '../../base/project/project';
import { redactForProject } from '../../base/redact/project';
import { redact } from '../../base/redact/redact';
import { errorMessage, HeedError } from '../../base/util/errors';
import { clip } from '../../base/util/text';
import type { Encoder } from './encoder';

const answerSchema = z.object({
  data: z.array(z.object({ index: z.int().optional(), embedding: z.array(z.number()).min(1) })),
});

/** A search waits briefly and tries once. Indexing can wait longer. */
const TIMEOUT_MS = { query: 10_000, index: 120_000 };
const MAX_RETRIES = 5;
/** A service that asks for a longer pause is left for the next run. */
const MAX_PAUSE_MS = 65_000;
const BUSY = [429, 503];
/** Services differ in how they refuse a batch that is too large. */
const TOO_MANY = [400, 413, 422];

/** An OpenAI-compatible `/embeddings` service, such as Ollama's. Text is redacted before it is sent. */
export function createEndpointEncoder(project: Project, endpoint: Endpoint): Encoder {
  let batchSize = Number.POSITIVE_INFINITY;

  async function request(texts: string[], timeoutMs: number): Promise<Float32Array[]> {
    const input = texts.map((text) => redactForProject(project, text));
    const { data } =
      answerSchema.safeParse(await postToService(endpoint, 'embeddings', { input }, timeoutMs)).data ?? {};
    if (data?.length !== texts.length)
      throw new Error(`${endpoint.url} did not give one embedding for each text`);
    return data
      .sort((a, b) => (a.index ?? 0) - (b.index ?? 0))
      .map(({ embedding }) => Float32Array.from(embedding));
  }

  /** Pauses when the service is busy, and halves the batch until the service takes it. */
  async function requestPatiently(texts: string[]): Promise<Float32Array[]> {
    const vectors: Float32Array[] = [];
    for (let retries = 0; vectors.length < texts.length; ) {
      const batch = texts.slice(vectors.length, vectors.length + batchSize);
      try {
        vectors.push(...(await request(batch, TIMEOUT_MS.index)));
        retries = 0;
      } catch (error) {
        if (!(error instanceof ServiceError)) throw error;
        const pause = error.retryAfterMs ?? 1_000 * 2 ** retries;
        if (TOO_MANY.includes(error.status) && batch.length > 1) batchSize = Math.ceil(batch.length / 2);
        else if (BUSY.includes(error.status) && retries++ < MAX_RETRIES && pause <= MAX_PAUSE_MS)
          await delay(pause);
        else throw error;
      }
    }
    return vectors;
  }

  return {
    vocabulary: [],
    encode: (texts, purpose) =>
      (purpose === 'query' ? request(texts, TIMEOUT_MS.query) : requestPatiently(texts)).catch(
        (error: unknown) => {
          throw new HeedError('service-failed', clip(redact(errorMessage(error)), 400));
        },
      ),
  };
}
