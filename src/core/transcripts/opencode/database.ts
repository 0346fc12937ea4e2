import type { DatabaseSession } from '../agent';
import type { Recorder } from '../recorder';
import type { Database } from '../sqlite';
import { asNumber, asObject, asString, asTime } from '../values';
import { recordMessage } from './read';

/** Pairs each session with itself and with its subagents, which are sessions that have a parent. */
const FAMILIES = `WITH RECURSIVE family(head, id) AS (
  SELECT id, id FROM session WHERE parent_id IS NULL OR parent_id NOT IN (SELECT id FROM session)
  UNION SELECT head, session.id FROM session JOIN family ON parent_id = family.id)`;

export function listSessions(database: Database): DatabaseSession[] {
  const rows = database.rows(`${FAMILIES}
    SELECT head, directory, max(time_updated, coalesce(max(changed), 0)) AS modified, sum(bytes) AS bytes
    FROM family JOIN session ON session.id = head LEFT JOIN (
      SELECT session_id, max(time_updated) AS changed, sum(octet_length(data)) AS bytes FROM part GROUP BY session_id
    ) ON session_id = family.id
    GROUP BY head`);
  return Array.from(rows, (row) => {
    const [modified, bytes] = [asTime(row.modified), asNumber(row.bytes)];
    const stamp = modified + bytes;
    return { id: asString(row.head), folder: asString(row.directory), modified, stamp, bytes };
  });
}

export function recordSession(database: Database, id: string, recorder: Recorder): void {
  const messages = database.rows(
    `${FAMILIES} SELECT id, session_id, data FROM message
    WHERE session_id IN (SELECT id FROM family WHERE head = ?) ORDER BY time_created, id`,
    id,
  );
  for (const message of messages) {
    recorder.subagent = message.session_id === id ? undefined : asString(message.session_id);
    const rows = database.rows(
      'SELECT data FROM part WHERE message_id = ? ORDER BY id',
      asString(message.id),
    );
    const parts = Array.from(rows, ({ data }) => asObject(data));
    recordMessage(asObject(message.data), parts, recorder);
  }
}
