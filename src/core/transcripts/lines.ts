import { PartialRecord, readChunks } from './chunks';
import { asObject, type Json } from './values';

/** Streams the objects in a JSON Lines file. `onSkip` is called for each line that is no whole object. */
export function* readJsonLines(file: string, onSkip?: () => void): Generator<Json> {
  const line = new PartialRecord();
  function finishLine(rest?: Buffer): Json[] {
    const hasStart = line.size > 0;
    const bytes = line.finish(rest);
    const records = parseLine(bytes);
    const wasTooLarge = hasStart && bytes.length === 0;
    if (records.length === 0 && (wasTooLarge || bytes.toString().trim())) onSkip?.();
    return records;
  }
  for (const bytes of readChunks(file)) {
    let start = 0;
    for (let end = bytes.indexOf(10); end >= 0; end = bytes.indexOf(10, start)) {
      yield* finishLine(bytes.subarray(start, end));
      start = end + 1;
    }
    line.add(bytes.subarray(start));
  }
  yield* finishLine();
}

/** Reads enough of a file's first records to learn which agent wrote it, and where it was started. */
export function* readFirstLines(file: string): Generator<Json> {
  let left = 200;
  for (const record of readJsonLines(file)) {
    yield record;
    if (--left === 0) return;
  }
}

/** The lines that hold `mark`, last first. */
export function* findLinesBackwards(bytes: Buffer, mark: string): Generator<Buffer> {
  for (let at = bytes.lastIndexOf(mark); at >= 0; ) {
    const start = bytes.lastIndexOf(10, at) + 1;
    const end = bytes.indexOf(10, at);
    yield bytes.subarray(start, end < 0 ? undefined : end);
    at = start > 0 ? bytes.lastIndexOf(mark, start - 1) : -1;
  }
}

export function parseLine(line: Buffer): Json[] {
  const record = asObject(line.toString());
  return Object.keys(record).length > 0 ? [record] : [];
}
