import fs from 'node:fs';
import * as z from 'zod';
import { decodeText } from '../util/decode';
import { decodeForEditing } from '../util/editable';
import { errorMessage, HeedError, systemCode } from '../util/errors';
import { readText, realPath, tryStat, writeAtomic } from '../util/files';
import type { Problem } from '../util/problem';
import { correctTypo } from '../util/typos';
import { setJsonValue } from './json';
import { MAX_SETTINGS_BYTES, toStrictJson } from './quick-read';
import { SETTING_SCHEMAS, type SettingValues } from './schema';

/** The settings without which entries go missing. */
const RULE_SOURCES = ['sources', 'packs'];

export interface SettingsFile {
  values: SettingValues;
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
    const cause = describeReadError(error);
    const text = readText(file)?.replaceAll('\0', '');
    const lost = Object.keys(SETTING_SCHEMAS).filter((key) => text?.includes(key) ?? true);
    const fix =
      'Correct it; until then it is ignored, and heed writes nothing if it may hold `redact`, `share` or `summaries`.';
    problems.push({ code: 'settings-unreadable', file: name, cause, fix, outage: 'settings', lost });
    return { values: {}, problems };
  }
  for (const given of Object.keys(json)) {
    const key = correctTypo(given, Object.keys(SETTING_SCHEMAS));
    if (!key) continue;
    const [cause, fix] = [`"${given}" is no setting`, `Use "${key}".`];
    problems.push({ code: 'setting-unknown', file: name, key: given, cause, fix, lost: [key] });
  }
  const values: Record<string, unknown> = {};
  for (const [key, schema] of Object.entries(SETTING_SCHEMAS)) {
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
  key: keyof SettingValues | [keyof SettingValues, ...string[]],
  value: unknown,
): boolean {
  const at = [key].flat();
  const stat = tryStat(file);
  try {
    const old = at.reduce<unknown>((inner, name) => Object(inner)[name], readObject(file));
    if (JSON.stringify(old) === JSON.stringify(value)) return false;
    const { text, encode } = decodeForEditing(stat ? fs.readFileSync(file) : Buffer.alloc(0));
    writeAtomic(realPath(file), encode(setJsonValue(text.trim() ? text : '{}\n', at, value)), stat?.mode);
    return true;
  } catch (error) {
    if (systemCode(error)) throw error;
    throw new HeedError('bad-settings', `${file}: ${describeReadError(error)}. Correct it first.`);
  }
}

function describeReadError(error: unknown): string {
  return `not read as JSON: ${error instanceof z.ZodError ? 'it holds no object' : errorMessage(error)}`;
}

function readObject(file: string): Record<string, unknown> {
  const stat = tryStat(file);
  if (!stat) return {};
  if (stat.size > MAX_SETTINGS_BYTES) throw new Error('it is larger than 64 KB');
  const text = decodeText(fs.readFileSync(file))?.trim();
  if (/^<{7}(?: |$)/m.test(text ?? '')) throw new Error('it holds a merge conflict');
  return z.record(z.string(), z.unknown()).parse(text === '' ? {} : JSON.parse(toStrictJson(text ?? '')));
}
