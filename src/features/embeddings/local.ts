import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { HeedError } from '../../base/util/errors';
import { isDownloaded, modelFile, runtimeFolder } from './download';
import type { Encoder } from './encoder';

/* The parts of the two runtime packages that heed uses. They are fetched on demand, so tsc has no types. */

interface Runtime {
  env: { wasm: { numThreads: number } };
  Tensor: new (type: 'int64', data: BigInt64Array, shape: number[]) => object;
  InferenceSession: {
    create(
      model: Uint8Array,
    ): Promise<{ run(inputs: object): Promise<{ last_hidden_state: { data: Float32Array } }> }>;
  };
}

interface Tokenizers {
  Tokenizer: new (definition: object, config: object) => { encode(text: string): { ids: number[] } };
}

/** The length that the model was published for. */
const MAX_TOKENS = 256;
const WORD_TOKENS = 5;

export async function loadLocalEncoder(): Promise<Encoder> {
  if (!isDownloaded()) throw new HeedError('not-set-up', 'the local encoder has not been fetched yet');
  const load = createRequire(path.join(runtimeFolder(), 'package.json'));
  const runtime: Runtime = load('onnxruntime-web');
  const { Tokenizer }: Tokenizers = load('@huggingface/tokenizers');
  const definition = JSON.parse(fs.readFileSync(modelFile('tokenizer.json'), 'utf8'));
  const tokenizer = new Tokenizer(definition, {});
  runtime.env.wasm.numThreads = Math.min(4, os.availableParallelism());
  const session = await runtime.InferenceSession.create(
    fs.readFileSync(modelFile('onnx/model_quantized.onnx')),
  );

  /** Encodes texts that all have the same length, so that none needs padding. */
  async function encodeAll(texts: number[][]): Promise<Float32Array[]> {
    const ids = texts.flat();
    const shape = [texts.length, ids.length / texts.length];
    const tensor = (values: number[]): object =>
      new runtime.Tensor('int64', BigInt64Array.from(values, BigInt), shape);
    const inputs = {
      input_ids: tensor(ids),
      attention_mask: tensor(ids.map(() => 1)),
      token_type_ids: tensor(ids.map(() => 0)),
    };
    const { data } = (await session.run(inputs)).last_hidden_state;
    const each = data.length / texts.length;
    return texts.map((_, text) => {
      const sum = new Float32Array(data.length / ids.length);
      for (let i = 0; i < each; i++) (sum[i % sum.length] as number) += data[text * each + i] as number;
      return sum;
    });
  }

  function tokenise(text: string): number[] {
    const { ids } = tokenizer.encode(text.slice(0, 8 * MAX_TOKENS));
    // The last token marks the end, and stays.
    return ids.toSpliced(MAX_TOKENS - 1, ids.length - MAX_TOKENS);
  }

  return {
    vocabulary: Object.keys(definition.model.vocab).filter((word) => /^[a-z]{2,}$/.test(word)),
    async encode(texts) {
      const all = texts.map(tokenise);
      const vectors = new Map<number[], Float32Array | undefined>();
      for (const ids of all) {
        if (vectors.has(ids)) continue;
        // Only single words share a batch: the model quantises per batch, so neighbours shift a vector.
        const batch = ids.length <= WORD_TOKENS ? all.filter(({ length }) => length === ids.length) : [ids];
        for (const [i, vector] of (await encodeAll(batch)).entries()) vectors.set(batch[i] ?? [], vector);
      }
      return all.flatMap((ids) => vectors.get(ids) ?? []);
    },
  };
}
