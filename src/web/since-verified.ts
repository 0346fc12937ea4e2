import { readBlobTexts } from '../base/git/blobs';
import { type LogCommit, readFileLog } from '../base/git/log';
import { literalPath } from '../base/git/run';
import { uncommittedFiles } from '../base/git/work-tree';
import { isGit, type Project } from '../base/project/project';
import type { IndexedEntry } from '../core/index/format';
import { splitSymbol } from '../core/staleness/citation';
import { compareFingerprint, fingerprintFile, TokenisedCode } from '../core/staleness/fingerprint';
import type { TargetChange } from '../core/staleness/stale';

/** What happened to a target's file after the entry was verified. */
export interface SinceVerified {
  /** Newest first. */
  commits: Pick<LogCommit, 'sha' | 'subject' | 'author' | 'authored'>[];
  /** There are earlier ones too. */
  more: boolean;
  uncommitted: boolean;
}

const MAX_TARGETS = 10;
const MAX_VERSIONS = 50;
const MAX_SHOWN = 8;

export function addCommitsSinceVerified(
  project: Project,
  entry: IndexedEntry,
  changes: TargetChange[],
): (TargetChange & { since?: SinceVerified })[] {
  return changes.map((change, at) =>
    isGit(project) && change.change !== 'moved' && at < MAX_TARGETS
      ? { ...change, since: findSinceVerified(project.root, entry, change) }
      : change,
  );
}

/** An entry stores a fingerprint and no commit, so this looks for the last version of the file that had it. */
function findSinceVerified(
  root: string,
  entry: IndexedEntry,
  { target, movedTo }: TargetChange,
): SinceVerified {
  const [written, name] = splitSymbol(target);
  const file = movedTo ?? written.replace(/^\//, '');
  const fingerprint = entry.verified?.[target] ?? '';
  const log = readFileLog(root, file).slice(0, MAX_VERSIONS);
  const texts = readBlobTexts(
    root,
    log.map(({ sha, files }) => `${sha}:${files[0] ?? file}`),
  );
  const isSame = (text?: string): boolean =>
    text !== undefined && !name && fingerprintFile(text) === fingerprint;
  const isClose = (text?: string): boolean =>
    text !== undefined && !compareFingerprint(new TokenisedCode(text), fingerprint, name);
  const verifiedAt = texts.findIndex(texts.some(isSame) ? isSame : isClose);
  // The code may have been verified in a state that was never committed.
  const since =
    verifiedAt < 0 ? log.filter(({ authored }) => authored >= entry.created) : log.slice(0, verifiedAt);
  return {
    commits: since
      .slice(0, MAX_SHOWN)
      .map(({ sha, subject, author, authored }) => ({ sha, subject, author, authored })),
    more: since.length > MAX_SHOWN,
    uncommitted: uncommittedFiles(root, literalPath(file)).length > 0,
  };
}
