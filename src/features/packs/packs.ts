/* Adds, updates, lists and removes packs: git repositories of entries, each pinned to a commit. */
import path from 'node:path';
import { loadConfig } from '../../base/config/load';
import { isLocalPath, splitCredentials } from '../../base/config/pack-url';
import { type Pack, type PackOrigin, packNameSchema } from '../../base/config/packs';
import { type Project, requireOptedIn } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { HeedError, UsageError } from '../../base/util/errors';
import { attempt } from '../../base/util/files';
import type { Problem } from '../../base/util/problem';
import type { Index } from '../../core/index/reader';
import { openFreshIndex } from '../../core/index/refresh';
import { packsFolder, readCachedPack } from '../../core/sources/packs';
import { slugify } from '../../core/store/names';
import { findBundleInProject } from './bundle';
import { assessChanges, diffPins, type PackChanges } from './changes';
import { followRenames } from './mute';
import { Remote, type Tip } from './remote';
import { choosePackSettings, requirePacks, requireWritable, savePack } from './settings';
import { unpack } from './unpack';

/** A change of the commit that a pack is pinned to. */
export interface PackUpdate extends PackChanges {
  name: string;
  url: string;
  /** Null for a pack that is being added. */
  from: string | null;
  commit: string;
  /** The settings that hold the pin. */
  file: string;
  applied: boolean;
  warnings: string[];
}

/** An update that has been fetched and compared, and has changed nothing yet. */
export interface UpdatePlan {
  update: PackUpdate;
  /** Saves the new pin. It is absent if the settings already have it. */
  apply?: () => void;
}

export interface PackListing extends PackOrigin, Pick<Pack, 'name' | 'commit' | 'personal'> {
  fetched: boolean;
  entries: number;
  muted: number;
  problems: Problem[];
}

const withoutCredentials = (url: string): string => splitCredentials(url).url;

export function planAdd(project: Project, origin: PackOrigin, givenName?: string): UpdatePlan {
  requireOptedIn(project);
  const { url, secrets } = splitCredentials(origin.url);
  const { packs, problems } = loadConfig(project);
  const bundle = findBundleInProject(project, url);
  const twin = packs.find(
    (one) => [url, bundle].includes(withoutCredentials(one.url)) && one.folder === origin.folder,
  );
  if (twin) {
    if ((givenName ?? twin.name) !== twin.name || (origin.ref ?? twin.ref) !== twin.ref)
      throw new HeedError(
        'already-known',
        `${url} is already the pack "${twin.name}". \`heed pack update ${twin.name} --ref REF\` follows another ref.`,
      );
    fetchPack(project, { ...twin, url: origin.url });
    return planPinChange(project, twin, twin, []);
  }
  const name = givenName ?? defaultPackName(url, origin.folder);
  const fault = packNameSchema.safeParse(name).error?.issues[0]?.message;
  if (fault) throw new UsageError(`The pack needs another name: ${fault}. Give one with --name.`);
  if (packs.some((one) => one.name === name) || problems.some(({ pack }) => pack === name))
    throw new HeedError(
      'already-known',
      `There is already a pack "${name}". Give this one another name with --name.`,
    );
  const home = choosePackSettings(project);
  requireWritable(project, home);

  const sharedBundle = home.personal ? undefined : bundle;
  const pack = Remote.with(project, origin.url, (remote): Pack => {
    const tip = remote.resolveRef(origin.ref);
    const ref = tip.isGuessed ? tip.branch : origin.ref;
    const pinned = { ...origin, ...home, name, url: sharedBundle ?? url, ref, commit: tip.commit, mute: [] };
    download(project, remote, pinned, tip);
    return pinned;
  });
  const warnings: string[] = [];
  if (secrets.length > 0)
    warnings.push(
      "The URL's credentials were used once and not saved. Later, git's credential helper has to supply them.",
    );
  if (sharedBundle) warnings.push(`Commit ${sharedBundle} too, so that every clone can fetch the pack.`);
  else if (isLocalPath(url) && !home.personal)
    warnings.push('The URL is a local path, so only those who have that path can fetch the pack.');
  return planPinChange(project, undefined, pack, warnings);
}

/** The default name is the repository's name followed by the folder's. */
function defaultPackName(url: string, folder = ''): string {
  const last = (text: string): string =>
    text.replace(/[\\/]*(?:\.git|\.bundle)?[\\/]*$/, '').replace(/.*[\\/:]/s, '');
  return slugify(`${last(url)} ${last(folder)}`).slice(0, 40);
}

/** `ref` is a branch, tag or commit to follow from now on. */
export function planUpdate(project: Project, pack: Pack, ref = pack.ref): UpdatePlan {
  const next = Remote.with(project, pack.url, (remote) => {
    const tip = remote.resolveRef(ref);
    const pinned = { ...pack, ref, commit: tip.commit };
    download(project, remote, pinned, tip);
    return pinned;
  });
  // The old commit is needed only to compare with, and a rewritten history no longer has it.
  const isComparable = attempt(() => fetchPack(project, pack));
  const lost = `${pack.commit.slice(0, 7)} could not be fetched to compare with, so every entry shows as added.`;
  return planPinChange(project, pack, next, isComparable ? [] : [lost]);
}

function planPinChange(project: Project, old: Pack | undefined, pack: Pack, warnings: string[]): UpdatePlan {
  const { name, url, ref, folder, commit, declaredIn: file } = pack;
  const difference = diffPins(project, old, pack);
  const { mute, notes } = followRenames(old ?? pack, pack, difference);
  const changes = assessChanges(openFreshIndex(project), { ...pack, mute }, difference);
  const from = old?.commit ?? null;
  const update = {
    name,
    url: withoutCredentials(url),
    from,
    commit,
    file,
    applied: false,
    ...changes,
    warnings: [...warnings, ...notes],
  };
  if (from === commit && old?.ref === ref) return { update };
  const apply = (): void => {
    const origin = old ? {} : { url, folder };
    savePack(project, pack, { ...origin, ref, commit, ...(mute !== pack.mute && { mute }) });
    update.applied = true;
    openFreshIndex(project);
  };
  return { update, apply };
}

function download(project: Project, remote: Remote, pack: Pack, tip: Tip): void {
  if (readCachedPack(project, pack)) return;
  remote.fetch(tip);
  unpack(project, remote, pack);
}

/** Fetches the pinned commit, never a newer one. Returns whether the clone lacked it. */
export function fetchPack(project: Project, pack: Pack): boolean {
  if (readCachedPack(project, pack)) return false;
  Remote.with(project, pack.url, (remote) => download(project, remote, pack, remote.resolveRef(pack.commit)));
  return true;
}

export function removePack(project: Project, pack: Pack): void {
  savePack(project, pack, undefined);
  removeOwnPath(project, path.join(packsFolder(project), pack.name));
}

export function listPacks(project: Project, index: Index): PackListing[] {
  const all = index.entries();
  return requirePacks(project).map((pack) => {
    const { name, url, ref, folder, commit, personal } = pack;
    const cached = readCachedPack(project, pack);
    const entries = all.filter((entry) => entry.pack === name);
    return {
      name,
      url: withoutCredentials(url),
      ref,
      folder,
      commit,
      personal,
      fetched: cached !== undefined,
      entries: entries.length,
      muted: entries.filter(({ status }) => status === 'muted').length,
      problems: cached?.problems ?? [],
    };
  });
}
