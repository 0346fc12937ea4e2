import type { Recorder } from './recorder';
import type { FoundSession, SessionSearch } from './search';
import type { SessionLocation } from './session';
import type { Database } from './sqlite';
import type { Json } from './values';

/** How to find and read one coding agent's sessions. */
export interface AgentReader {
  name: string;
  /** One function for each place where it keeps sessions. If two hold a session, the first is used. */
  stores: ((search: SessionSearch) => FoundSession[])[];
  /** Whether it wrote this record, which is one of the first in a file. */
  recognises(record: Json): boolean;
  read(source: SessionFiles, recorder: Recorder): void;
  database?: {
    /** A table that only its database has. */
    table: string;
    list(database: Database): DatabaseSession[];
    read(database: Database, id: string, recorder: Recorder): void;
  };
}

export type SessionFiles = Pick<SessionLocation, 'file' | 'others'>;

/** One session in a database. This is cached, so it holds none of the transcript's text. */
export interface DatabaseSession extends Omit<FoundSession, 'file'> {
  /** The editor's name for the window that it belongs to. */
  workspace?: string;
}
