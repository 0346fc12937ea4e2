import path from 'node:path';
import { hidesPack } from '../../base/config/packs';
import { HeedError } from '../../base/util/errors';
import type { Problem } from '../../base/util/problem';
import { parseDocument } from '../../core/entries/frontmatter';
import { keyMeantBy } from '../../core/entries/keys';
import type { Discovery } from '../../core/sources/discover';
import { missingPack } from '../../core/sources/packs';

/** What hides whole sources from an export: settings that cannot be read, and packs that are not fetched. */
export function gapsIn(
  { config, missingPacks }: Discovery,
  wanted: { packs: boolean; personal?: boolean },
): Problem[] {
  return [
    ...config.problems.filter(
      (problem) =>
        (wanted.personal || !path.isAbsolute(problem.file)) &&
        (hidesPack(problem) || (problem.code === 'setting-invalid' && problem.key === 'sources')),
    ),
    ...config.packs
      .filter(
        ({ name, personal }) => wanted.packs && (wanted.personal || !personal) && missingPacks.includes(name),
      )
      .map(missingPack),
  ];
}

/** Writing would take the entries that cannot be seen for entries that are gone. */
export function refuseGaps([gap]: Problem[]): void {
  if (gap)
    throw new HeedError('bad-settings', `${gap.file}: ${gap.cause}, so nothing was exported. ${gap.fix}`);
}

/** An export drops the frontmatter, so nothing in it would show that a scope was lost. */
export function typosIn(file: string, text: string): Problem[] {
  return Object.keys(parseDocument(text).data).flatMap((key) => {
    const meant = keyMeantBy(key);
    const cause = `\`${key}\` is no key, so the entry is exported without it`;
    return meant ? { code: 'key-unknown', file, key, cause, fix: `Write \`${meant}\`.` } : [];
  });
}
