import { readJsonLines } from '../../core/transcripts/lines';
import { asObject, asObjects, asString, asTime, dig, type Json } from '../../core/transcripts/values';

/*
 * Extracts the conversation from a Claude Code transcript. The rest is one person's system prompt, memory,
 * permission mode and files, which heed neither shares nor takes from someone else's note.
 */

const FIELDS = [
  'type',
  'subtype',
  'uuid',
  'parentUuid',
  'logicalParentUuid',
  'sourceToolAssistantUUID',
  'sessionId',
  'agentId',
  'timestamp',
  'cwd',
  'gitBranch',
  'version',
  'userType',
  'isSidechain',
  'isMeta',
  'isCompactSummary',
  'isVisibleInTranscriptOnly',
  'isApiErrorMessage',
  'compactMetadata',
  'content',
  'level',
];
const MESSAGE_FIELDS = ['id', 'type', 'role', 'model', 'stop_reason', 'usage'];
const LINKS = ['parentUuid', 'logicalParentUuid'];

/** Reads a transcript through its last turn by `until`, with its results. Times may be out of order. */
export function* readRecordsUntil(file: string, until: number): Generator<Json> {
  const met = new Set<unknown>();
  let [turns, wanted] = [0, 0];
  for (const record of readJsonLines(file)) {
    if (!isTurn(record)) continue;
    turns++;
    // A resumed session repeats earlier records.
    if (asTime(record.timestamp) <= until && !met.has(record.uuid)) wanted = turns;
    if (record.uuid) met.add(record.uuid);
  }
  for (const record of readJsonLines(file)) {
    if (isTurn(record) && wanted-- === 0) return;
    yield record;
  }
}

function isTurn({ type, message }: Json): boolean {
  const isResult = asObjects(dig(message, 'content')).some((block) => block.type === 'tool_result');
  return type === 'assistant' || (type === 'user' && !isResult);
}

/**
 * Yields the conversation's records, relinked past those that were left out. The API accepts thinking only if
 * it is unchanged and signed, so a session that is to be resumed omits it.
 */
export function* extractConversation(
  records: Iterable<Json>,
  { thinking }: { thinking: boolean },
): Generator<Json> {
  const skipped = new Map<unknown, unknown>();
  const linked = (uuid: unknown): unknown => (skipped.has(uuid) ? skipped.get(uuid) : uuid);
  for (const record of records) {
    const body = extractBody(record, thinking);
    if (!body) {
      if (record.uuid) skipped.set(record.uuid, linked(record.parentUuid) ?? null);
      continue;
    }
    const kept = { ...pick(record, FIELDS), ...body };
    for (const link of LINKS) if (link in kept) kept[link] = linked(kept[link]);
    yield kept;
  }
}

function extractBody({ type, subtype, message, attachment }: Json, thinking: boolean): Json | undefined {
  if (type === 'system') return subtype === 'compact_boundary' ? {} : undefined;
  // This is what the person typed while the agent was working.
  if (type === 'attachment' && dig(attachment, 'type') === 'queued_command') {
    const prompt = extractContent(dig(attachment, 'prompt'), thinking);
    return { attachment: { ...pick(asObject(attachment), ['type', 'commandMode']), prompt } };
  }
  if (type !== 'user' && type !== 'assistant') return undefined;
  const content = extractContent(dig(message, 'content'), thinking);
  return content.length > 0
    ? { message: { ...pick(asObject(message), MESSAGE_FIELDS), content } }
    : undefined;
}

function extractContent(content: unknown, thinking: boolean): string | Json[] {
  if (typeof content === 'string') return content;
  return asObjects(content).flatMap((block): Json[] => {
    const type = asString(block.type);
    if (type === 'image' || type === 'document') return [{ type: 'text', text: `[${type} not kept]` }];
    if (type.endsWith('thinking'))
      return thinking && block.thinking ? [pick(block, ['type', 'thinking'])] : [];
    return type === 'tool_result'
      ? [{ ...block, content: extractContent(block.content, thinking) }]
      : [block];
  });
}

function pick(record: Json, keys: string[]): Json {
  return Object.fromEntries(keys.filter((key) => key in record).map((key) => [key, record[key]]));
}
