import fs from 'node:fs';
import * as z from 'zod';
import { decodeText } from '../util/decode';
import { editable } from '../util/editable';
import { HeedError, messageOf, systemCode } from '../util/errors';
import { readText, realPath, statOf, writeAtomic } from '../util/files';
import type { Problem } from '../util/problem';
import { meantAs } from '../util/typos';
import { MAX_SETTINGS_BYTES, withoutExtras } from './glance';
import { withValue } from './json';
import { SHAPE, type Values } from './schema';

/** The settings without which entries go missing. */
const RULE_SOURCES = ['sources', 'packs'];

export interface SettingsFile {
  values: Values;
  /** `lost` names the settings that each problem may have kept heed from reading. */
  problems: (Problem & { lost: string[] })[];
}

/** `name` is what messages call the file. */
export function readSettings(file: string, name = file): SettingsFile {
  const problems: SettingsFile['problems'] = [];
  let json: Record<string, unknown>;
  try {
    json = readObject(file);
  } catch (error) {
    const cause = causeOf(error);
    const text = readText(file)?.replaceAll('\0', '');
    const lost = Object.keys(SHAPE).filter((key) => text?.includes(key) ?? true);
    const fix =
      'Correct it; until then it is ignored, and heed writes nothing if it may hold `redact`, `share` or `summaries`.';
    problems.push({ code: 'settings-unreadable', file: name, cause, fix, outage: 'settings', lost });
    return { values: {}, problems };
  }
  for (const given of Object.keys(json)) {
    const key = meantAs(given, Object.keys(SHAPE));
    if (!key) continue;
    const [cause, fix] = [`"${given}" is no setting`, `Use "${key}".`];
    problems.push({ code: 'setting-unknown', file: name, key: given, cause, fix, lost: [key] });
  }
  const values: Record<string, unknown> = {};
  for (const [key, schema] of Object.entries(SHAPE)) {
    if (json[key] === undefined) continue;
    const { data, error } = schema().safeParse(json[key]);
    if (!error) values[key] = data;
    else
      problems.push({
        file: name,
        code: 'setting-invalid',
        key,
        cause: `"${key}": ${error.issues[0]?.message}`,
        fix: 'Correct or remove it.',
        ...(RULE_SOURCES.includes(key) && { outage: 'settings' }),
        lost: [key],
      });
  }
  return { values, problems };
}

/**
 * Sets a key or a nested key, or removes it if `value` is undefined. Other keys, comments, layout and
 * encoding stay. Returns whether the file changed.
 */
export function writeSetting(
  file: string,
  key: keyof Values | [keyof Values, ...string[]],
  value: unknown,
): boolean {
  const at = [key].flat();
  const stat = statOf(file);
  try {
    const old = at.reduce<unknown>((inner, name) => Object(inner)[name], readObject(file));
    if (JSON.stringify(old) === JSON.stringify(value)) return false;
    const { text, encode } = editable(stat ? fs.readFileSync(file) : Buffer.alloc(0));
    writeAtomic(realPath(file), encode(withValue(text.trim() ? text : '{}\n', at, value)), stat?.mode);
    return true;
  } catch (error) {
    if (systemCode(error)) throw error;
    throw new HeedError('bad-settings', `${file}: ${causeOf(error)}. Correct it first.`);
  }
}

function causeOf(error: unknown): string {
  return `not read as JSON: ${error instanceof z.ZodError ? 'it holds no object' : messageOf(error)}`;
}

function readObject(file: string): Record<string, unknown> {
  const stat = statOf(file);
  if (!stat) return {};
  if (stat.size > MAX_SETTINGS_BYTES) throw new Error('it is larger than 64 KB');
  const text = decodeText(fs.readFileSync(file))?.trim();
  if (/^<{7}(?: |$)/m.test(text ?? '')) throw new Error('it holds a merge conflict');
  return z.record(z.string(), z.unknown()).parse(text === '' ? {} : JSON.parse(withoutExtras(text ?? '')));
}
