/** Turns texts into vectors whose angles reflect their meaning. */
export interface Encoder {
  /** Pass `query` when somebody is waiting for the result. */
  encode(texts: string[], purpose?: 'query'): Promise<Float32Array[]>;
  /** Words that the encoder knows well, most common first. A query may use them though no entry does. */
  vocabulary: string[];
}
