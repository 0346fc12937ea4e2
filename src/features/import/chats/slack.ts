import { addTo } from '../../../base/util/collections';
import { clip, oneLine } from '../../../base/util/text';
import { asObject, asObjects, asString, dig, type Json } from '../../../core/transcripts/values';
import { fenceCode } from '../markdown';
import { type Chat, toChatDates } from './chat';

/** People's and channels' names, by id. */
export type SlackNames = Map<string, string>;

/** Joining, leaving, renaming and the like. */
const NOTICE =
  /^(?:channel|group)_(?!purpose|topic)|^bot_(?:add|remove)$|pinned_item$|^tombstone$|^message_(?:changed|deleted)$/;

export function userName(user: Json): string {
  const profile = asObject(user.profile);
  const names = [profile.real_name, user.real_name, profile.display_name, user.name];
  return names.map(asString).find(Boolean) ?? '';
}

/**
 * Converts one month of a channel. It is identified by its first day, so that an export that begins in the
 * middle of the month does not replace a fuller one.
 */
export function fromSlack(
  channel: { id: string; name: string },
  firstDay: string,
  all: Json[],
  names: SlackNames,
): Chat {
  const timeOf = ({ ts }: Json): number => Number(ts) * 1000 || 0;
  const messages = all
    .filter((message) => !NOTICE.test(asString(message.subtype)))
    .sort((a, b) => timeOf(a) - timeOf(b));
  const threads = new Map<unknown, Json[]>();
  for (const message of messages) addTo(threads, message.thread_ts ?? message.ts, message);
  const stampOf = (message: Json): string => toChatDates(0, timeOf(message)).updated ?? `${firstDay}T00:00`;
  const blocks: string[] = [];
  let heading = '';
  for (const thread of threads.values()) {
    const first = thread[0] as Json;
    const day = stampOf(first).slice(0, 10);
    const said = thread.flatMap((message) => {
      const text = messageText(message, names);
      const stamp = stampOf(message).slice(0, 16).replace(`${day}T`, '').replace('T', ' ');
      return text
        ? [
            `**${speakerName(message, names)}** (${stamp}):${/^[`>-]|^\d+\. /.test(text) ? '\n\n' : ' '}${text}`,
          ]
        : [];
    });
    if (said.length === 0) continue;
    const isReply = first.thread_ts !== undefined && first.thread_ts !== first.ts;
    const isThread = isReply || thread.length > 1;
    const wanted = `## ${day}${isReply ? ', replies to an earlier thread' : isThread ? `, thread at ${stampOf(first).slice(11, 16)}` : ''}`;
    if (wanted !== heading || isThread) blocks.push(wanted);
    heading = wanted;
    blocks.push(said.join('\n\n'));
  }
  const title = `#${clip(channel.name, 100)}, ${firstDay.slice(0, 7)}`;
  return {
    source: `slack:${channel.id}/${firstDay}`,
    shelf: 'slack',
    title,
    body: blocks.length > 0 ? [`# ${title}`, ...blocks].join('\n\n') : '',
    created: firstDay,
    updated: toChatDates(0, timeOf(messages.at(-1) ?? {})).updated,
  };
}

function speakerName(message: Json, names: SlackNames): string {
  const { user, username } = message;
  const known = [names.get(asString(user)), dig(message, 'user_profile', 'real_name'), username];
  return oneLine(
    [...known, dig(message, 'bot_profile', 'name'), user].map(asString).find(Boolean) ?? 'Someone',
  );
}

function messageText(message: Json, names: SlackNames): string {
  // Apps put much of their text in attachments. Under a person's message, those are only link previews.
  const attached = asObjects(message.attachments)
    .filter(({ from_url, is_share }) => is_share || !from_url)
    .map(
      ({ pretext, title, text, fallback }) =>
        [pretext, title, text].filter(Boolean).join('\n') || asString(fallback),
    );
  const blocks = asObjects(message.text ? [] : message.blocks).map((block) =>
    asString(dig(block, 'text', 'text')),
  );
  // A file's URL is never kept, because an export puts a token in it.
  const files = asObjects(message.files).flatMap(({ name }) =>
    name ? [`(attached: ${asString(name)})`] : [],
  );
  const said = [asString(message.text), ...blocks, ...attached].map((text) => slackToMarkdown(text, names));
  return [...said, ...files].filter(Boolean).join('\n\n');
}

function slackToMarkdown(text: string, names: SlackNames): string {
  const plain = (part: string, isCode: boolean): string =>
    part
      .replace(/<([^<>|]+)(?:\|([^<>]*))?>/g, (_, target: string, label?: string) => {
        const [sign, id] = [target.charAt(0), target.slice(1)];
        if (sign === '@' || sign === '#') return sign + (names.get(id) || label || id);
        if (sign === '!') return label ?? `@${id}`;
        const isBare = !label || isCode || target.endsWith(label);
        return isBare ? (label ?? target) : `[${label}](${target})`;
      })
      .replace(/&(lt|gt|amp);/g, (_, name: string) => ({ lt: '<', gt: '>' })[name] ?? '&');
  const prose = (part: string): string =>
    plain(part, false)
      .replace(
        /(`[^`\n]*`)|(?<![\w*])\*(\S(?:[^*\n]*\S)?)\*(?![\w*])/g,
        (_, code, bold) => code ?? `**${bold}**`,
      )
      .replace(/^( *)[•◦▪]\ufe0e? /gm, '$1- ')
      .replace(/^(?=#+ |```|~~~|[=-]+$)/gm, '\\')
      .trim();
  return text
    .split(/```([\s\S]*?)```/)
    .map((part, i) => (i % 2 === 1 ? fenceCode(plain(part, true)) : prose(part)))
    .filter(Boolean)
    .join('\n\n');
}
