/* Finds faults in this repository's own entries and rule files, for `heed lint`, without changing them. */

import fs from 'node:fs';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { createRedactor } from '../../base/redact/project';
import { redactSecrets } from '../../base/redact/redact';
import { decodeText } from '../../base/util/decode';
import { attempt } from '../../base/util/files';
import { compareText, oneLine } from '../../base/util/text';
import { isBinding, isSendableKind, isUnderstood } from '../../core/entries/entry';
import { splitExported } from '../../core/entries/exported';
import { isInStore, sourceTraits } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { findEnforcementFaults } from '../../core/scope/enforcement';
import { isWaived } from '../../core/scope/waiver';
import { discoverSources } from '../../core/sources/discover';
import type { TextEdit } from '../../core/store/edits';
import { findOversizedAlways } from './always';
import type { Fault, LintRule } from './fault';
import { WorkTreeFiles } from './files';
import { findKeyFaults, problemToFault } from './frontmatter';
import { EntryNames, findLinkFaults } from './links';
import { findOverlaps, type Overlap } from './overlaps';
import { LintPage } from './page';
import { findScopeFaults } from './scopes';
import { SecretScanner } from './secrets';
import { findStatusFaults } from './status';

export interface LintFinding {
  rule: LintRule;
  file: string;
  line: number | null;
  cause: string;
  fix: string;
  /** `--fix` would mend it. */
  fixable: boolean;
}

export interface LintResult {
  ok: boolean;
  /** How many files were read. */
  checked: number;
  findings: LintFinding[];
  fixed: LintFinding[];
  /** Why `--fix` could not write a file. */
  unwritten: string[];
}

export interface LintSettings {
  skip: LintRule[];
  /** How many characters heed may send at the start of a context. */
  briefBudget: number;
}

export interface FindingWithEdits {
  finding: LintFinding;
  page?: LintPage;
  edits?: TextEdit[];
}

/** A file in a legacy encoding is most likely read correctly, so it is reported but fails no build. */
export const isFailing = ({ rule }: Pick<LintFinding, 'rule'>): boolean => rule !== 'encoding';

export function lint(project: Project, index: Index, settings: LintSettings): LintResult {
  const { checked, found } = collectFindings(project, index, settings);
  const findings = found.map(({ finding }) => finding);
  return { ok: !findings.some(isFailing), checked, findings, fixed: [], unwritten: [] };
}

export function collectFindings(
  project: Project,
  index: Index,
  { skip, briefBudget }: LintSettings,
): { checked: number; found: FindingWithEdits[] } {
  const entries = index.entries();
  const pages = readPages(project, index);
  const names = new EntryNames(entries);
  const files = new WorkTreeFiles(project);
  const secrets = new SecretScanner(project);
  const clean = createFindingRedactor(project);
  const found: FindingWithEdits[] = [];
  const add = (file: string, { rule, at, cause, fix, edits }: Fault): void => {
    const page = pages.get(file);
    if (skip.includes(rule) || (page && at !== undefined && isWaived(page.text, at, 'x'))) return;
    const fixable = Boolean(edits && page && isInStore(page) && page.entry && isUnderstood(page.entry));
    const line = page && at !== undefined ? page.lineAt(at) : null;
    found.push({ finding: { rule, file, line, cause: clean(cause), fix: clean(fix), fixable }, page, edits });
  };

  const isLinked = (id: string): boolean => names.isLinked(id);
  for (const problem of index.problemsAndGuesses())
    add(problem.file, problemToFault(problem, pages.get(problem.file), isLinked));
  for (const page of pages.values()) {
    const { entry } = page;
    // A later format may give its keys any meaning.
    const isReadable = !entry || entry.format === 1;
    const faults = [
      ...(skip.includes('secret') ? [] : secrets.findFaults(page)),
      ...(isReadable ? findKeyFaults(page) : []),
      ...(entry && isReadable ? findStatusFaults(page, entry) : []),
      ...(entry && isReadable && isSendableKind(entry.kind) ? findEnforcementFaults(entry) : []).map(
        ({ key, cause, fix }): Fault => ({
          rule: key === 'examples' ? 'example' : 'key',
          at: page.findOffset([key]),
          cause,
          fix,
        }),
      ),
      ...(entry && isReadable ? findLinkFaults(page, entry, names, files) : []),
      ...(entry && (isBinding(entry) || (entry.verified && entry.kind === 'doc' && entry.status === 'active'))
        ? findScopeFaults(page, entry, files)
        : []),
    ];
    for (const fault of faults) add(page.file, fault);
  }
  for (const [{ file }, fault] of findOversizedAlways(index, briefBudget)) {
    const page = pages.get(file);
    if (page)
      add(file, {
        ...fault,
        at: page.findOffset(['always', 'alwaysApply', 'inclusion', 'trigger', 'applyTo']),
      });
  }
  // A to-do describes the future, so today's rules may well contradict it.
  const rules = entries.filter((entry) => pages.has(entry.file) && isBinding(entry) && entry.kind !== 'todo');
  const isWanted = !skip.includes('duplicate') || !skip.includes('contradiction');
  for (const overlap of isWanted ? findOverlaps(index, rules, files, names) : [])
    add(overlap.entry.file, overlapToFault(overlap, pages.get(overlap.entry.file)));

  found.sort(
    ({ finding: a }, { finding: b }) => compareText(a.file, b.file) || (a.line ?? 0) - (b.line ?? 0),
  );
  return { checked: pages.size, found };
}

/** Reads the store and the work tree's rule files. Entries from elsewhere must be mended at their source. */
function readPages(project: Project, index: Index): Map<string, LintPage> {
  const pages = new Map<string, LintPage>();
  for (const { path: absolute, place } of discoverSources(project).files) {
    const { file, source, kind } = place;
    if (!isInStore(place) && (path.isAbsolute(file) || sourceTraits(place).isUnreviewed || place.pack))
      continue;
    // The index has already named a file that cannot be read.
    attempt(() => {
      const text = decodeText(fs.readFileSync(absolute));
      const entry = index.find(file);
      // A fault in an export is mended in its entry.
      const own = text && !isInStore({ source }) ? splitExported(text).own : text;
      if (own) pages.set(file, new LintPage(file, own, source, entry?.kind ?? kind, entry));
    });
  }
  return pages;
}

function overlapToFault({ kind, other, otherLine }: Overlap, page: LintPage | undefined): Fault {
  const there = otherLine ? `${other.file}:${otherLine}` : other.file;
  const name = ({ id, file }: IndexedEntry): string => (id.includes(':') ? file : id);
  const at =
    page && (page.findOffset(['title']) ?? page.bodyStart + Math.max(0, page.document.body.search(/\S/)));
  const keep = `If both are right, add \`related: [${name(other)}]\`.`;
  if (kind === 'duplicate') {
    const fix = `Keep one, with the scope of both. ${keep}`;
    return { rule: kind, at, cause: `${there} already says this`, fix };
  }
  const fix = `Correct one. If the older holds no other rule, the newer can name it in \`supersedes\`. ${keep}`;
  return { rule: kind, at, cause: `it seems to contradict ${there}`, fix };
}

/** A finding may quote a key, a glob or an expression, and any of those could hold a secret. */
function createFindingRedactor(project: Project): (text: string) => string {
  let clean = createRedactor(project);
  return (text) => {
    try {
      return oneLine(clean(text));
    } catch {
      clean = redactSecrets;
      return oneLine(clean(text));
    }
  };
}
