import { currentBranch } from '../../base/git/commits';
import { git, tryGit } from '../../base/git/run';
import { type GitProject, isOptedIn } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { HeedError, UsageError } from '../../base/util/errors';
import { nonce, sleep } from '../../base/util/files';
import { listPieces, parseNote } from './note';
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

const PUSH = ['push', '--quiet', '--no-follow-tags', '--recurse-submodules=no'];

/** Sends every note of the clone. */
export function pushNotes(project: GitProject, named?: string): SyncResult {
  const { root } = project;
  const remote = chooseRemote(root, named);
  return mergeAndPush(project, remote, (theirs, ours) => {
    if (ours.tip !== theirs.tip) git(root, [...PUSH, '--', remote, `${ours.tip}:${NOTES_REF}`]);
    return findAdditions(root, theirs, ours).notes.size;
  });
}

/** Sends only the notes of commits that the remote has, without the local history, which holds the others. */
export function pushNotesOfPushed(project: GitProject, remote: string): SyncResult {
  const { root } = project;
  return mergeAndPush(project, remote, (theirs, ours) => {
    const unsent = [...findAdditions(root, theirs, ours).notes];
    const pushed = unsent.length > 0 ? listRemoteCommits(root, remote) : new Set();
    const notes = new Map(unsent.filter(([commit]) => pushed.has(commit)));
    if (notes.size === 0) return 0;
    const pieces = unique(parseNote([...notes.values()].flat()).flatMap(listPieces)).filter(
      (id) => ours.pieces.has(id) && !theirs.pieces.has(id),
    );
    const ref = `refs/heed/sending-${nonce()}`;
    try {
      commitNotes(root, theirs, { notes, pieces }, 'Share transcripts', { ref });
      // The hooks have just passed the person's own push, and one of them would start this again.
      git(root, [...PUSH, '--no-verify', '--', remote, `${ref}:${NOTES_REF}`]);
      mergeNotes(project, readNotesTree(root, ref));
      return notes.size;
    } finally {
      tryGit(root, ['update-ref', '-d', ref]);
    }
  });
}

/** The commits behind those of the remote's branches and tags that this clone has too. */
function listRemoteCommits(root: string, remote: string): Set<string> {
  const tips = git(root, ['ls-remote', '--heads', '--tags', '--', remote]).replace(/\t.*/g, '');
  return new Set(git(root, ['rev-list', '--ignore-missing', '--stdin'], tips).split('\n'));
}

/** Merges the remote's notes first, so the push needs no force, and retries if someone else pushes first. */
function mergeAndPush(
  project: GitProject,
  remote: string,
  push: (theirs: NotesTree, ours: NotesTree) => number,
): SyncResult {
  const { root } = project;
  let received = 0;
  for (let pushes = 1; ; pushes++) {
    const theirs = fetchTree(root, remote);
    received += mergeNotes(project, theirs);
    const ours = readNotesTree(root);
    try {
      return { remote, received, sent: push(theirs, ours), notes: ours.notes.size };
    } catch (error) {
      // The winner of a race may still hold the remote's lock.
      sleep(100 + Math.random() * 200);
      if (pushes === MAX_PUSHES || remoteTip(root, remote) === theirs.tip) throw error;
    }
  }
}

const listRemotes = (root: string): string[] => git(root, ['remote']).split('\n').filter(Boolean);

/** The branch's upstream, `origin`, or the only remote. */
export function findDefaultRemote(root: string): string | undefined {
  const remotes = listRemotes(root);
  const upstream = tryGit(root, ['config', '--get', `branch.${currentBranch(root)}.remote`])?.trim();
  const only = remotes.length === 1 ? remotes[0] : undefined;
  return [upstream, 'origin', only].find((name) => name && remotes.includes(name));
}

function chooseRemote(root: string, named?: string): string {
  const remotes = listRemotes(root);
  const remote = named ?? findDefaultRemote(root);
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
    else commitNotes(root, ours, additions, 'Merge transcripts', { merged: tip });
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
