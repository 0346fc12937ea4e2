/* Answers `heed check`: which rules a change breaks, and which decisions govern the code that it touches. */

import { listChangedFiles } from '../../base/git/change';
import { GIT_LOG } from '../../base/git/log';
import { tryGit } from '../../base/git/run';
import type { ChangedFile } from '../../base/git/versions';
import { type DiffSides, MAX_DIFF_FILE_BYTES, readVersions } from '../../base/git/versions';
import { STORE } from '../../base/project/project';
import { redactSecrets } from '../../base/redact/redact';
import { unique } from '../../base/util/collections';
import { clip, compareText, formatCount } from '../../base/util/text';
import { isBinding, SHORT_ENTRY_CHARS } from '../../core/entries/entry';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { compileScope } from '../../core/scope/compile';
import { appliesToFile, type ContentRule } from '../../core/scope/rules';
import { scopeAfterMoves } from '../../core/staleness/citation';
import { CodeReader } from '../../core/staleness/reader';
import { checkStaleness } from '../../core/staleness/stale';
import { findEmptiedScopes } from '../../core/store/emptied-scopes';
import { compileFiles } from '../../core/triggers/compile';
import type { FileSet } from '../../core/triggers/matcher';
import { holdsFile } from '../../core/triggers/matcher';
import { DecisionScopes } from './decisions';
import { GeneratedFiles, isExport, isRuleFile } from './exempt';
import { collectAddedRuns, type FileAddition, type MatchedLine, searchAdditions } from './matches';

export interface CitedEntry {
  id: string;
  kind: string;
  title: string;
  file: string | null;
  /** The whole text of a short entry, or the opening of a long one. */
  explanation: string;
}

/** An added line that an entry's `forbid` or `when` matches. */
export interface LineMatch {
  file: string;
  line: number;
  text: string;
  pattern: string;
  entry: CitedEntry;
}

export interface GoverningDecision extends CitedEntry {
  stale: boolean;
  /** The changed files, and `path::name` symbols, in its scope. */
  governs: string[];
}

export interface CheckNotice {
  file: string | null;
  message: string;
  /** Set if the change leaves this entry's scope with nothing to match. */
  orphaned?: string;
  /** Set for a fault in a commit's message. */
  commit?: string;
  code?: 'malformed-trailer' | 'dangling-id';
}

/** Changed files in an entry's `paths`, with no change to any file that it `requires`. */
export interface MissingCompanion {
  files: string[];
  requires: string[];
  entry: CitedEntry;
}

export interface CheckResult {
  ok: boolean;
  /** The commit that the change is compared with. */
  base: string | null;
  files: string[];
  violations: LineMatch[];
  waived: LineMatch[];
  missing: MissingCompanion[];
  /** For each entry whose `when` matches: the first such line in each file. */
  advice: LineMatch[];
  decisions: GoverningDecision[];
  /** What could not be checked. */
  notices: CheckNotice[];
}

type MatchLists = Pick<CheckResult, 'violations' | 'waived' | 'advice'>;

interface Rule extends ContentRule {
  entry: IndexedEntry;
  additions: FileAddition[];
}

const NOT_CHECKED = {
  binary: 'it is binary',
  large: `it is larger than ${MAX_DIFF_FILE_BYTES / 2 ** 20} MB`,
  unreadable: 'it cannot be read',
  generated: 'it is generated or vendored',
  minified: 'it is minified',
};

/** Checks the lines that a change adds against the entries in the work tree. It changes nothing. */
export function checkChange(
  root: string,
  index: Index,
  sides: DiffSides,
  changed = listChangedFiles(root, sides),
): CheckResult {
  const entries = index.entries().filter(isBinding);
  const decisions = entries.filter(({ kind }) => kind === 'decision');
  const reader = new CodeReader(root);
  const rules = entries
    .filter((entry) => entry.when.length + entry.forbid.length > 0 && !checkStaleness(reader, entry).gone)
    .flatMap((entry) =>
      compileScope({ ...entry, ...scopeAfterMoves(entry) }).content.map(
        (rule): Rule => ({ ...rule, entry, additions: [] }),
      ),
    );
  const files = changed.filter(({ file }) => !file.startsWith(`${STORE}/`));
  const governed = new DecisionScopes(decisions, files);
  const notices: CheckNotice[] = index
    .problems()
    .map(({ file, cause, fix }) => ({ file, message: redactSecrets(`${cause}. ${fix}`) }));

  for (const { entry, item } of findEmptiedScopes(root, entries, files, sides.tip)) {
    const message = `this change renames or removes ${item}, which the entry is scoped to. Give it the new name, or set its status to resolved.`;
    notices.push({ file: entry.file, message: redactSecrets(message), orphaned: entry.id });
  }

  const rulesOf = new Map(
    files
      .filter(({ file, isDeleted, added }) => !isDeleted && added?.length !== 0 && !isRuleFile(index, file))
      .map((one) => [
        one,
        rules.filter((rule) => rule.entry.file !== one.file && appliesToFile(rule, one.file)),
      ]),
  );
  const wanted = files.filter((one) => rulesOf.get(one)?.length || governed.symbolsIn(one).length > 0);
  const wantedNames = wanted.map(({ file }) => file);
  const generated = new GeneratedFiles(root, wantedNames, rules);
  for (const [one, versions] of readVersions(root, wanted, sides.tip)) {
    const { file } = one;
    const all = rulesOf.get(one) ?? [];
    const isRead = typeof versions !== 'string';
    governed.noteChangedSymbols(one, isRead ? versions : undefined);
    if (isRead && isExport(file, versions.after)) continue;
    const obstacle = isRead ? generated.classify(file, versions.after) : versions;
    const applying = obstacle ? all.filter((rule) => isRead && generated.isNamedBy(rule, file)) : all;
    if (obstacle && applying.length === 0 && all.some(({ forbids }) => forbids))
      notices.push({ file, message: `not checked: ${NOT_CHECKED[obstacle]}.` });
    const addition = isRead && applying.length > 0 && collectAddedRuns(file, versions);
    if (addition) for (const rule of applying) rule.additions.push(addition);
  }

  const { violations, waived, advice } = matchAll(index, rules, notices);
  const missing = findMissingCompanions(index, changed).filter(() => !isWaivedInCommits(root, sides));
  return {
    // Rules that could not be read may be the ones that this change breaks.
    ok: violations.length + missing.length === 0 && !index.meta.outage,
    base: sides.base ?? null,
    files: files.map(({ file }) => file),
    violations,
    waived,
    missing,
    advice,
    decisions: decisions.flatMap((entry) => {
      const matched =
        entry.when.length + entry.forbid.length > 0 ? [...violations, ...waived, ...advice] : [];
      const governs = unique([
        ...governed.findChangesFor(entry),
        ...matched.filter((match) => match.entry.id === entry.id).map(({ file }) => file),
      ]).filter((file) => file !== entry.file);
      // A decision whose code is gone is still listed, since this change may have deleted it.
      return governs.length > 0
        ? [{ ...toCitedEntry(index, entry), stale: checkStaleness(reader, entry).stale, governs }]
        : [];
    }),
    notices,
  };
}

export const listNames = ({ file, renamedFrom }: ChangedFile): string[] =>
  renamedFrom ? [file, renamedFrom] : [file];

/** `others` are further changed files that count as companions. */
export function findMissingCompanions(
  index: Index,
  changed: ChangedFile[],
  others: string[] = [],
): MissingCompanion[] {
  const present = [...changed.flatMap(({ file, isDeleted }) => (isDeleted ? [] : file)), ...others];
  return index.entries().flatMap((entry) => {
    const { requires } = entry;
    if (!requires || !isBinding(entry)) return [];
    const [governed, companions] = [scopeAfterMoves(entry).paths, requires].map(
      (globs) => compileFiles(globs) as FileSet,
    ) as [FileSet, FileSet];
    const files = changed
      .flatMap(listNames)
      .filter((file) => file !== entry.file && !file.startsWith(`${STORE}/`) && holdsFile(governed, file));
    const isMet = present.some((file) => holdsFile(companions, file));
    return files.length > 0 && !isMet ? { files, requires, entry: toCitedEntry(index, entry) } : [];
  });
}

/** A missing file has no line to put a comment on, so a commit's message waives it. */
function isWaivedInCommits(root: string, { base, tip }: DiffSides): boolean {
  const last = typeof tip === 'object' ? tip.commit : 'HEAD';
  return Boolean(
    base && tryGit(root, [...GIT_LOG, '-1', '--format=%H', '--grep=heed-allow:', `${base}..${last}`, '--']),
  );
}

function matchAll(index: Index, rules: Rule[], notices: CheckNotice[]): MatchLists {
  const lists: MatchLists = { violations: [], waived: [], advice: [] };
  const told = new Set<string>();
  for (const rule of rules.filter(({ additions }) => additions.length > 0)) {
    const { pattern, forbids } = rule;
    const entry = toCitedEntry(index, rule.entry);
    const { found, stalled, untried } = searchAdditions(rule, rule.additions);
    for (const one of found.filter(({ isWaived }) => forbids || !isWaived)) {
      const list = forbids ? (one.isWaived ? 'waived' : 'violations') : 'advice';
      const key = `${list} ${rule.entry.number} ${forbids && one.line} ${one.file}`;
      if (!told.has(key))
        lists[list].push({ file: one.file, line: one.line, text: redactLine(one), pattern, entry });
      told.add(key);
    }
    if (stalled.length === 0) continue;
    const rest = untried > 0 ? `, and was not tried in ${formatCount(untried, 'more file')}` : '';
    notices.push({
      file: entry.file,
      message: `\`${clip(pattern, 80)}\` ran out of time in ${stalled.join(' and ')}${rest}. Simplify it: a repeat inside a repeat is the usual cause.`,
    });
  }
  for (const list of Object.values(lists))
    list.sort((a, b) => compareText(a.file, b.file) || a.line - b.line);
  return lists;
}

/** The line is redacted, since forbidden text is often a secret and the report may reach a public log. */
function redactLine({ text }: MatchedLine): string {
  return clip(redactSecrets(text.trim().slice(0, 1_000)), 160);
}

export function toCitedEntry(index: Index, entry: IndexedEntry): CitedEntry {
  const { id, kind, title, file, chars } = entry;
  const sections = index.sectionsOf(entry);
  // A decision record opens with its status and context, so its "Decision" section is quoted instead.
  const opening = sections.find(({ heading }) => /^decision(?: outcome)?$/i.test(heading)) ?? sections[0];
  const text = (chars <= SHORT_ENTRY_CHARS ? sections : opening ? [opening] : [])
    .map(({ heading, text }) => (heading && heading !== title ? `${heading}: ${text}` : text))
    .join('\n\n');
  return {
    id,
    kind,
    title: redactSecrets(title),
    file: file || null,
    explanation: text === title ? '' : redactSecrets(text),
  };
}
