import path from 'node:path';
import { splitCredentials } from '../../base/config/pack-url';
import type { PackOrigin } from '../../base/config/packs';
import { tryGit } from '../../base/git/run';
import type { Project } from '../../base/project/project';
import { decodeText } from '../../base/util/decode';
import { errorMessage, HeedError, UsageError } from '../../base/util/errors';
import { clip, hashText } from '../../base/util/text';
import { isUnderstood } from '../../core/entries/entry';
import { splitExported } from '../../core/entries/exported';
import { parseDocument } from '../../core/entries/frontmatter';
import { isUnconfirmed } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { readEntry, requireEntry } from '../../core/search/read';
import { MAX_ENTRY_BYTES } from '../../core/sources/discover';
import { MARKDOWN_FILE } from '../../core/sources/walk';
import { slugify } from '../../core/store/names';
import { generalise, type PortableEntry, type Rescope } from './generalise';
import { PROPOSAL_PREFIX, Remote, type Tip, type TreeFile } from './remote';

export interface PackProposal extends Omit<PortableEntry, 'path'> {
  url: string;
  /** The file's path in the pack's repository. */
  file: string;
  branch: string;
  /** `waiting`: an earlier run pushed this very branch. `present`: the pack has this text already. */
  outcome: 'pushed' | 'waiting' | 'present' | 'dry-run';
}

/** Pushes one commit with one entry to a new branch of the pack. No other branch or local file changes. */
export function propose(
  project: Project,
  index: Index,
  target: string,
  pack: PackOrigin & { name?: string },
  options: Rescope & { dryRun?: boolean },
): PackProposal {
  const entry = requireProposable(index, target);
  for (const pattern of options.when ?? []) requireRegExp(pattern);
  const { body } = parseDocument(splitExported(readEntry(project.root, index, entry.id).text).own);
  const replaced = entry.supersedes.filter(
    (id) => pack.name && index.entries().some((one) => one.pack === pack.name && one.id === id),
  );
  // The pack's name is this project's own choice, so inside the pack a file is named by its path alone.
  const supersedes = replaced.map((id) => id.replace(`pack:${pack.name}/`, ''));
  const { path: packed, ...general } = generalise(project, entry, body, supersedes, options);
  const inRepository = (name: string): string => path.posix.join(pack.folder ?? '', name);
  const proposal = {
    ...general,
    url: splitCredentials(pack.url).url,
    file: inRepository(packed),
    branch: `${PROPOSAL_PREFIX}${slugify(general.title) || 'entry'}-${hashText(general.text).slice(0, 6)}`,
  };
  if (options.dryRun) return { ...proposal, outcome: 'dry-run' };

  return Remote.with(project, pack.url, (remote): PackProposal => {
    const followed = remote.resolveRef(pack.ref);
    const base = followed.branch ? followed : remote.resolveRef();
    remote.fetch(base);
    const earlier = findEarlierVersion(remote, remote.files(base.commit, pack.folder), general.id);
    const file = earlier ? inRepository(earlier.name) : proposal.file;
    if (earlier?.text === general.text) return { ...proposal, file, outcome: 'present' };
    if (remote.hasBranch(proposal.branch)) return { ...proposal, file, outcome: 'waiting' };
    const message = `${earlier ? 'Revise' : 'Add'} "${clip(general.title, 60)}"`;
    remote.push(commitFile(project, remote, base, file, general.text, message), proposal.branch);
    return { ...proposal, file, outcome: 'pushed' };
  });
}

function requireProposable(index: Index, target: string): IndexedEntry {
  const entry = requireEntry(index, target);
  const refuse = (why: string): never => {
    throw new HeedError('refused', `${entry.id} cannot be proposed: ${why}.`);
  };
  if (entry.pack) refuse(`it comes from the pack "${entry.pack}". Change it in that repository`);
  if (isUnconfirmed(entry))
    refuse("it is an unconfirmed draft, or a line of this clone's checklists. Record it first");
  if (entry.kind === 'summary' || entry.kind === 'todo')
    refuse(`a ${entry.kind} is about this project alone. Record its lesson as an entry`);
  if (entry.status !== 'active') refuse(`its status is ${entry.status}. Propose an active entry`);
  if (!isUnderstood(entry)) refuse('this version does not know its format or kind. Update heed');
  return entry;
}

function requireRegExp(pattern: string): void {
  try {
    new RegExp(pattern);
  } catch (error) {
    throw new UsageError(`--when: ${errorMessage(error)}.`);
  }
}

/** The pack's file with this id, wherever its reviewers have put it. */
function findEarlierVersion(
  remote: Remote,
  all: TreeFile[],
  id: string,
): { name: string; text: string } | undefined {
  const files = all.filter(
    ({ name, mode, size }) => MARKDOWN_FILE.test(name) && mode.startsWith('100') && size <= MAX_ENTRY_BYTES,
  );
  return remote
    .read(files)
    .map((bytes, i) => ({ name: files[i]?.name ?? '', text: decodeText(bytes) ?? '' }))
    .find(({ text }) => text.includes(id) && parseDocument(text).data.id === id);
}

/** Commits as this project does: under the same name, and signed if its commits are. */
function commitFile(
  project: Project,
  remote: Remote,
  base: Tip,
  file: string,
  text: string,
  message: string,
): string {
  const setting = (...args: string[]): string | undefined =>
    tryGit(project.root, ['config', ...args])?.trim();
  const [, name, email] = /^(.*) <(.*)>/.exec(tryGit(project.root, ['var', 'GIT_AUTHOR_IDENT']) ?? '') ?? [];
  if (!name)
    throw new HeedError(
      'bad-settings',
      'git does not know who you are. Set user.name and user.email with `git config`.',
    );
  const identity = Object.entries({
    'user.name': name,
    'user.email': email,
    'user.signingKey': setting('user.signingKey'),
    'gpg.format': setting('gpg.format'),
  }).flatMap(([key, value]) => (value ? ['-c', `${key}=${value}`] : []));
  const sign = setting('--type=bool', 'commit.gpgSign') === 'true' ? ['-S'] : [];
  const blob = remote.git(['hash-object', '-w', '--no-filters', '--stdin'], text).trim();
  remote.git(['read-tree', base.commit]);
  remote.git(['update-index', '--add', '--cacheinfo', '100644', blob, file]);
  const tree = remote.git(['write-tree']).trim();
  return remote.git([...identity, 'commit-tree', ...sign, '-p', base.commit, tree], `${message}\n`).trim();
}
