import { hashText } from '../../../base/util/text';
import { asObject, asObjects, asString, asTime, type Json } from '../../../core/transcripts/values';
import { formatByName } from '../format';
import { fenceCode } from '../markdown';
import { branchTo, type Chat, formatTurns, toChatDates } from './chat';

/** One record of Claude's conversations.json. */
export function fromClaude(record: Json): Chat {
  const title = asString(record.name).trim() || 'Untitled conversation';
  const turns = shownMessages(record).map((message) => ({
    speaker: message.sender === 'assistant' ? 'Claude' : 'Person',
    text: messageText(message),
  }));
  return {
    source: `claude:${asString(record.uuid) || hashText(`${title} ${record.created_at}`)}`,
    shelf: 'claude',
    title,
    body: formatTurns(title, turns),
    ...toChatDates(asTime(record.created_at), asTime(record.updated_at)),
  };
}

/** The documents of one record of projects.json. */
export function fromClaudeProject(record: Json): Chat[] {
  return asObjects(record.is_starter_project ? [] : record.docs).map(
    ({ uuid, filename, content, created_at }) => ({
      source: `claude:${asString(record.uuid)}/${asString(uuid) || asString(filename)}`,
      shelf: 'claude',
      title: `${asString(record.name)}: ${asString(filename)}`,
      body: fileText(asString(filename), asString(content)),
      ...toChatDates(asTime(created_at), 0),
    }),
  );
}

/** Older exports are a plain list. Newer ones hold every branch, and name each message's parent. */
function shownMessages(record: Json): Json[] {
  const messages = asObjects(record.chat_messages);
  const byId = new Map(messages.map((message) => [message.uuid, message]));
  const parentOf = ({ parent_message_uuid: id }: Json): Json | undefined => (id ? byId.get(id) : undefined);
  const root = messages[0]?.parent_message_uuid;
  const isTree =
    messages.some(parentOf) && messages.every((one) => parentOf(one) || one.parent_message_uuid === root);
  const leaf = record.current_leaf_message_uuid ? byId.get(record.current_leaf_message_uuid) : undefined;
  return isTree ? branchTo(leaf ?? messages.at(-1), parentOf) : messages;
}

function messageText(message: Json): string {
  const blocks = asObjects(message.content);
  const said = blocks.length > 0 ? blocks.map(blockText) : [asString(message.text)];
  const attached = asObjects(message.attachments).map(({ file_name, extracted_content }) => {
    const content = asString(extracted_content);
    return `(attached: ${asString(file_name) || 'pasted text'})${content && `\n\n${fenceCode(content)}`}`;
  });
  return [...said, ...attached].filter(Boolean).join('\n\n');
}

/** Keeps what was said, and the artifacts and files that Claude wrote. Skips thinking and other tools. */
function blockText({ type, text, name, input }: Json): string {
  if (type === 'text') return asString(text);
  if (type !== 'tool_use') return '';
  const { content, language, type: media, path, file_text } = asObject(input);
  if (name === 'create_file') return fileText(asString(path), asString(file_text));
  if (name !== 'artifacts' || !content) return '';
  return media === 'text/markdown' ? asString(content) : fenceCode(asString(content), asString(language));
}

function fileText(name: string, content: string): string {
  const extension = /\.(\w+)$/.exec(name)?.[1];
  const isProse = !extension || ['markdown', 'text', 'pdf', 'docx'].includes(formatByName(name) ?? '');
  return isProse || !content ? content : fenceCode(content, extension);
}
