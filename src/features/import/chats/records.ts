import { JSONParser } from '@streamparser/json';
import { detectUnicode } from '../../../base/util/decode';
import { HeedError } from '../../../base/util/errors';
import { attempt } from '../../../base/util/files';
import { asObject, type Json } from '../../../core/transcripts/values';
import { type ImportItem, refuseItemAbove } from '../item';
import { corruptFile, formatSize, LIMITS } from '../limits';

/** Streams a JSON array's objects, or a file's one object, since years of chats do not fit in a string. */
export async function* streamRecords(
  item: ImportItem,
  onBytes?: (done: number) => void,
): AsyncGenerator<Json> {
  refuseItemAbove(LIMITS.chats, item);
  const ready: unknown[] = [];
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let parser: JSONParser | undefined;
  let [done, sinceRecord, records] = [0, 0, 0];
  const broken = (): HeedError =>
    corruptFile(`its JSON is broken or cut short${records > 0 ? ` after record ${records}` : ''}`);
  for await (const chunk of await item.open()) {
    decoder ??= new TextDecoder(detectUnicode(chunk));
    const text = decoder.decode(chunk, { stream: true });
    if (!parser && text.trim()) {
      const paths = [text.trimStart().startsWith('[') ? '$.*' : '$'];
      // Without a buffer, a long string is built a character at a time.
      parser = new JSONParser({ paths, keepStack: false, stringBufferSize: 64 * 1024 });
      parser.onValue = ({ value }) => ready.push(value);
    }
    const isBroken = !attempt(() => parser?.write(text));
    sinceRecord = ready.length > 0 ? 0 : sinceRecord + chunk.length;
    records += ready.length;
    yield* ready.splice(0).map(asObject);
    if (isBroken) throw broken();
    if (sinceRecord > LIMITS.record)
      throw new HeedError(
        'too-large',
        `record ${records + 1} in it is larger than the limit of ${formatSize(LIMITS.record)}. Take that one out.`,
      );
    done += chunk.length;
    onBytes?.(done);
  }
  if (!parser?.isEnded) throw broken();
}

export async function readAllRecords(item: ImportItem | undefined): Promise<Json[]> {
  const records: Json[] = [];
  if (item) for await (const record of streamRecords(item)) records.push(record);
  return records;
}
