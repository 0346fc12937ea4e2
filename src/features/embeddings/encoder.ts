/** Turns texts into vectors whose angles reflect their meaning. */
export interface Encoder {
  /** Somebody is waiting for a `query`. */
  encode(texts: string[], purpose?: 'query'): Promise<Float32Array[]>;
  /** Words that it knows well, most common first. A query may use them though no entry does. */
  vocabulary: string[];
}
