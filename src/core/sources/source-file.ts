import type { Place } from '../entries/place';

export interface SourceFile {
  /** Absolute. */
  path: string;
  size: number;
  place: Place;
  hostLoads: boolean;
}
