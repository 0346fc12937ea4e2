import type { Recorder } from './recorder';
import type { Found, Search } from './search';
import type { Located } from './session';
import type { Database } from './sqlite';
import type { Json } from './values';

/** How to find and read one coding agent's sessions. */
export interface Agent {
  name: string;
  /** One function for each place where it keeps sessions. If two hold a session, the first is used. */
  stores: ((search: Search) => Found[])[];
  /** Whether it wrote this record, which is one of the first in a file. */
  recognises(record: Json): boolean;
  read(source: Source, recorder: Recorder): void;
  database?: {
    /** A table that only its database has. */
    table: string;
    list(database: Database): Listed[];
    read(database: Database, id: string, recorder: Recorder): void;
  };
}

export type Source = Pick<Located, 'file' | 'others'>;

/** One session in a database. This is cached, so it holds none of the transcript's text. */
export interface Listed extends Omit<Found, 'file'> {
  /** The editor's name for the window that it belongs to. */
  workspace?: string;
}
