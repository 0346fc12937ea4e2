import { GIT_LOG } from '../../base/git/log';
import { tryGit } from '../../base/git/run';
import { addTo } from '../../base/util/collections';
import { MAX_SCANNED_COMMITS } from '../sources/log';

/** Maps the id of each entry that has become a trailer to the commits, among `revisions`, that carry it. */
export function findCarriedEntries(root: string, revisions: string[]): Map<string, string[]> {
  const shas = tryGit(root, ['rev-list', `-${MAX_SCANNED_COMMITS}`, ...revisions, '--']);
  const flags = ['--no-walk=unsorted', '-z', '--format=%H %b', '-F', '--grep=(heed ', '--stdin'];
  const log = shas ? tryGit(root, [...GIT_LOG, ...flags], shas) : undefined;
  const carriers = new Map<string, string[]>();
  for (const message of log?.split('\0') ?? [])
    for (const id of listCarriedIds(message)) addTo(carriers, id, message.slice(0, message.indexOf(' ')));
  return carriers;
}

export function listCarriedIds(message: string): string[] {
  return message.match(/(?<=\s\(heed )[a-z][a-z2-7]{11}(?=\)\s*$)/gm) ?? [];
}
