import type { EntryPlace } from '../entries/place';

export interface SourceFile {
  /** Absolute. */
  path: string;
  size: number;
  place: EntryPlace;
  hostLoads: boolean;
}
