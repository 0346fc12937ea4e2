import { hashText } from '../../../base/util/text';
import { type Json, objectOf, objectsOf, stringOf, timeOf } from '../../../core/transcripts/values';
import { formatByName } from '../format';
import { fenced } from '../markdown';
import { branchTo, type Chat, datesOf, formatTurns } from './chat';

/** One record of Claude's conversations.json. */
export function fromClaude(record: Json): Chat {
  const title = stringOf(record.name).trim() || 'Untitled conversation';
  const turns = shownMessages(record).map((message) => ({
    speaker: message.sender === 'assistant' ? 'Claude' : 'Person',
    text: textOf(message),
  }));
  return {
    source: `claude:${stringOf(record.uuid) || hashText(`${title} ${record.created_at}`)}`,
    shelf: 'claude',
    title,
    body: formatTurns(title, turns),
    ...datesOf(timeOf(record.created_at), timeOf(record.updated_at)),
  };
}

/** The documents of one record of projects.json. */
export function fromClaudeProject(record: Json): Chat[] {
  return objectsOf(record.is_starter_project ? [] : record.docs).map(
    ({ uuid, filename, content, created_at }) => ({
      source: `claude:${stringOf(record.uuid)}/${stringOf(uuid) || stringOf(filename)}`,
      shelf: 'claude',
      title: `${stringOf(record.name)}: ${stringOf(filename)}`,
      body: fileText(stringOf(filename), stringOf(content)),
      ...datesOf(timeOf(created_at), 0),
    }),
  );
}

/** Older exports are a plain list. Newer ones hold every branch, and name each message's parent. */
function shownMessages(record: Json): Json[] {
  const messages = objectsOf(record.chat_messages);
  const byId = new Map(messages.map((message) => [message.uuid, message]));
  const parentOf = ({ parent_message_uuid: id }: Json): Json | undefined => (id ? byId.get(id) : undefined);
  const root = messages[0]?.parent_message_uuid;
  const isTree =
    messages.some(parentOf) && messages.every((one) => parentOf(one) || one.parent_message_uuid === root);
  const leaf = record.current_leaf_message_uuid ? byId.get(record.current_leaf_message_uuid) : undefined;
  return isTree ? branchTo(leaf ?? messages.at(-1), parentOf) : messages;
}

function textOf(message: Json): string {
  const blocks = objectsOf(message.content);
  const said = blocks.length > 0 ? blocks.map(blockText) : [stringOf(message.text)];
  const attached = objectsOf(message.attachments).map(({ file_name, extracted_content }) => {
    const content = stringOf(extracted_content);
    return `(attached: ${stringOf(file_name) || 'pasted text'})${content && `\n\n${fenced(content)}`}`;
  });
  return [...said, ...attached].filter(Boolean).join('\n\n');
}

/** Keeps what was said, and the artifacts and files that Claude wrote. Skips thinking and other tools. */
function blockText({ type, text, name, input }: Json): string {
  if (type === 'text') return stringOf(text);
  if (type !== 'tool_use') return '';
  const { content, language, type: media, path, file_text } = objectOf(input);
  if (name === 'create_file') return fileText(stringOf(path), stringOf(file_text));
  if (name !== 'artifacts' || !content) return '';
  return media === 'text/markdown' ? stringOf(content) : fenced(stringOf(content), stringOf(language));
}

function fileText(name: string, content: string): string {
  const extension = /\.(\w+)$/.exec(name)?.[1];
  const isProse = !extension || ['markdown', 'text', 'pdf', 'docx'].includes(formatByName(name) ?? '');
  return isProse || !content ? content : fenced(content, extension);
}
