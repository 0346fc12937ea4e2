import type { EntryPlace } from '../entries/place';

export interface SourceFile {
  /** Absolute. */
  path: string;
  size: number;
  /** Its ctime when it was found. */
  changed: number;
  place: EntryPlace;
  hostLoads: boolean;
}
