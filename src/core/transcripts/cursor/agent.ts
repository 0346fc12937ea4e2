/* Finds and reads Cursor's sessions, from its database and from its transcript files. */
import type { AgentReader } from '../agent';
import { dig } from '../values';
import { listComposers, recordComposer } from './database';
import { locateComposers, locateTranscripts } from './locate';
import { recordTranscripts } from './read';

export const cursorReader: AgentReader = {
  name: 'cursor',
  // The editor writes both, and only its database has times and results.
  stores: [locateComposers, locateTranscripts],
  recognises: ({ role, message }) =>
    (role === 'user' || role === 'assistant') && dig(message, 'content') !== undefined,
  read: recordTranscripts,
  database: { table: 'cursorDiskKV', list: listComposers, read: recordComposer },
};
