import path from 'node:path';
import { tryStat } from '../../base/util/files';
import type { HookCall } from '../../core/inject/cue';
import { asObject, asString, type Json } from '../../core/transcripts/values';
import type { HostEvent } from '../hook';

/* Other MCP servers' tools follow no schema, so their effect is guessed from tool and argument names. */

/** The matcher of PreToolUse in hooks.json names the same tools. */
const WRITER =
  /(?:^|[_-])(?:write|edit|replace|insert|patch|append|(?:create|update|save).*[Ff]ile)|Write|Edit|Replace|Insert|Patch/;
const FILE_ARGUMENT = /path|^files?$|[_-]files?$|file_?name/i;
const OLD_TEXT = /^(?:old|search|needle|find)/i;
const MAX_FILES = 20;

/** A tool that writes counts as an edit of each file it is given. Any other reads each file that exists. */
export function findServerCalls({ tool_name, tool_input }: Json, event: HostEvent): HookCall[] {
  const name = /^mcp__(?!plugin_heed_heed__).+?__(.+)/.exec(asString(tool_name))?.[1];
  if (!name) return [];
  const texts = listTexts('', asObject(tool_input), 0);
  const isFile = ([key, text]: [string, string]): boolean =>
    FILE_ARGUMENT.test(key) && !/name_?path|xpath/i.test(key) && /^(?!.*:\/\/).{1,500}$/.test(text);
  const files = texts
    .filter(isFile)
    .slice(0, MAX_FILES)
    .map(([, file]) => resolveFile(file, event));
  if (!WRITER.test(name))
    return files
      .filter((file) => tryStat(file)?.isFile())
      .map((file) => ({ type: 'read', file, viaServer: true }));
  const join = (isOld: boolean): string =>
    texts
      .flatMap(([key, text]) => (!FILE_ARGUMENT.test(key) && OLD_TEXT.test(key) === isOld ? text : []))
      .join('\n');
  // A path that is no file and has no extension is more likely a page's or a record's.
  return files
    .filter((file) => tryStat(file)?.isFile() ?? path.extname(file) !== '')
    .map((file) => ({ type: 'edit', file, removed: join(true), added: join(false) }));
}

function listTexts(key: string, value: unknown, depth: number): [key: string, text: string][] {
  if (typeof value === 'string') return [[key, value]];
  if (depth > 3 || typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([inner, one]) =>
    listTexts(Array.isArray(value) ? key : inner, one, depth + 1),
  );
}

/** A server stays in the folder that the session started in, wherever the shell goes. */
function resolveFile(file: string, { home, cwd }: HostEvent): string {
  const bases = [home.root, process.env.CLAUDE_PROJECT_DIR || cwd, cwd];
  const places = bases.map((base) => path.resolve(base, file));
  const existing = places.find(tryStat) ?? places.find((place) => tryStat(path.dirname(place)));
  return existing ?? path.resolve(home.root, file);
}
