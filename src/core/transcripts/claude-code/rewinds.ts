import { readTail, tryStat } from '../../../base/util/files';
import { findLinesBackwards, parseLine } from '../lines';
import { asBlocks, asTime, dig } from '../values';

/** This is nearly always enough to hold the reply that came before a prompt. */
const LOOK_BACK_BYTES = 32 * 1024;
const MAX_BYTES = 256 * 1024 * 1024;

type Span = [from: number, to: number];

/**
 * Returns the spans of time that prompts after `offset` rewound, or undefined if none is there yet. `at` is
 * when the file had that size. Unlike `Branches`, this reads backwards, and only up to a prompt's parent.
 */
export function findRewinds(transcript: string, offset: number, at: number): Span[] | undefined {
  const size = tryStat(transcript)?.size ?? 0;
  for (let lookBack = LOOK_BACK_BYTES; ; lookBack *= 16) {
    const start = Math.max(0, offset - lookBack);
    const tail = readTail(transcript, Math.min(Math.max(0, size - start), MAX_BYTES));
    const { spans, hasPrompt, isWhole } = traceParents(tail, offset - (size - tail.length), at);
    if (isWhole || start === 0 || tail.length === MAX_BYTES) return hasPrompt ? spans : undefined;
  }
}

/** Follows each prompt up to the message before it. The messages that a link jumps over were rewound. */
function traceParents(
  tail: Buffer,
  offset: number,
  at: number,
): { spans: Span[]; hasPrompt: boolean; isWhole: boolean } {
  const spans: Span[] = [];
  let hasPrompt = false;
  let link: { parent: unknown; time: number; lost?: Span } | undefined;
  for (const line of findLinesBackwards(tail, '"type"')) {
    const isNew = line.byteOffset - tail.byteOffset >= offset;
    if (!link && !isNew) break;
    if (!line.includes(link ? '"uuid"' : '"user"')) continue;
    const [{ type, uuid, parentUuid, timestamp, message, isSidechain, logicalParentUuid } = {}] =
      parseLine(line);
    if (isSidechain) continue;
    const time = asTime(timestamp);
    const isPrompt =
      type === 'user' && !asBlocks(dig(message, 'content')).some((block) => block.type === 'tool_result');
    if (link && uuid === link.parent) {
      if (link.lost) link.lost[0] = time;
      // Nothing from before a compaction is in the log.
      const isEnd = type === 'user' || type === 'assistant' || logicalParentUuid;
      link = isEnd ? undefined : { parent: parentUuid, time };
    } else if (link && !link.lost && (isPrompt || type === 'assistant')) {
      // The prompt's own hook may have run before the host made the prompt's record.
      link.lost = [0, at > time ? at : link.time];
      spans.push(link.lost);
    }
    if (link || !isPrompt || !isNew) continue;
    hasPrompt = true;
    if (parentUuid !== undefined) link = { parent: parentUuid, time };
  }
  return { spans, hasPrompt, isWhole: !link || (link.parent === null && link.lost !== undefined) };
}
