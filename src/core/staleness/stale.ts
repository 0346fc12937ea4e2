/* This folder tells whether the code that an entry describes has changed, moved or gone. */
import { type Entry, isWisdom } from '../entries/entry';
import { type Citation, citationsOf, type Moved } from './citation';
import { isNamedInCode } from './definition';
import { difference, isKnownVersion } from './fingerprint';
import type { CodeReader } from './reader';

/** What has become of one target. One that has moved may have changed as well. */
export interface Change {
  target: string;
  change: 'changed' | 'gone' | 'moved';
  movedTo?: string;
}

export interface Staleness {
  stale: boolean;
  /** All the code that it was verified against is deleted, so it is not sent. */
  gone: boolean;
  changes: Change[];
}

/** Compares an entry with the work tree as it is now. */
export function stalenessOf(reader: CodeReader, entry: Entry & { moved?: Moved }): Staleness {
  const { verified, moved = {} } = entry;
  const canGoStale = verified !== undefined || isWisdom(entry.kind);
  const citations = canGoStale || entry.moved ? citationsOf(entry) : [];
  const found = citations.map((citation) => changeOf(reader, citation, moved));
  const allGone = canGoStale && found.length > 0 && found.every((one) => one?.change === 'gone');
  // A missing file with no fingerprint may never have existed, so it counts only if all are missing.
  const changes = found.flatMap((one, i) =>
    one && (allGone || one.change === 'moved' || citations[i]?.fingerprint) ? [one] : [],
  );
  return {
    stale: changes.some(({ change }) => change !== 'moved'),
    gone: allGone && citations.some(({ fingerprint }) => fingerprint),
    changes,
  };
}

function changeOf(
  reader: CodeReader,
  { target, file, name, fingerprint }: Citation,
  moved: Moved,
): Change | undefined {
  if (!file) return undefined;
  const isThere = reader.exists(file);
  const movedTo = !isThere && Object.hasOwn(moved, target) ? moved[target] : undefined;
  let change: Change['change'] | undefined;
  if (!fingerprint || isKnownVersion(fingerprint)) {
    const code = fingerprint && reader.code(movedTo ?? file);
    if (code) change = difference(code, fingerprint, name);
    else if (!isThere && !(movedTo && reader.exists(movedTo))) change = 'gone';
    if (change === 'changed' && name && !isNamedInCode(reader.text(movedTo ?? file) ?? '', name))
      change = 'gone';
  }
  if (movedTo) return { target, change: change ?? 'moved', movedTo };
  return change && { target, change };
}
