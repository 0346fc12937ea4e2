/** Turns texts into vectors whose angles reflect their meaning. */
export interface Encoder {
  encode(texts: string[]): Promise<Float32Array[]>;
  /** Words that it knows well, most common first. A query may use them though no entry does. */
  vocabulary: string[];
}
