import type fs from 'node:fs';
import { readTail, tryStat } from '../../../base/util/files';
import { hashText } from '../../../base/util/text';
import { readChunks } from '../chunks';
import { readFirstLines, readJsonLines } from '../lines';
import { asTime } from '../values';
import { listNearbyTranscripts } from './locate';
import type { TranscriptRecord } from './records';

/*
 * A fork begins with a copy of its parent's records, under its own session id and with no mark. The only way
 * to recognise one is to find the older transcript that has the same records.
 */

/** A file system's clock is coarse, and the host writes a little late. */
const CLOCK_SLACK_MS = 1_000;
const TAIL_BYTES = 64 * 1024;

interface Outline {
  file: string;
  stat: fs.Stats;
  firstReply?: Pick<TranscriptRecord, 'uuid' | 'timestamp'>;
  /** The time of its last record, or else of the file. */
  endedAt: number;
  /** The session id of its last record. A plain copy of a file has the same id, and is no fork. */
  sessionId?: string;
}

/** Outlines are cached, because a run that reads many sessions compares each with all the others. */
const outlines = new Map<string, Outline>();

/** Returns a test of whether a record was copied from an older session that is still on disk. */
export function findCopiedRecords(file: string): (record: TranscriptRecord) => boolean {
  const copied = new Set<string>();
  for (const parent of findParents(file))
    for (const record of readJsonLines(parent)) if (record.uuid) copied.add(recordKey(record));
  return (record) => copied.size > 0 && copied.has(recordKey(record));
}

function recordKey({ uuid, timestamp, message }: TranscriptRecord): string {
  return `${uuid} ${timestamp} ${hashText(JSON.stringify(message?.content ?? ''))}`;
}

function findParents(file: string): string[] {
  const own = readOutline(file);
  const [uuid, at] = [own?.firstReply?.uuid, asTime(own?.firstReply?.timestamp)];
  // A file that was there before its first reply is no copy. That settles it for nearly every session.
  if (!own || !uuid || !at || (own.stat.birthtimeMs || at) < at - CLOCK_SLACK_MS) return [];
  return listNearbyTranscripts(file).filter((name) => {
    try {
      const other = readOutline(name, at - CLOCK_SLACK_MS);
      if (!other || other.sessionId === own.sessionId || other.endedAt < at) return false;
      return isOlder(other, own) && fileContains(name, uuid);
    } catch {
      // A neighbour that cannot be read is reported when it is read as a session itself.
      return false;
    }
  });
}

/** A fork of a compacted session begins later than its parent. Any other begins with the very same reply. */
function isOlder(one: Outline, other: Outline): boolean {
  const difference =
    asTime(one.firstReply?.timestamp) - asTime(other.firstReply?.timestamp) ||
    one.stat.birthtimeMs - other.stat.birthtimeMs ||
    one.endedAt - other.endedAt;
  return one.firstReply !== undefined && (difference === 0 ? one.file < other.file : difference < 0);
}

/** Undefined for a file that has not been written to since `since`. */
function readOutline(file: string, since = 0): Outline | undefined {
  const stat = tryStat(file);
  if (!stat?.isFile() || stat.mtimeMs < since) return undefined;
  const known = outlines.get(file);
  if (known?.stat.ctimeMs === stat.ctimeMs && known.stat.size === stat.size) return known;
  const outline: Outline = { file, stat, endedAt: stat.mtimeMs };
  for (const { type, uuid, timestamp } of readFirstLines(file) as Iterable<TranscriptRecord>) {
    if (type !== 'assistant') continue;
    outline.firstReply = { uuid, timestamp };
    break;
  }
  // The last line may be longer than the tail, so it is searched and not parsed.
  const tail = readTail(file, TAIL_BYTES).toString('latin1');
  const times = Array.from(tail.matchAll(/"timestamp": ?"([^"]+)"/g), ([, time]) => asTime(time));
  outline.sessionId = Array.from(tail.matchAll(/"sessionId": ?"([^"]+)"/g)).at(-1)?.[1];
  outline.endedAt = Math.max(0, ...times) || stat.mtimeMs;
  outlines.set(file, outline);
  return outline;
}

export function fileContains(file: string, text: string): boolean {
  let carried = Buffer.alloc(0);
  for (const chunk of readChunks(file)) {
    const bytes = Buffer.concat([carried, chunk]);
    if (bytes.includes(text)) return true;
    carried = bytes.subarray(-text.length);
  }
  return false;
}
