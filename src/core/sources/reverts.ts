import type { GitCommit } from '../../base/git/log';

type Message = Pick<GitCommit, 'sha' | 'subject' | 'body' | 'files'>;

/** The commits that a later one reverts, unless that is reverted too. */
export function findRevertedCommits<T extends Message>(newestFirst: T[]): Set<T> {
  const known = new Set(newestFirst.map(({ sha }) => sha));
  const hashes = new Set<string>();
  // After a rebase, a revert still names the old hash. Its subject and files say what it undid.
  const subjects = new Map<string, string[]>();
  const reverted = new Set<T>();
  for (const commit of newestFirst) {
    const { sha, subject, body, files } = commit;
    const undoneIn = subjects.get(subject);
    const isNamed = undoneIn && (files.length === 0 || undoneIn.some((file) => files.includes(file)));
    if (isNamed) subjects.delete(subject);
    if (isNamed || hashes.has(sha)) {
      reverted.add(commit);
      continue;
    }
    for (const [, target = ''] of body.matchAll(/^This reverts commit ([0-9a-f]{40,64})/gm)) {
      const [, verb, quoted = ''] = /^(Revert|Reapply) "(.*)"/.exec(subject) ?? [];
      if (known.has(target)) hashes.add(target);
      else if (verb) subjects.set(verb === 'Revert' ? quoted : `Revert "${quoted}"`, files);
    }
  }
  return reverted;
}

/** Removes from a squash's message the commits that the same squash reverts. */
export function withoutReverted(body: string): string {
  if (!/^\W*Revert "/m.test(body)) return body;
  // git quotes them newest first, as its log does. GitHub lists them oldest first.
  const isQuoted = /^commit [0-9a-f]{40,64}$/m.test(body);
  const parts = body.split(isQuoted ? /^(?=commit [0-9a-f]{40,64}$)/m : /^(?=\* )/m).map((text) => ({
    text,
    sha: /^commit (\w+)/.exec(text)?.[1] ?? '',
    subject: (isQuoted ? /^ {4}(.*)/m : /^\* (.*)/).exec(text)?.[1] ?? '',
    body: text.replace(/^ {4}/gm, ''),
    files: [],
  }));
  const reverted = findRevertedCommits(isQuoted ? parts : parts.toReversed());
  return parts.flatMap((part) => (reverted.has(part) ? [] : part.text)).join('');
}
