import path from 'node:path';
import { mayHidePack } from '../../base/config/packs';
import { HeedError } from '../../base/util/errors';
import type { Problem } from '../../base/util/problem';
import { parseDocument } from '../../core/entries/frontmatter';
import { correctKeyTypo } from '../../core/entries/keys';
import type { Discovery } from '../../core/sources/discover';
import { describeMissingPack } from '../../core/sources/packs';

/** Finds the problems that hide whole sources from an export: unreadable settings and unfetched packs. */
export function findGaps(
  { config, missingPacks }: Discovery,
  wanted: { packs: boolean; personal?: boolean },
): Problem[] {
  const unreadable = config.problems
    .filter(({ file }) => wanted.personal || !path.isAbsolute(file))
    .filter((one) => mayHidePack(one) || (one.code === 'setting-invalid' && one.key === 'sources'));
  const packs = config.packs.filter(({ personal }) => wanted.packs && (wanted.personal || !personal));
  return [...unreadable, ...packs.filter(({ name }) => missingPacks.includes(name)).map(describeMissingPack)];
}

/** Throws if a source is hidden, because the export would treat its entries as deleted. */
export function refuseGaps([gap]: Problem[]): void {
  if (gap)
    throw new HeedError('bad-settings', `${gap.file}: ${gap.cause}, so nothing was exported. ${gap.fix}`);
}

/** Finds mistyped keys. An export drops the frontmatter, so nothing else would show that a scope was lost. */
export function findKeyTypos(file: string, text: string): Problem[] {
  return Object.keys(parseDocument(text).data).flatMap((key) => {
    const meant = correctKeyTypo(key);
    const cause = `\`${key}\` is no key, so the entry is exported without it`;
    return meant ? { code: 'key-unknown', file, key, cause, fix: `Write \`${meant}\`.` } : [];
  });
}
