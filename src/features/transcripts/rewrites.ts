import { git, tryGit } from '../../base/git/run';
import { NOTES_REF } from './tree';

const SETTING = ['notes.rewriteRef', NOTES_REF];

/** Has git copy the notes on amend and rebase, and join them on squash. Returns whether anything changed. */
export function followRewrites(root: string): boolean {
  if (tryGit(root, ['config', '--local', '--fixed-value', '--get', ...SETTING]) !== undefined) return false;
  git(root, ['config', '--local', '--add', ...SETTING]);
  return true;
}

/** Returns whether there was anything to undo. Other notes' refs stay in the setting. */
export function stopFollowingRewrites(root: string): boolean {
  return tryGit(root, ['config', '--local', '--fixed-value', '--unset-all', ...SETTING]) !== undefined;
}
