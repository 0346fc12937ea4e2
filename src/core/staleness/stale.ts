/* This folder tells whether the code that an entry describes has changed, moved or gone. */
import { type Entry, isWisdom } from '../entries/entry';
import { type Citation, listCitations, type MovedTargets } from './citation';
import { isNamedInCode } from './definition';
import { compareFingerprint, isKnownVersion } from './fingerprint';
import type { CodeReader } from './reader';

/** What has become of one target. One that has moved may have changed as well. */
export interface TargetChange {
  target: string;
  change: 'changed' | 'gone' | 'moved';
  movedTo?: string;
}

export interface Staleness {
  stale: boolean;
  /** All the code that it was verified against is deleted, so it is not sent. */
  gone: boolean;
  changes: TargetChange[];
}

/** Compares an entry with the work tree as it is now. */
export function checkStaleness(reader: CodeReader, entry: Entry & { moved?: MovedTargets }): Staleness {
  const { verified, moved = {} } = entry;
  const canGoStale = verified !== undefined || isWisdom(entry.kind);
  const citations = canGoStale || entry.moved ? listCitations(entry) : [];
  const found = citations.map((citation) => findTargetChange(reader, citation, moved));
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

function findTargetChange(
  reader: CodeReader,
  { target, file, name, fingerprint }: Citation,
  moved: MovedTargets,
): TargetChange | undefined {
  if (!file) return undefined;
  const isThere = reader.exists(file);
  const movedTo = !isThere && Object.hasOwn(moved, target) ? moved[target] : undefined;
  let change: TargetChange['change'] | undefined;
  if (!fingerprint || isKnownVersion(fingerprint)) {
    const code = fingerprint && reader.code(movedTo ?? file);
    if (code) change = compareFingerprint(code, fingerprint, name);
    else if (!isThere && !(movedTo && reader.exists(movedTo))) change = 'gone';
    if (change === 'changed' && name && !isNamedInCode(reader.text(movedTo ?? file) ?? '', name))
      change = 'gone';
  }
  if (movedTo) return { target, change: change ?? 'moved', movedTo };
  return change && { target, change };
}
