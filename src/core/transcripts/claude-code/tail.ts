import { readTail, sleep } from '../../../base/util/files';
import { findLinesBackwards, parseLine } from '../lines';
import { readPersonsWords } from './records';

/** A prompt further back than this says little about the call at hand. */
const TAIL_BYTES = 128 * 1024;

/** The person's latest prompt, if it is near the end of the transcript. */
export function readLastPrompt(transcript: string): string {
  const tail = readTail(transcript, TAIL_BYTES);
  let last = { words: '', offset: -1 };
  for (const mark of ['"user"', '"queued_command"']) {
    for (const line of findLinesBackwards(tail, mark)) {
      if (line.byteOffset < last.offset) break;
      const words = line.includes('"tool_use_id"') ? '' : parseLine(line).map(readPersonsWords).join('');
      if (words) last = { words, offset: line.byteOffset };
    }
  }
  return last.words;
}

/** The host writes its transcript up to a tenth of a second late. This waits, briefly, for one result. */
export function awaitResult(transcript: string, toolUseId: string): void {
  for (let waited = 0; waited < 400; waited += 20) {
    if (readTail(transcript, 4 * TAIL_BYTES).includes(`"tool_use_id":"${toolUseId}"`)) return;
    sleep(20);
  }
}
