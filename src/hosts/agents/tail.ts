import { readTail } from '../../base/util/files';
import { findLinesBackwards, parseLine } from '../../core/transcripts/lines';
import type { Json } from '../../core/transcripts/values';

/** What is further back than this says little about the call at hand. */
const TAIL_BYTES = 256 * 1024;

/** Reads the transcript backwards, and returns the first value that `pick` gives for a line with `mark`. */
export function findLastRecord<T>(
  transcript: string,
  mark: string,
  pick: (record: Json) => T,
): T | undefined {
  for (const line of findLinesBackwards(readTail(transcript, TAIL_BYTES), mark)) {
    const [found] = parseLine(line).map(pick);
    if (found) return found;
  }
  return undefined;
}
