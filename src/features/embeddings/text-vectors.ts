import type { EmbeddingsSetting } from '../../base/config/settings';
import { HeedError } from '../../base/util/errors';
import { attempt, writeCache } from '../../base/util/files';
import { Table } from '../../core/index/table';
import { writeTable } from '../../core/index/table-writer';
import type { Encoder } from './encoder';
import { hasOtherSize, quantise } from './update';

/** Vectors that this work tree has no use for may be another's or another branch's, so the latest are kept. */
const MAX_OTHERS = 5_000;

/** A file of vectors, each under a key that follows from its text. It is read whole. */
export class TextVectors {
  private readonly vectors = new Map<string, Int8Array>();
  private readonly encoderName: string;

  /** Starts empty if the file is missing, damaged or from another encoder. */
  constructor(
    private readonly file: string,
    setting: Exclude<EmbeddingsSetting, 'off'>,
  ) {
    this.encoderName = setting === 'local' ? setting : `${setting.url} ${setting.model}`;
    attempt(() => this.read());
  }

  get(key: string): Int8Array | undefined {
    return this.vectors.get(key);
  }

  listMissing(keys: Iterable<string>): string[] {
    return [...keys].filter((key) => !this.vectors.has(key));
  }

  /** A service can change the model behind a name. Returns whether that made every vector useless. */
  dropIfOtherSize(fresh: Float32Array | undefined): boolean {
    const isOther = hasOtherSize(this.vectors.values().next().value, fresh);
    if (isOther) this.vectors.clear();
    return isOther;
  }

  async add(encoder: Encoder, texts: Map<string, string>, purpose?: 'query'): Promise<void> {
    const encoded = texts.size > 0 ? await encoder.encode([...texts.values()], purpose) : [];
    if (encoded.some(({ length }) => length !== encoded[0]?.length))
      throw new HeedError('service-failed', 'the encoder gave vectors of different sizes');
    this.dropIfOtherSize(encoded[0]);
    for (const key of texts.keys()) this.vectors.set(key, quantise(encoded.splice(0, 1)));
  }

  save(current: ReadonlySet<string>): void {
    const all = [...this.vectors.keys()];
    const others = all.filter((key) => !current.has(key)).slice(-MAX_OTHERS);
    const keys = [...others, ...all.filter((key) => current.has(key))];
    const size = this.vectors.values().next().value?.length ?? 0;
    const bytes = new Int8Array(keys.length * size);
    for (const [at, key] of keys.entries()) bytes.set(this.vectors.get(key) ?? [], at * size);
    const records = { encoder: this.encoderName, keys, vectors: new Uint32Array(bytes.buffer) };
    writeCache(this.file, writeTable(new Map(Object.entries(records))));
  }

  private read(): void {
    const table = Table.open(this.file);
    try {
      if (table.json('encoder') !== this.encoderName) return;
      const keys = table.json<string[]>('keys') ?? [];
      const { buffer, byteOffset, byteLength } = table.numbers('vectors');
      const size = byteLength / keys.length;
      for (const [at, key] of keys.entries())
        this.vectors.set(key, new Int8Array(buffer, byteOffset + at * size, size));
    } finally {
      table.close();
    }
  }
}
