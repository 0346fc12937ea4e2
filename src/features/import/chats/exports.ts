/* Recognises the chat exports of ChatGPT, Claude and Slack, and reads their conversations. */
import path from 'node:path';
import { HeedError } from '../../../base/util/errors';
import type { Json } from '../../../core/transcripts/values';
import { folderOf, type ImportItem } from '../item';
import type { Chat } from './chat';
import { fromChatGpt } from './chatgpt';
import { fromClaude, fromClaudeProject } from './claude';
import { streamRecords } from './records';
import { SLACK_DAY } from './slack-export';

const CONVERSATIONS = /^conversations(?:[-_ ].*)?\.json$/;

/** OpenAI's privacy portal gives a zip with a page about the account, and the chats in an inner zip. */
export const isZipOfChats = ({ name }: ImportItem): boolean =>
  /(?:conversations|chatgpt).*\.zip$/i.test(name);

/** Claude's export may come as a list of links to its zips. */
export function isManifest({ name }: ImportItem, start: string): boolean {
  return /^manifest-.*\.json$/.test(name) || /"data_files"[\s\S]*"export_url"/.test(start);
}

/** Whether a JSON file holds ChatGPT's or Claude's conversations or projects. */
export function holdsChats(item: ImportItem, start: string): boolean {
  return (
    CONVERSATIONS.test(item.name) ||
    /"(?:mapping"\s*:\s*\{[\s\S]*"parent"|chat_messages"|is_starter_project")/.test(start)
  );
}

export async function* readChats(item: ImportItem, onBytes: (done: number) => void): AsyncGenerator<Chat> {
  let [records, known] = [0, 0];
  for await (const outer of streamRecords(item, onBytes)) {
    for (const record of Array.isArray(outer.conversations) ? outer.conversations : [outer]) {
      const chats = convertRecord(record ?? {});
      records++;
      known += chats ? 1 : 0;
      yield* chats ?? [];
    }
  }
  if (known < records)
    throw new HeedError(
      'invalid-input',
      `${known > 0 ? `${records - known} of its records are` : 'it holds'} no conversations of ChatGPT or Claude. Import the export as it came.`,
    );
}

function convertRecord(record: Json): Chat[] | undefined {
  if (record.mapping) return [fromChatGpt(record)];
  if (record.chat_messages) return [fromClaude(record)];
  return record.docs ? fromClaudeProject(record) : undefined;
}

/** Drops the other files of a chat export: account details, uploads, and the same chats as a web page. */
export function withoutExportExtras(items: ImportItem[]): ImportItem[] {
  const all = new Set(items.map(({ identity }) => identity));
  const has = (folder: string, ...names: string[]): boolean =>
    names.some((name) => all.has(path.posix.join(folder, name)));
  const roots = new Set(
    items
      .filter((item) => CONVERSATIONS.test(item.name) || item.name === 'channels.json')
      .map(folderOf)
      .filter((folder) => has(folder, 'chat.html', 'user.json', 'users.json', 'org_users.json')),
  );
  for (const item of items.filter(isZipOfChats)) {
    const folder = folderOf(item);
    if (path.posix.basename(folder) === 'User Online Activity') roots.add(path.posix.dirname(folder));
    else if (has(folder, 'report.html', 'chat.html') && item.isZipped) roots.add(folder);
  }
  return items.filter((item) => {
    const root = [...roots].find((folder) => folder === '.' || item.identity.startsWith(`${folder}/`));
    if (root === undefined) return true;
    const isProject = /^projects(?:\/[^/]+)?\.json$/.test(path.posix.relative(root, item.identity));
    return CONVERSATIONS.test(item.name) || SLACK_DAY.test(item.name) || isProject || isZipOfChats(item);
  });
}
