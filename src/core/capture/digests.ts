import path from 'node:path';
import { clonePath, type GitProject } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { readJson, writeJson } from '../../base/util/files';
import { compareText, hashText } from '../../base/util/text';
import { extractTerms } from '../index/terms';
import { hasDraft } from '../store/drafts';
import { isBanner } from '../transcripts/banner';
import { errorSignature } from '../transcripts/failure';
import type { Session, SessionLocation } from '../transcripts/session';
import { errorDraftId } from './drafting';
import type { Moment } from './moments';
import { errorKind, MIN_ERROR_CHARS } from './recurrence';
import { findStruggles } from './struggles';
import { redactAndClip } from './wording';

/** The errors and corrections of one past session, redacted. It is stored so `capturePast` can resume. */
export interface SessionDigest {
  stamp: number;
  agent: string;
  errors: { kind: string; example: string; command: string }[];
  corrections: string[];
}

/** An error or a correction that occurred in several sessions. */
export interface Recurrence {
  kind: 'error' | 'correction';
  text: string;
  sessions: number;
  /** For an error: the latest one in full, the command that gave it, and the draft that tells its fix. */
  example?: string;
  command?: string;
  draft?: string;
}

/** The share of their words that two corrections have in common when they say the same. */
const SAME_CORRECTION = 0.6;

/** The folder keeps its old name, so that the files of earlier versions are still used and pruned. */
export const digestsFolder = (project: GitProject): string => clonePath(project, 'findings');
const digestFile = (project: GitProject, id: string): string =>
  path.join(digestsFolder(project), `${hashText(id)}.json`);

/** Returns undefined if the session has changed since its digest was written. */
export function readDigest(project: GitProject, { id, stamp }: SessionLocation): SessionDigest | undefined {
  const digest = readJson<SessionDigest>(digestFile(project, id));
  return digest?.stamp === stamp ? digest : undefined;
}

export function writeDigest(
  project: GitProject,
  { id, stamp, agent }: SessionLocation,
  session: Session,
  moments: Moment[],
): SessionDigest {
  const errors = findStruggles(session.events).flatMap(({ name, failures }) =>
    unique(failures.flatMap(({ error }) => error ?? [])).map((error) => {
      const example = errorSignature(redactAndClip(project, error, 1_000));
      return { kind: errorKind(example), example, command: redactAndClip(project, name, 80) };
    }),
  );
  const digest = {
    stamp,
    agent,
    errors: [...new Map(errors.map((error) => [error.kind, error])).values()].filter(
      ({ kind }) => kind.length >= MIN_ERROR_CHARS,
    ),
    corrections: moments
      .filter(({ kind }) => kind === 'correction' || kind === 'refusal' || kind === 'remember')
      .map(({ quote }) => redactAndClip(project, quote, 160)),
  };
  writeJson(digestFile(project, id), digest);
  return digest;
}

/** Returns the most frequent first. `all` must be oldest first. */
export function findRecurrences(project: GitProject, all: SessionDigest[]): Recurrence[] {
  const errors = new Map<string, Recurrence>();
  for (const { kind, example, command } of all.flatMap((digest) => digest.errors)) {
    if (isBanner(example)) continue;
    const sessions = (errors.get(kind)?.sessions ?? 0) + 1;
    const isSame = (errors.get(kind)?.text ?? example) === example;
    errors.set(kind, { kind: 'error', text: isSame ? example : kind, sessions, example, command });
  }
  const withDrafts = [...errors]
    .filter(([, { sessions }]) => sessions > 1)
    .map(([kind, error]) => ({ ...error, draft: [errorDraftId(kind)].find((id) => hasDraft(project, id)) }));
  return [...withDrafts, ...findRepeatedCorrections(all)].sort(
    (a, b) => b.sessions - a.sessions || compareText(a.text, b.text),
  );
}

function findRepeatedCorrections(all: SessionDigest[]): Recurrence[] {
  const groups: { text: string; terms: Set<string>; sessions: Set<SessionDigest> }[] = [];
  for (const digest of all) {
    for (const text of digest.corrections) {
      const terms = new Set(extractTerms(text));
      const group = groups.find((other) => {
        const shared = [...terms].filter((term) => other.terms.has(term)).length;
        return shared > 1 && shared >= SAME_CORRECTION * Math.max(terms.size, other.terms.size);
      });
      if (group) group.sessions.add(digest);
      else groups.push({ text, terms, sessions: new Set([digest]) });
    }
  }
  return groups
    .filter(({ sessions }) => sessions.size > 1)
    .map(({ text, sessions }) => ({ kind: 'correction', text, sessions: sessions.size }));
}
