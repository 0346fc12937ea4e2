import { unwrapFence } from '../../../base/util/fences';
import { hashText } from '../../../base/util/text';
import { asNumber, asObject, asObjects, asString, dig, type Json } from '../../../core/transcripts/values';
import { fenceCode } from '../markdown';
import { branchTo, type Chat, type ChatTurn, formatTurns, toChatDates } from './chat';

/** One record of ChatGPT's conversations.json: a tree of messages in `mapping`. */
export function fromChatGpt(record: Json): Chat {
  const nodes = new Map(Object.entries(asObject(record.mapping)).map(([id, node]) => [id, asObject(node)]));
  const timeOf = (node: Json): number => asNumber(dig(node, 'message', 'create_time'));
  const leaf =
    nodes.get(asString(record.current_node)) ??
    [...nodes.values()].sort((a, b) => timeOf(a) - timeOf(b)).at(-1);
  const turns = branchTo(leaf, ({ parent }) => nodes.get(asString(parent))).flatMap(({ message }) =>
    toTurns(asObject(message)),
  );
  const title = asString(record.title).trim() || 'Untitled conversation';
  const id =
    asString(record.conversation_id) || asString(record.id) || hashText(`${title} ${record.create_time}`);
  return {
    source: `chatgpt:${id}`,
    shelf: 'chatgpt',
    title,
    body: formatTurns(title, turns),
    ...toChatDates(asNumber(record.create_time) * 1000, asNumber(record.update_time) * 1000),
  };
}

/** Skips system messages, custom instructions, reasoning and tool calls. */
function toTurns(message: Json): ChatTurn[] {
  const role = dig(message, 'author', 'role');
  const isHidden = dig(message, 'metadata', 'is_visually_hidden_from_conversation');
  if ((role !== 'user' && role !== 'assistant') || isHidden) return [];
  const speaker = role === 'user' ? 'Person' : 'ChatGPT';
  const text = contentText(asObject(message.content));
  if (message.recipient === 'canmore.create_textdoc') {
    const canvas = asObject(unwrapFence(text));
    const [type, language] = asString(canvas.type).split('/');
    const content = asString(canvas.content);
    return [{ speaker, text: type === 'code' ? fenceCode(content, language) : content }];
  }
  if (message.recipient && message.recipient !== 'all') return [];
  const files = asObjects(dig(message, 'metadata', 'attachments')).map(
    ({ name }) => `(attached: ${asString(name)})`,
  );
  return [{ speaker, text: [withoutMarkers(text), ...files].join('\n\n') }];
}

function contentText({ content_type: type, parts, text, language }: Json): string {
  if (type === 'code') return fenceCode(asString(text), language === 'unknown' ? '' : asString(language));
  if (!Array.isArray(parts)) return '';
  const textOfPart = (part: Json): string =>
    asString(part.text) || (part.content_type === 'image_asset_pointer' ? '(image)' : '');
  return parts.map((part) => (typeof part === 'string' ? part : textOfPart(asObject(part)))).join('\n\n');
}

/** Citations and widgets appear between private-use characters. Only an entity has words worth keeping. */
function withoutMarkers(text: string): string {
  return text
    .replace(/\ue200entity\ue202\["[^"]*",\s*"([^"]*)"[^\ue200\ue201]*\ue201/g, '$1')
    .replace(/ ?\ue200[^\ue200\ue201]*\ue201|[\ue200-\ue206]|【\d+(?::\d+)?†[^【】]*】/g, '');
}
