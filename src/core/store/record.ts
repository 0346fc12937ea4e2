import * as z from 'zod';
import type { Settings } from '../../base/config/settings';
import { readCommit, resolveCommit } from '../../base/git/commits';
import type { GitCommit } from '../../base/git/log';
import { type Project, requireOptedIn } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { type ErrorCode, HeedError } from '../../base/util/errors';
import { oneLine } from '../../base/util/text';
import { isWisdom } from '../entries/entry';
import { newId } from '../entries/id';
import { isMatchedBeforeCall, SCOPE_KEYS } from '../entries/scope-keys';
import { isDraft } from '../entries/source-traits';
import type { Index } from '../index/reader';
import { openFreshIndex, openFreshNotes, refreshSoon } from '../index/refresh';
import { containsQuote } from '../transcripts/quotes';
import { settleDrafts } from './drafts';
import { type NewEntry, newEntrySchema, parseInput, recordSchema, refuseTypos } from './input';
import {
  AlreadyKnownError,
  type EntryReference,
  findHiddenFiles,
  joinSections,
  KnownEntries,
} from './known-entries';
import { withStoreLock } from './lock';
import { requireScopeExists } from './missing-scope';
import { entryFile, today } from './names';
import { ensureSafetyCopy } from './safety-copies';
import { normaliseScope, requireEnforceable } from './scope';
import {
  addApproachToSummary,
  codeFiles,
  type EntryLocation,
  findSummary,
  shareAsNotable,
  writeSummary,
} from './summaries';
import { WorkTree } from './tree';
import { refuseVague } from './vague';
import { computeVerified } from './verify';
import { createEntry, listRedactions } from './writer';

/** Wisdom with no scope takes its commit's files, unless there are so many that they say nothing. */
const MAX_INHERITED_FILES = 5;

/** Whether one message of the session contains all these parts of a quote. */
export type EvidenceCheck = (parts: string[], mustBePersons: boolean) => boolean;

/**
 * A weakness of an entry that was recorded anyway: it has no scope, it took its commit's files as its scope,
 * it is a rule that is sent only on an error, or its evidence was not found.
 */
export type Caveat = 'unscoped' | 'commit-files' | 'errors-only' | 'unverified';

export interface Author {
  origin: 'agent' | 'person' | 'distilled';
  session?: string;
  /** The author's working folder, if it is not the root. */
  cwd?: string;
  /** The day it was learned, as `yyyy-mm-dd`, if not today. */
  created?: string;
  /** Without it, evidence is unverified unless it quotes a draft that the entry settles. */
  checkEvidence?: EvidenceCheck;
}

export interface RecordResult {
  recorded: (EntryLocation & {
    kind: string;
    title: string;
    mayContradict: EntryReference[];
    caveats: Caveat[];
    hides?: string[];
  })[];
  rejected: { title: string; code: ErrorCode; reason: string }[];
  /** The summary that the given reasons were added to. */
  summary?: EntryLocation;
  /** What was taken out of the text, such as `key` or `home path`. */
  redacted: string[];
  share: Settings['share'];
}

/** Each entry is checked on its own, so that one bad entry does not cost the others. */
const looseSchema = recordSchema.extend({ entries: z.array(z.looseObject({})).max(20).default([]) });

export function recordEntries(project: Project, input: unknown, author: Author): RecordResult {
  requireOptedIn(project);
  const request = parseInput(looseSchema, input);
  return withStoreLock(project, () => recordAll(project, request, author));
}

function recordAll(project: Project, request: z.infer<typeof looseSchema>, author: Author): RecordResult {
  // Summaries grow with every commit, and only a commit or an id can refer to one.
  const needsSummaries = request.commit || request.entries.some(({ supersedes }) => supersedes);
  const index = needsSummaries ? openFreshIndex(project) : openFreshNotes(project);
  const commit = request.commit ? requireCommit(project, request.commit) : undefined;
  const result: RecordResult = {
    recorded: [],
    rejected: [],
    redacted: listRedactions(project, request),
    share: index.meta.settings.share,
  };
  let summary: EntryLocation | undefined = commit && findSummary(project, index, commit);
  if (commit && request.summary?.trim()) {
    const sessions = author.session ? [author.session] : [];
    summary ??= writeSummary(project, commit, { sessions, account: '', isNotable: true });
    summary = shareAsNotable(project, summary);
    addApproachToSummary(project, summary.file, request.summary);
    result.summary = { id: summary.id, file: summary.file };
  } else if (request.summary?.trim()) {
    const reason = 'give `commit` too, to say which commit it explains.';
    result.rejected.push({ title: 'summary', code: 'usage', reason });
  }
  const known = new KnownEntries(index);
  const tree = new WorkTree(project);
  const { origin, created = today() } = author;
  for (const given of request.entries) {
    try {
      refuseTypos(given, newEntrySchema);
      const entry = normaliseScope(project, index, parseInput(newEntrySchema, given), author.cwd);
      const title = oneLine(cleanText(project, entry.title));
      const text = { title, body: cleanText(project, entry.body) };
      requireScopeExists(tree, entry, commit?.files);
      requireEnforceable(entry);
      const mayContradict = known.requireNew(text, entry.supersedes, entry);
      refuseVague(text);
      const id = newId();
      const file = entryFile(project, entry.kind, title, created, id);
      const { kind, title: _, body, drafts: __, ...keys } = withInheritedScope(entry, commit);
      const verified = computeVerified(tree, { kind, ...keys });
      const evidenceUnverified = isEvidenceUnverified(index, entry, author) || undefined;
      const provenance = { evidenceUnverified, origin, created, summary: summary?.id, verified };
      createEntry(project, file, { id, kind, title, ...keys, ...provenance }, body);
      settleDrafts(project, index, entry);
      known.add({ id, title, file }, text, entry.supersedes, entry);
      const caveats = scopeCaveats(entry, keys.paths);
      if (evidenceUnverified) caveats.push('unverified');
      const hides = findHiddenFiles(index, entry.supersedes);
      const recorded = { id, file, kind, title, mayContradict, caveats };
      result.recorded.push(hides.length > 0 ? { ...recorded, hides } : recorded);
    } catch (error) {
      if (!(error instanceof HeedError)) throw error;
      // The known entry may be this very one, from a run that was killed before it made the safety copy.
      if (error instanceof AlreadyKnownError) ensureSafetyCopy(project, error.entry.file);
      const title = cleanText(project, String(given.title ?? '')).slice(0, 200);
      result.rejected.push({ title, code: error.code, reason: error.message });
    }
  }
  if (summary && result.recorded.length > 0) shareAsNotable(project, summary);
  refreshSoon(project, index);
  return result;
}

function requireCommit(project: Project, revision: string): GitCommit {
  const sha = resolveCommit(project.root, revision);
  if (!sha)
    throw new HeedError(
      'not-found',
      `${revision} is no commit here, so nothing was recorded. Correct \`commit\`, or leave it out.`,
    );
  return readCommit(project.root, sha);
}

const isRule = ({ kind, tags }: NewEntry): boolean =>
  kind === 'pattern' || tags?.includes('convention') === true;

/** Whether the entry has a scope that can match before any error occurs. */
function isScopedBeforeCall(entry: NewEntry): boolean {
  return entry.always || SCOPE_KEYS.some((key) => isMatchedBeforeCall(key) && entry[key]?.length);
}

function withInheritedScope(entry: NewEntry, commit: GitCommit | undefined): NewEntry {
  const files = commit ? codeFiles(commit) : [];
  const isScoped = isScopedBeforeCall(entry) || entry.errors?.length;
  const isGeneral = !isWisdom(entry.kind) || isRule(entry);
  return isScoped || isGeneral || files.length > MAX_INHERITED_FILES ? entry : { ...entry, paths: files };
}

/** Only rules and decisions get these caveats. A gotcha may well belong to a few files, or to one error. */
function scopeCaveats(given: NewEntry, storedPaths: string[] = []): Caveat[] {
  if (isScopedBeforeCall(given) || !(isRule(given) || given.kind === 'decision')) return [];
  if (given.errors?.length) return ['errors-only'];
  return [storedPaths.length > 0 ? 'commit-files' : 'unscoped'];
}

/** A rule, decision or to-do rests on the person's authority, so the agent's own words are no evidence. */
function isEvidenceUnverified(index: Index, entry: NewEntry, { checkEvidence }: Author): boolean {
  if (!entry.evidence?.trim()) return false;
  const parts = entry.evidence
    .split(/…|\.{3}/)
    .map((part) => part.replace(/^[\s\p{P}]+|[\s\p{P}]+$/gu, ''))
    .filter(Boolean);
  if (parts.length === 0) return true;
  const isInDraft = (id: string): boolean => {
    const draft = index.find(id);
    const text = draft && isDraft(draft) ? joinSections(draft, index.sectionsOf(draft)) : '';
    return parts.every((part) => containsQuote(text, part));
  };
  const mustBePersons = isRule(entry) || entry.kind === 'decision' || entry.kind === 'todo';
  return !entry.drafts?.some(isInDraft) && !checkEvidence?.(parts, mustBePersons);
}
