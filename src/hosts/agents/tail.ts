import { readTail } from '../../state/files';
import { parseLine } from '../../transcripts/lines';
import type { Json } from '../../transcripts/values';

/** What is further back than this says little about the call at hand. */
const TAIL_BYTES = 256 * 1024;

/** What `pick` makes of the last line of a transcript that holds `mark` and that it has a use for. */
export function findLast<T>(transcript: string, mark: string, pick: (record: Json) => T): T | undefined {
  const tail = readTail(transcript, TAIL_BYTES);
  for (let at = tail.lastIndexOf(mark); at >= 0; ) {
    const start = tail.lastIndexOf(10, at) + 1;
    const end = tail.indexOf(10, at);
    const [found] = parseLine(tail.subarray(start, end < 0 ? undefined : end)).map(pick);
    if (found) return found;
    at = start > 0 ? tail.lastIndexOf(mark, start - 1) : -1;
  }
  return undefined;
}
