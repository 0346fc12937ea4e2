/* Reads chats in the form that model APIs take: lists of messages, each with a `role` and a `content`. */
import { stripVTControlCharacters } from 'node:util';
import { type ParseError, parse } from 'jsonc-parser';
import { clip, hashText, oneLine } from '../../../base/util/text';
import type { ImportedDocument } from '../../../core/store/imports';
import { asObject, asObjects, asString, type Json } from '../../../core/transcripts/values';
import { corruptFile } from '../limits';
import { type ChatTurn, formatTurns } from './chat';

export interface PlainChat extends ImportedDocument {
  /** Tells it from the others, in a file that is a list of conversations. */
  key?: string;
  /** Says how many of its messages could not be read. */
  note?: string;
}

interface PlainChats {
  chats: PlainChat[];
  /** How many of a list's records gave no conversation. */
  unreadRecords: number;
}

const IMAGE = '(image)';
const PERSON = /^(?:user|human)$/i;
const ASSISTANT = /^(?:assistant|model|ai|bot)$/i;
/** Instructions and tools' results, which the other chat exports leave out too. */
const UNSPOKEN = /^(?:system|developer|tool|function)$/i;

/** ChatGPT's export has these keys too, inside its `mapping`. */
export function mayHoldPlainChats(start: string): boolean {
  return (
    /"role"\s*:/.test(start) && /"content"\s*:/.test(start) && !/"(?:mapping|chat_messages)"\s*:/.test(start)
  );
}

/** Takes one conversation or a list of them, where each is a list of messages or has one under `messages`. */
export function readPlainChats(text: string, isLines: boolean, clean: (text: string) => string): PlainChats {
  const value = isLines
    ? text.split('\n').flatMap((line, i) => (line.trim() ? [parseJson(line, i)] : []))
    : parseJson(text);
  const whole = toChat(value, clean);
  if (whole) return { chats: [whole], unreadRecords: 0 };
  const list = Array.isArray(value) ? value : asObjects(asObject(value).conversations);
  const seen = new Map<string, number>();
  const chats = list.flatMap((record) => {
    const chat = toChat(record, clean);
    if (!chat) return [];
    // Without an id a conversation is known by how it begins, since its place in the list may change.
    const { id } = asObject(record);
    const key =
      typeof id === 'string' || typeof id === 'number' ? String(id) : hashText(chat.title).slice(0, 6);
    const count = (seen.get(key) ?? 0) + 1;
    seen.set(key, count);
    return { ...chat, key: count > 1 ? `${key}-${count}` : key };
  });
  return { chats, unreadRecords: list.length - chats.length };
}

function parseJson(text: string, linesAbove = 0): unknown {
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true });
  if (!errors[0]) return value;
  const line = linesAbove + text.slice(0, errors[0].offset).split('\n').length;
  throw corruptFile(`its JSON is broken or cut short on line ${line}`);
}

function toChat(record: unknown, clean: (text: string) => string): PlainChat | undefined {
  const { messages = record, title: given } = asObject(record);
  const turns = asObjects(messages).flatMap(toTurns);
  const unread = asObjects(messages).filter(isUnread).length;
  const note =
    unread > 0 ? `messages with no \`role\`, or no text in \`content\`, are left out: ${unread}.` : undefined;
  const opening = turns.find(({ speaker }) => speaker === 'Person') ?? turns[0];
  if (
    !opening ||
    !asObjects(messages).some(({ role }) => [PERSON, ASSISTANT].some((one) => one.test(asString(role))))
  )
    return undefined;
  // The question is redacted before it is cut, since half a secret would not be recognised.
  const title =
    asString(given).trim() ||
    clip(clean(stripVTControlCharacters(opening.text)).replaceAll(IMAGE, ''), 80) ||
    'Untitled conversation';
  return { shelf: 'chats', title, body: formatTurns(title, turns), note };
}

/** Instructions, reasoning and tool calls are left out on purpose, so they do not count. */
function isUnread(message: Json): boolean {
  const { role, type, content, tool_calls, function_call } = message;
  if (toTurns(message).length > 0 || UNSPOKEN.test(asString(role)) || tool_calls || function_call)
    return false;
  return role ? content !== '' && !Array.isArray(content) : !type;
}

function toTurns({ role: given, content }: Json): ChatTurn[] {
  const role = oneLine(asString(given));
  const text = [content].flat().map(partText).filter(Boolean).join('\n\n');
  if (!role || UNSPOKEN.test(role) || !text.trim()) return [];
  return [{ speaker: PERSON.test(role) ? 'Person' : ASSISTANT.test(role) ? 'Assistant' : role, text }];
}

/** Skips reasoning, tool calls and their results. */
function partText(part: unknown): string {
  if (typeof part === 'string') return part;
  const { type = 'text', text } = asObject(part);
  if (/image/.test(asString(type))) return IMAGE;
  return /text$/.test(asString(type)) ? asString(text) : '';
}
