import path from 'node:path';
import { readSettings, writeSetting } from '../../base/config/file';
import { loadConfig, loadSafeConfig } from '../../base/config/load';
import { findUrlFault, isLocalPath } from '../../base/config/pack-url';
import { mayHidePack, originSchema, type Pack, type PackOrigin } from '../../base/config/packs';
import { configFiles, STORE_FORMAT } from '../../base/config/settings';
import { requireAllowedPath } from '../../base/git/guard';
import { type Project, STORE } from '../../base/project/project';
import { HeedError, UsageError } from '../../base/util/errors';
import { withLock } from '../../base/util/lock';
import { formatProblem } from '../../base/util/problem';

/** Validates what a person typed. A local path is made absolute, so it means the same in every worktree. */
export function parsePackOrigin(given: PackOrigin, cwd: string): PackOrigin {
  const fault = findUrlFault(given.url);
  if (fault) throw new UsageError(`That URL is refused: ${fault}. Give an https or ssh URL, or a path.`);
  const { data, error } = originSchema.safeParse(given);
  if (!data) throw new UsageError(`--${String(error.issues[0]?.path[0])}: ${error.issues[0]?.message}.`);
  return { ...data, url: isLocalPath(data.url) ? path.resolve(cwd, data.url) : data.url };
}

/** The packs with these names, or all. */
export function requirePacks(project: Project, names: string[] = []): Pack[] {
  const { packs, problems } = loadConfig(project);
  if (names.length === 0) return packs;
  return names.map((name) => {
    const pack = packs.find((one) => one.name === name);
    if (pack) return pack;
    const problem = problems.find((one) => mayHidePack(one, name));
    if (problem) throw new HeedError('bad-settings', formatProblem(problem));
    const known =
      packs.length > 0
        ? `Use one of: ${packs.map((one) => one.name).join(', ')}.`
        : 'Add one with `heed pack add URL`.';
    throw new HeedError(
      'not-found',
      `There is no pack ${/^[\w.-]+$/.test(name) ? `"${name}"` : 'of that name'} here. ${known}`,
    );
  });
}

/** A new pack goes in the project's settings, or in the clone's if nothing may enter the work tree. */
export function choosePackSettings(project: Project): Pick<Pack, 'declaredIn' | 'personal'> {
  const { clone } = configFiles(project);
  return clone && loadSafeConfig(project).settings.share === 'private'
    ? { declaredIn: clone, personal: true }
    : { declaredIn: `${STORE}/config.json`, personal: false };
}

/** Throws unless heed may change the settings that name this pack. */
export function requireWritable(
  project: Project,
  { declaredIn, personal }: Pick<Pack, 'declaredIn' | 'personal'>,
): void {
  if (personal) return;
  const { format, settings } = loadSafeConfig(project);
  if (format > STORE_FORMAT)
    throw new HeedError(
      'refused',
      `${declaredIn} has format ${format}, and this version writes ${STORE_FORMAT}. Update heed.`,
    );
  if (settings.share === 'private')
    throw new HeedError(
      'refused',
      `${declaredIn} is in the work tree, where heed writes nothing while "share" is "private". Edit the file itself.`,
    );
  requireAllowedPath(project, path.resolve(project.root, declaredIn));
}

/** Sets these keys of a pack, leaving its others. With undefined, removes the pack. */
export function savePack(
  project: Project,
  pack: Pack,
  keys: Partial<PackOrigin & Pick<Pack, 'commit' | 'mute'>> | undefined,
): void {
  requireWritable(project, pack);
  const file = path.resolve(project.root, pack.declaredIn);
  withLock(path.join(project.stateDir, 'settings.lock'), 10_000, () => {
    const names = Object.keys(readSettings(file).values.packs ?? {});
    if (!keys && names.length === 1) writeSetting(file, 'packs', undefined);
    else if (!keys || !names.includes(pack.name)) writeSetting(file, ['packs', pack.name], keys);
    else
      for (const [key, value] of Object.entries(keys)) writeSetting(file, ['packs', pack.name, key], value);
  });
}
