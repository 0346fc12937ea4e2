import path from 'node:path';
import type { Project } from '../../../base/project/project';
import { HeedError } from '../../../base/util/errors';
import { tryStat } from '../../../base/util/files';
import { asString, type Json } from '../../../core/transcripts/values';
import { fileItem, folderOf, type ImportItem } from '../item';
import type { Chat } from './chat';
import { readAllRecords } from './records';
import { fromSlack, type SlackNames, userName } from './slack';

export const SLACK_DAY = /^\d{4}-\d\d-\d\d\.json$/;

export function isSlackDay(item: ImportItem, start: string): boolean {
  return SLACK_DAY.test(item.name) && /"ts"\s*:|"type"\s*:\s*"message"/.test(start);
}

interface SlackWorkspace {
  names: SlackNames;
  /** Channels' ids, by the name of their folder. */
  ids: Map<string, string>;
  /** The names of the public channels. */
  open: Set<string>;
}

/** Slack's export has a folder for each channel, a file for each day, and lists of names at the top. */
export class SlackExports {
  private readonly workspaces = new Map<string, Promise<SlackWorkspace>>();
  private readonly items: Map<string, ImportItem>;

  constructor(
    private readonly project: Project,
    items: ImportItem[],
  ) {
    this.items = new Map(items.map((item) => [item.identity, item]));
  }

  /** Whether the file is one day of a channel, even if it is too damaged to look like one. */
  isListed(item: ImportItem): boolean {
    return SLACK_DAY.test(item.name) && this.findList(item, 'channels.json') !== undefined;
  }

  /** Private channels and direct messages are left out, unless the person named that very folder. */
  async isPrivate(day: ImportItem): Promise<boolean> {
    const cameWithExport = this.items.has(path.posix.join(folderOf(day), '..', 'channels.json'));
    return cameWithExport && !(await this.loadWorkspace(day)).open.has(channelName(day));
  }

  /** `days` are those of one month in one channel, in order. */
  async convertMonth(days: [ImportItem, ...ImportItem[]], messages: Json[]): Promise<Chat> {
    const [first] = days;
    const { names, ids } = await this.loadWorkspace(first);
    const name = channelName(first);
    return fromSlack({ id: ids.get(name) ?? name, name }, first.name.slice(0, 10), messages, names);
  }

  private loadWorkspace(day: ImportItem): Promise<SlackWorkspace> {
    const key = path.posix.dirname(folderOf(day));
    const workspace = this.workspaces.get(key) ?? this.read(day);
    this.workspaces.set(key, workspace);
    return workspace;
  }

  private async read(day: ImportItem): Promise<SlackWorkspace> {
    const records = (name: string): Promise<Json[]> =>
      readAllRecords(this.findList(day, name)).catch((error: Error) => {
        throw new HeedError('invalid-input', `the export's ${name} cannot be read: ${error.message}`);
      });
    const users = [...(await records('users.json')), ...(await records('org_users.json'))];
    const open = await records('channels.json');
    const channels = [...open, ...(await records('groups.json'))];
    const nameOf = ({ name }: Json): string => asString(name).normalize();
    return {
      names: new Map([
        ...users.map((user) => [asString(user.id), userName(user)] as const),
        ...channels.map((channel) => [asString(channel.id), nameOf(channel)] as const),
      ]),
      ids: new Map(channels.map((channel) => [nameOf(channel), asString(channel.id) || nameOf(channel)])),
      open: new Set(open.filter((channel) => !channel.is_private).map(nameOf)),
    };
  }

  private findList(day: ImportItem, name: string): ImportItem | undefined {
    const file = day.path && path.resolve(day.path, '../..', name);
    if (file && tryStat(file)?.isFile()) return fileItem(this.project, file);
    return this.items.get(path.posix.join(folderOf(day), '..', name));
  }
}

function channelName(day: ImportItem): string {
  return path.posix.basename(folderOf(day)).normalize();
}
