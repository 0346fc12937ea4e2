import path from 'node:path';
import type { Project } from '../../../base/project/project';
import { HeedError } from '../../../base/util/errors';
import { statOf } from '../../../base/util/files';
import { type Json, stringOf } from '../../../core/transcripts/values';
import { fileItem, folderOf, type Item } from '../item';
import type { Chat } from './chat';
import { allRecordsOf } from './records';
import { fromSlack, type Names, nameOfUser } from './slack';

export const SLACK_DAY = /^\d{4}-\d\d-\d\d\.json$/;

export function isSlackDay(item: Item, start: string): boolean {
  return SLACK_DAY.test(item.name) && /"ts"\s*:|"type"\s*:\s*"message"/.test(start);
}

interface Workspace {
  names: Names;
  /** Channels' ids, by the name of their folder. */
  ids: Map<string, string>;
  /** The names of the public channels. */
  open: Set<string>;
}

/** Slack's export has a folder for each channel, a file for each day, and lists of names at the top. */
export class SlackExports {
  private readonly workspaces = new Map<string, Promise<Workspace>>();
  private readonly items: Map<string, Item>;

  constructor(
    private readonly project: Project,
    items: Item[],
  ) {
    this.items = new Map(items.map((item) => [item.identity, item]));
  }

  /** Whether the file is one day of a channel, even if it is too damaged to look like one. */
  isListed(item: Item): boolean {
    return SLACK_DAY.test(item.name) && this.list(item, 'channels.json') !== undefined;
  }

  /** Private channels and direct messages are left out, unless the person named that very folder. */
  async isPrivate(day: Item): Promise<boolean> {
    const cameWithExport = this.items.has(path.posix.join(folderOf(day), '..', 'channels.json'));
    return cameWithExport && !(await this.workspaceOf(day)).open.has(channelOf(day));
  }

  /** `days` are those of one month in one channel, in order. */
  async month(days: [Item, ...Item[]], messages: Json[]): Promise<Chat> {
    const [first] = days;
    const { names, ids } = await this.workspaceOf(first);
    const name = channelOf(first);
    return fromSlack({ id: ids.get(name) ?? name, name }, first.name.slice(0, 10), messages, names);
  }

  private workspaceOf(day: Item): Promise<Workspace> {
    const key = path.posix.dirname(folderOf(day));
    const workspace = this.workspaces.get(key) ?? this.read(day);
    this.workspaces.set(key, workspace);
    return workspace;
  }

  private async read(day: Item): Promise<Workspace> {
    const records = (name: string): Promise<Json[]> =>
      allRecordsOf(this.list(day, name)).catch((error: Error) => {
        throw new HeedError('invalid-input', `the export's ${name} cannot be read: ${error.message}`);
      });
    const users = [...(await records('users.json')), ...(await records('org_users.json'))];
    const open = await records('channels.json');
    const channels = [...open, ...(await records('groups.json'))];
    const nameOf = ({ name }: Json): string => stringOf(name).normalize();
    return {
      names: new Map([
        ...users.map((user) => [stringOf(user.id), nameOfUser(user)] as const),
        ...channels.map((channel) => [stringOf(channel.id), nameOf(channel)] as const),
      ]),
      ids: new Map(channels.map((channel) => [nameOf(channel), stringOf(channel.id) || nameOf(channel)])),
      open: new Set(open.filter((channel) => !channel.is_private).map(nameOf)),
    };
  }

  private list(day: Item, name: string): Item | undefined {
    const file = day.path && path.resolve(day.path, '../..', name);
    if (file && statOf(file)?.isFile()) return fileItem(this.project, file);
    return this.items.get(path.posix.join(folderOf(day), '..', name));
  }
}

function channelOf(day: Item): string {
  return path.posix.basename(folderOf(day)).normalize();
}
