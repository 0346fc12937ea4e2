/* Finds faults in this repository's own entries and rule files, for `heed lint`, without changing them. */
import fs from 'node:fs';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { redactorIn } from '../../base/redact/project';
import { redactSecrets } from '../../base/redact/redact';
import { decodeText } from '../../base/util/decode';
import { attempt } from '../../base/util/files';
import { compareText, oneLine } from '../../base/util/text';
import { isBinding, isUnderstood } from '../../core/entries/entry';
import { splitExported } from '../../core/entries/exported';
import { isInStore, sourceTraits } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { isWaived } from '../../core/scope/waiver';
import { discover } from '../../core/sources/discover';
import type { Edit } from '../../core/store/edits';
import { oversized } from './always';
import type { Fault, LintRule } from './fault';
import { Files } from './files';
import { faultOfProblem, keyFaults } from './frontmatter';
import { linkFaults, Names } from './links';
import { type Overlap, overlapsAmong } from './overlaps';
import { Page } from './page';
import { scopeFaults } from './scopes';
import { Secrets } from './secrets';
import { statusFaults } from './status';

export interface Finding {
  rule: LintRule;
  file: string;
  line: number | null;
  cause: string;
  fix: string;
  /** `--fix` would mend it. */
  fixable: boolean;
}

export interface Lint {
  ok: boolean;
  /** How many files were read. */
  checked: number;
  findings: Finding[];
  fixed: Finding[];
  /** Why `--fix` could not write a file. */
  unwritten: string[];
}

export interface LintSettings {
  skip: LintRule[];
  /** How many characters heed may send at the start of a context. */
  briefBudget: number;
}

export interface Found {
  finding: Finding;
  page?: Page;
  edits?: Edit[];
}

/** A file in a legacy encoding is most likely read correctly, so it is reported but fails no build. */
export const isFailing = ({ rule }: Pick<Finding, 'rule'>): boolean => rule !== 'encoding';

export function lint(project: Project, index: Index, settings: LintSettings): Lint {
  const { checked, found } = inspect(project, index, settings);
  const findings = found.map(({ finding }) => finding);
  return { ok: !findings.some(isFailing), checked, findings, fixed: [], unwritten: [] };
}

export function inspect(
  project: Project,
  index: Index,
  { skip, briefBudget }: LintSettings,
): { checked: number; found: Found[] } {
  const entries = index.entries();
  const pages = readPages(project, index);
  const names = new Names(entries);
  const files = new Files(project);
  const secrets = new Secrets(project);
  const clean = cleanerFor(project);
  const found: Found[] = [];
  const add = (file: string, { rule, at, cause, fix, edits }: Fault): void => {
    const page = pages.get(file);
    if (skip.includes(rule) || (page && at !== undefined && isWaived(page.text, at, 'x'))) return;
    const fixable = Boolean(edits && page && isInStore(page) && page.entry && isUnderstood(page.entry));
    const line = page && at !== undefined ? page.lineAt(at) : null;
    found.push({ finding: { rule, file, line, cause: clean(cause), fix: clean(fix), fixable }, page, edits });
  };

  const isLinked = (id: string): boolean => names.isLinked(id);
  for (const problem of index.problemsAndGuesses())
    add(problem.file, faultOfProblem(problem, pages.get(problem.file), isLinked));
  for (const page of pages.values()) {
    const { entry } = page;
    // A later format may give its keys any meaning.
    const isReadable = !entry || entry.format === 1;
    const faults = [
      ...(skip.includes('secret') ? [] : secrets.faults(page)),
      ...(isReadable ? keyFaults(page) : []),
      ...(entry && isReadable ? statusFaults(page, entry) : []),
      ...(entry && isReadable ? linkFaults(page, entry, names, files) : []),
      ...(entry && (isBinding(entry) || (entry.verified && entry.kind === 'doc' && entry.status === 'active'))
        ? scopeFaults(page, entry, files)
        : []),
    ];
    for (const fault of faults) add(page.file, fault);
  }
  for (const [{ file }, fault] of oversized(index, briefBudget)) {
    const page = pages.get(file);
    if (page)
      add(file, { ...fault, at: page.placeOf(['always', 'alwaysApply', 'inclusion', 'trigger', 'applyTo']) });
  }
  // A to-do describes the future, so today's rules may well contradict it.
  const rules = entries.filter((entry) => pages.has(entry.file) && isBinding(entry) && entry.kind !== 'todo');
  const isWanted = !skip.includes('duplicate') || !skip.includes('contradiction');
  for (const overlap of isWanted ? overlapsAmong(index, rules, files, names) : [])
    add(overlap.entry.file, faultOfOverlap(overlap, pages.get(overlap.entry.file)));

  found.sort(
    ({ finding: a }, { finding: b }) => compareText(a.file, b.file) || (a.line ?? 0) - (b.line ?? 0),
  );
  return { checked: pages.size, found };
}

/** Reads the store and the work tree's rule files. Entries from elsewhere must be mended at their source. */
function readPages(project: Project, index: Index): Map<string, Page> {
  const pages = new Map<string, Page>();
  for (const { path: absolute, place } of discover(project).files) {
    const { file, source, kind } = place;
    if (!isInStore(place) && (path.isAbsolute(file) || sourceTraits(place).isUnreviewed || place.pack))
      continue;
    // The index has already named a file that cannot be read.
    attempt(() => {
      const text = decodeText(fs.readFileSync(absolute));
      const entry = index.find(file);
      // A fault in an export is mended in its entry.
      const own = text && !isInStore({ source }) ? splitExported(text).own : text;
      if (own) pages.set(file, new Page(file, own, source, entry?.kind ?? kind, entry));
    });
  }
  return pages;
}

function faultOfOverlap({ kind, other, otherLine }: Overlap, page: Page | undefined): Fault {
  const there = otherLine ? `${other.file}:${otherLine}` : other.file;
  const name = ({ id, file }: IndexedEntry): string => (id.includes(':') ? file : id);
  const at =
    page && (page.placeOf(['title']) ?? page.bodyStart + Math.max(0, page.document.body.search(/\S/)));
  const keep = `If both are right, add \`related: [${name(other)}]\`.`;
  if (kind === 'duplicate') {
    const fix = `Keep one, with the scope of both. ${keep}`;
    return { rule: kind, at, cause: `${there} already says this`, fix };
  }
  const fix = `Correct one. If the older holds no other rule, the newer can name it in \`supersedes\`. ${keep}`;
  return { rule: kind, at, cause: `it seems to contradict ${there}`, fix };
}

/** A finding may quote a key, a glob or an expression, and any of those could hold a secret. */
function cleanerFor(project: Project): (text: string) => string {
  let clean = redactorIn(project);
  return (text) => {
    try {
      return oneLine(clean(text));
    } catch {
      clean = redactSecrets;
      return oneLine(clean(text));
    }
  };
}
