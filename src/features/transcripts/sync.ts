import { currentBranch } from '../../base/git/commits';
import { git, tryGit } from '../../base/git/run';
import { type GitProject, isOptedIn } from '../../base/project/project';
import { HeedError, UsageError } from '../../base/util/errors';
import { nonce, sleep } from '../../base/util/files';
import { followRewrites } from './rewrites';
import {
  changeNotesTree,
  commitNotes,
  extendNote,
  NOTES_REF,
  type NotesAdditions,
  type NotesTree,
  readBlobLines,
  readNotesTree,
} from './tree';

export interface SyncResult {
  remote: string;
  /** How many commits' notes gained something, locally and on the remote. */
  received: number;
  sent: number;
  /** How many commits have a note here now. */
  notes: number;
}

const MAX_PUSHES = 8;

export function pullNotes(project: GitProject, named?: string): SyncResult {
  const { root } = project;
  const remote = chooseRemote(root, named);
  const received = mergeNotes(project, fetchTree(root, remote));
  return { remote, received, sent: 0, notes: readNotesTree(root).notes.size };
}

/** Merges the remote's notes first, so the push needs no force, and retries if someone else pushes first. */
export function pushNotes(project: GitProject, named?: string): SyncResult {
  const { root } = project;
  const remote = chooseRemote(root, named);
  let received = 0;
  for (let pushes = 1; ; pushes++) {
    const theirs = fetchTree(root, remote);
    received += mergeNotes(project, theirs);
    const ours = readNotesTree(root);
    const sent = findAdditions(root, theirs, ours).notes.size;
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
function chooseRemote(root: string, named?: string): string {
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

function fetchTree(root: string, remote: string): NotesTree {
  if (!remoteTip(root, remote)) return { notes: new Map(), pieces: new Map() };
  const ref = `refs/heed/fetched-${nonce()}`;
  // With no --refmap, a `+refs/notes/*` in the remote's settings would overwrite the notes here.
  const flags = ['--quiet', '--refmap=', '--no-tags', '--no-write-fetch-head', '--no-recurse-submodules'];
  try {
    git(root, ['fetch', ...flags, '--no-auto-gc', '--', remote, `${NOTES_REF}:${ref}`]);
    const tree = readNotesTree(root, ref);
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
function mergeNotes(project: GitProject, theirs: NotesTree): number {
  const { root } = project;
  const { tip } = theirs;
  if (!tip) return 0;
  if (isOptedIn(project)) followRewrites(root);
  const precedes = (a: string, b: string): boolean =>
    tryGit(root, ['merge-base', '--is-ancestor', a, b]) !== undefined;
  const isEmpty = ({ notes, pieces }: NotesAdditions): boolean => notes.size + pieces.length === 0;
  return changeNotesTree(root, (ours) => {
    if (!ours.tip) {
      git(root, ['update-ref', NOTES_REF, tip, '']);
      return theirs.notes.size;
    }
    const additions = findAdditions(root, ours, theirs);
    // A later tree is not always a fuller one: `git notes prune` drops the notes of commits that a clone lacks.
    if (isEmpty(additions) && precedes(tip, ours.tip)) return 0;
    if (precedes(ours.tip, tip) && isEmpty(findAdditions(root, theirs, ours)))
      git(root, ['update-ref', NOTES_REF, tip, ours.tip]);
    else commitNotes(root, ours, additions, 'Merge transcripts', tip);
    return additions.notes.size;
  });
}

/** Finds what `other` has and `tree` lacks. */
function findAdditions(root: string, tree: NotesTree, other: NotesTree): NotesAdditions {
  const differing = [...other.notes].filter(([commit, { id }]) => tree.notes.get(commit)?.id !== id);
  const blobs = differing.map(([, note]) => note);
  const lines = [...readBlobLines(root, blobs)];
  return {
    notes: new Map(differing.flatMap(([commit], i) => extendNote(root, tree, commit, lines[i] ?? []))),
    pieces: [...other.pieces.keys()].filter((id) => !tree.pieces.has(id)),
  };
}
