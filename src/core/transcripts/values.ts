/* Another program's JSON may hold anything. Each of these functions gives an empty value for a wrong type. */

export type Json = Record<string, unknown>;

export function asString(value: unknown): string {
  return typeof value === 'string' ? value : '';
}

export function asNumber(value: unknown): number {
  return typeof value === 'number' && value > 0 && value <= Number.MAX_SAFE_INTEGER ? value : 0;
}

/** Milliseconds since the epoch, from those or from a date; 0 for anything else. */
export function asTime(value: unknown): number {
  return new Date(asNumber(value) || asString(value)).getTime() || 0;
}

function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An object, also where it was stored as JSON text. */
export function asObject(value: unknown): Json {
  if (typeof value !== 'string') return isObject(value) ? value : {};
  try {
    return /^\s*\{/.test(value) ? JSON.parse(value.trim()) : {};
  } catch {
    return {};
  }
}

export function asObjects(value: unknown): Json[] {
  return Array.isArray(value) ? value.filter(isObject) : [];
}

/** The value at a path of keys. */
export function dig(value: unknown, ...keys: string[]): unknown {
  return keys.reduce((outer, key) => asObject(outer)[key], value);
}

/** A message's content as blocks, whether it is those or a plain string. */
export function asBlocks(content: unknown): Json[] {
  return typeof content === 'string' ? [{ type: 'text', text: content }] : asObjects(content);
}

export function asText(content: unknown): string {
  return asBlocks(content)
    .flatMap(({ text }) => (typeof text === 'string' ? [text] : []))
    .join('\n');
}

/** Notices that go on in plain text after their tag, or that may never close it. */
const NOTICE =
  /^(?:<(?:task-notification|teammate-message|scheduled-task|(?:local-command|command|bash)-[a-z]+|\w+_(?:context|instructions|notification|aborted))[\s>]|\[Request interrupted|Caveat: The messages below)/;

/** The text of a message under the person's role, without the notices that agents file there too. */
export function readTypedText(content: unknown): string {
  return asBlocks(content)
    .map(({ text }) =>
      asString(text)
        .replace(/<(system[-_]reminder|ide_\w+)>[\s\S]*?<\/\1>/g, '')
        .trim(),
    )
    .map((text) => (NOTICE.test(text) ? '' : skipLeadingElements(text)))
    .filter(Boolean)
    .join('\n');
}

/** Agents' own tags have a dash or an underscore. An unclosed one is the person's: `<my-button> fails`. */
function skipLeadingElements(text: string): string {
  for (let rest = text; ; ) {
    const name = /^<(?!pasted_)([a-z]+[-_][\w-]+)[\s>]/.exec(rest)?.[1];
    const end = name ? rest.indexOf(`</${name}>`) : -1;
    if (end < 0) return rest;
    rest = rest.slice(end + `</${name}>`.length).trimStart();
  }
}
