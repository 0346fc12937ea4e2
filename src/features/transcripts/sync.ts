import { currentBranch } from '../../base/git/commits';
import { git, tryGit } from '../../base/git/run';
import { type GitProject, isOptedIn } from '../../base/project/project';
import { HeedError, UsageError } from '../../base/util/errors';
import { nonce, sleep } from '../../base/util/files';
import { followRewrites } from './follow';
import {
  type Additions,
  changeTree,
  commitTree,
  joined,
  NOTES_REF,
  readLines,
  readTree,
  type Tree,
} from './tree';

export interface Synced {
  remote: string;
  /** How many commits' notes gained something, locally and on the remote. */
  received: number;
  sent: number;
  /** How many commits have a note here now. */
  notes: number;
}

const MAX_PUSHES = 8;

export function pullNotes(project: GitProject, named?: string): Synced {
  const { root } = project;
  const remote = remoteOf(root, named);
  const received = merge(project, fetchTree(root, remote));
  return { remote, received, sent: 0, notes: readTree(root).notes.size };
}

/** Merges the remote's notes first, so the push needs no force, and retries if someone else pushes first. */
export function pushNotes(project: GitProject, named?: string): Synced {
  const { root } = project;
  const remote = remoteOf(root, named);
  let received = 0;
  for (let pushes = 1; ; pushes++) {
    const theirs = fetchTree(root, remote);
    received += merge(project, theirs);
    const ours = readTree(root);
    const sent = lacking(root, theirs, ours).notes.size;
    const flags = ['--quiet', '--no-follow-tags', '--recurse-submodules=no'];
    try {
      if (ours.tip !== theirs.tip) git(root, ['push', ...flags, '--', remote, `${ours.tip}:${NOTES_REF}`]);
      return { remote, received, sent, notes: ours.notes.size };
    } catch (error) {
      // The winner of a race may still hold the remote's lock.
      sleep(100 + Math.random() * 200);
      if (pushes === MAX_PUSHES || remoteTip(root, remote) === theirs.tip) throw error;
    }
  }
}

/** Chooses the named remote, or else the branch's upstream, `origin`, or the only one. */
function remoteOf(root: string, named?: string): string {
  const remotes = git(root, ['remote']).split('\n').filter(Boolean);
  const upstream = tryGit(root, ['config', '--get', `branch.${currentBranch(root)}.remote`])?.trim();
  const only = remotes.length === 1 ? remotes[0] : undefined;
  const remote = named ?? [upstream, 'origin', only].find((name) => name && remotes.includes(name));
  if (remote === undefined)
    throw new HeedError(
      'not-found',
      remotes.length > 0
        ? `Name one of the remotes: ${remotes.join(', ')}.`
        : 'This repository has no remote. Add one with `git remote add`, or give a URL.',
    );
  if (remote === '' || remote.startsWith('-'))
    throw new UsageError(`"${remote}" cannot be a remote. Give a name or URL that does not begin with "-".`);
  return remote;
}

function remoteTip(root: string, remote: string): string | undefined {
  const refs = git(root, ['ls-remote', '--', remote, NOTES_REF]).split('\n');
  return refs.find((line) => line.endsWith(`\t${NOTES_REF}`))?.split('\t')[0];
}

function fetchTree(root: string, remote: string): Tree {
  if (!remoteTip(root, remote)) return { notes: new Map(), pieces: new Map() };
  const ref = `refs/heed/fetched-${nonce()}`;
  // With no --refmap, a `+refs/notes/*` in the remote's settings would overwrite the notes here.
  const flags = ['--quiet', '--refmap=', '--no-tags', '--no-write-fetch-head', '--no-recurse-submodules'];
  try {
    git(root, ['fetch', ...flags, '--no-auto-gc', '--', remote, `${NOTES_REF}:${ref}`]);
    const tree = readTree(root, ref);
    if (tree.tip) return tree;
    throw new HeedError(
      'invalid-input',
      `${NOTES_REF} on ${remote} is no commit, so it holds no notes. Delete it there.`,
    );
  } finally {
    tryGit(root, ['update-ref', '-d', ref]);
  }
}

/** Makes the notes here the union of both sides. Returns how many of them gained something. */
function merge(project: GitProject, theirs: Tree): number {
  const { root } = project;
  const { tip } = theirs;
  if (!tip) return 0;
  if (isOptedIn(project)) followRewrites(root);
  const precedes = (a: string, b: string): boolean =>
    tryGit(root, ['merge-base', '--is-ancestor', a, b]) !== undefined;
  const isEmpty = ({ notes, pieces }: Additions): boolean => notes.size + pieces.length === 0;
  return changeTree(root, (ours) => {
    if (!ours.tip) {
      git(root, ['update-ref', NOTES_REF, tip, '']);
      return theirs.notes.size;
    }
    const additions = lacking(root, ours, theirs);
    // A later tree is not always a fuller one: `git notes prune` drops the notes of commits that a clone lacks.
    if (isEmpty(additions) && precedes(tip, ours.tip)) return 0;
    if (precedes(ours.tip, tip) && isEmpty(lacking(root, theirs, ours)))
      git(root, ['update-ref', NOTES_REF, tip, ours.tip]);
    else commitTree(root, ours, additions, 'Merge transcripts', tip);
    return additions.notes.size;
  });
}

/** Finds what `other` has and `tree` lacks. */
function lacking(root: string, tree: Tree, other: Tree): Additions {
  const differing = [...other.notes].filter(([commit, { id }]) => tree.notes.get(commit)?.id !== id);
  const blobs = differing.map(([, note]) => note);
  const lines = [...readLines(root, blobs)];
  return {
    notes: new Map(differing.flatMap(([commit], i) => joined(root, tree, commit, lines[i] ?? []))),
    pieces: [...other.pieces.keys()].filter((id) => !tree.pieces.has(id)),
  };
}
