import type { Project } from '../../base/project/project';
import { folderPattern } from '../../base/redact/home';
import { createRedactor } from '../../base/redact/project';
import { redactSecrets } from '../../base/redact/redact';
import type { Json } from '../../core/transcripts/values';

/** Replaces the work tree's path in a kept transcript, so that any clone can put its own path there. */
const ROOT_PLACEHOLDER = '{heed:root}';

/** These fields hold a record together, so a redaction pattern such as `\d{4}` must not touch them. */
const STRUCTURE = /^(?:type|subtype|role|id|tool_use_id|name|timestamp|usage|version|\w*[uU]uids?|\w+Id)$/;

const DATA_URL = /(data:[\w/+.-]{1,100};base64,)[A-Za-z0-9+/=]{200,}/g;

const MAX_DEPTH = 100;

type Rewrite = (text: string, key: string) => string;

const unchanged: Rewrite = (text) => text;

/** Redacts inside a record's strings, so that it stays valid JSON whatever is taken out. */
export function createRecordCleaner(project: Project): (record: Json) => Json {
  const redact = createRedactor(project);
  const root = new RegExp(String.raw`(?<![\w.-])${folderPattern(project.root)}(?![\w-]|\.\w)`, 'g');
  const clean: Rewrite = (text, key) =>
    isNamedSecret(key, text)
      ? '[redacted secret]'
      : redact(text.replace(root, ROOT_PLACEHOLDER).replace(DATA_URL, '$1[not kept]'));
  return (record) => mapStrings(record, clean) as Json;
}

/** Puts `root` back wherever the record has the placeholder for the work tree. */
export function restoreRoot(record: Json, root: string): Json {
  return mapStrings(record, (text) => text.replaceAll(ROOT_PLACEHOLDER, () => root)) as Json;
}

/** Whether only the key shows that a value is a secret, as with `{"password": "…"}` in a tool's input. */
function isNamedSecret(key: string, value: string): boolean {
  if (!key) return false;
  const start = value.slice(0, 100);
  const isRedacted = (text: string): boolean => /^(?:\w+ )?\[redacted /.test(text);
  return (
    isRedacted(redactSecrets(`${key}="${start}"`).slice(key.length + 2)) && !isRedacted(redactSecrets(start))
  );
}

/** Rewrites every string. In a tool's input the model wrote everything, so keys and numbers count too. */
function mapStrings(value: unknown, change: Rewrite, key = '', isInput = false, depth = 0): unknown {
  if (depth > MAX_DEPTH) return '[not kept]';
  if (typeof value === 'string') return change(value, isInput ? key : '');
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, change, key, isInput, depth + 1));
  if (typeof value === 'number' && isInput) {
    const text = change(String(value), key);
    return text === String(value) ? value : text;
  }
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => {
      if (isInput) return [change(name, ''), mapStrings(item, change, name, true, depth + 1)];
      const rewrite = STRUCTURE.test(name) ? unchanged : change;
      return [name, mapStrings(item, rewrite, name, name === 'input', depth + 1)];
    }),
  );
}
