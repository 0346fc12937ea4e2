import type { Project } from '../project/project';
import { readText, tryStat } from '../util/files';
import { configFiles } from './settings';

/* Reads single settings without validating them, so that a hook need not load the schemas. */

export const MAX_SETTINGS_BYTES = 64 * 1024;

/** Blanks comments and trailing commas. People write them here because editors' settings allow them. */
export function toStrictJson(json: string): string {
  const outsideStrings = (text: string, extra: RegExp): string =>
    text.replace(
      new RegExp(String.raw`("(?:[^"\\]|\\.)*")|${extra.source}`, 'g'),
      (match, string?: string) => string ?? ' '.repeat(match.length),
    );
  return outsideStrings(outsideStrings(json, /\/\/.*|\/\*[\s\S]*?\*\//), /,(?=\s*[}\]])/);
}

/** Finds the first file that sets `key`. The value is null if a file names the key but is not JSON. */
function findSetting(
  files: (string | undefined)[],
  key: string,
): { file: string; value: unknown } | undefined {
  for (const file of files.filter((one) => one !== undefined)) {
    const stat = tryStat(file);
    if (!stat?.isFile() || stat.size > MAX_SETTINGS_BYTES) continue;
    // Only ASCII matters here, so dropping zeros and the byte order mark is enough for UTF-16.
    const text = readText(file)?.replaceAll('\0', '');
    if (!text?.includes(key)) continue;
    try {
      const value = JSON.parse(toStrictJson(text.replace(/^[\ufeff\ufffd]+/, '')))[key];
      if (value !== undefined) return { file, value };
    } catch {
      return { file, value: null };
    }
  }
  return undefined;
}

export function sharesWithNextCommit(project: Project): boolean {
  const { clone, person } = configFiles(project);
  return findSetting([clone, person], 'share')?.value === 'next-commit';
}

/** The settings file that switches heed off here, if one does. */
export function findOffSwitch(project: Project): string | undefined {
  const files = configFiles(project);
  const setting = findSetting([files.clone, files.person, files.project], 'enabled');
  return setting?.value === false ? setting.file : undefined;
}
