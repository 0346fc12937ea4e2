import { unwrapFence } from '../../../base/util/fences';
import { hashText } from '../../../base/util/text';
import { dig, type Json, numberOf, objectOf, objectsOf, stringOf } from '../../../core/transcripts/values';
import { fenced } from '../markdown';
import { branchTo, type Chat, datesOf, formatTurns, type Turn } from './chat';

/** One record of ChatGPT's conversations.json: a tree of messages in `mapping`. */
export function fromChatGpt(record: Json): Chat {
  const nodes = new Map(Object.entries(objectOf(record.mapping)).map(([id, node]) => [id, objectOf(node)]));
  const timeOf = (node: Json): number => numberOf(dig(node, 'message', 'create_time'));
  const leaf =
    nodes.get(stringOf(record.current_node)) ??
    [...nodes.values()].sort((a, b) => timeOf(a) - timeOf(b)).at(-1);
  const turns = branchTo(leaf, ({ parent }) => nodes.get(stringOf(parent))).flatMap(({ message }) =>
    turnOf(objectOf(message)),
  );
  const title = stringOf(record.title).trim() || 'Untitled conversation';
  const id =
    stringOf(record.conversation_id) || stringOf(record.id) || hashText(`${title} ${record.create_time}`);
  return {
    source: `chatgpt:${id}`,
    shelf: 'chatgpt',
    title,
    body: formatTurns(title, turns),
    ...datesOf(numberOf(record.create_time) * 1000, numberOf(record.update_time) * 1000),
  };
}

/** Skips system messages, custom instructions, reasoning and tool calls. */
function turnOf(message: Json): Turn[] {
  const role = dig(message, 'author', 'role');
  const isHidden = dig(message, 'metadata', 'is_visually_hidden_from_conversation');
  if ((role !== 'user' && role !== 'assistant') || isHidden) return [];
  const speaker = role === 'user' ? 'Person' : 'ChatGPT';
  const text = textOf(objectOf(message.content));
  if (message.recipient === 'canmore.create_textdoc') {
    const canvas = objectOf(unwrapFence(text));
    const [type, language] = stringOf(canvas.type).split('/');
    const content = stringOf(canvas.content);
    return [{ speaker, text: type === 'code' ? fenced(content, language) : content }];
  }
  if (message.recipient && message.recipient !== 'all') return [];
  const files = objectsOf(dig(message, 'metadata', 'attachments')).map(
    ({ name }) => `(attached: ${stringOf(name)})`,
  );
  return [{ speaker, text: [withoutMarkers(text), ...files].join('\n\n') }];
}

function textOf({ content_type: type, parts, text, language }: Json): string {
  if (type === 'code') return fenced(stringOf(text), language === 'unknown' ? '' : stringOf(language));
  if (!Array.isArray(parts)) return '';
  const textOfPart = (part: Json): string =>
    stringOf(part.text) || (part.content_type === 'image_asset_pointer' ? '(image)' : '');
  return parts.map((part) => (typeof part === 'string' ? part : textOfPart(objectOf(part)))).join('\n\n');
}

/** Citations and widgets appear between private-use characters. Only an entity has words worth keeping. */
function withoutMarkers(text: string): string {
  return text
    .replace(/\ue200entity\ue202\["[^"]*",\s*"([^"]*)"[^\ue200\ue201]*\ue201/g, '$1')
    .replace(/ ?\ue200[^\ue200\ue201]*\ue201|[\ue200-\ue206]|【\d+(?::\d+)?†[^【】]*】/g, '');
}
