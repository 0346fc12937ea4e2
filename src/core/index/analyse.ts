import fs from 'node:fs';
import { decodeText, describeEncodingDoubt, detectEncoding } from '../../base/util/decode';
import { errorMessage } from '../../base/util/errors';
import type { Problem, ProblemCode } from '../../base/util/problem';
import { hashText, oneLine } from '../../base/util/text';
import { holdsConflict } from '../entries/conflict';
import { findOutcomeSections } from '../entries/decision-outcome';
import { type Entry, isSendableKind, isUnderstood, KINDS, type Section, STATUSES } from '../entries/entry';
import { splitExported } from '../entries/exported';
import { parseEntry } from '../entries/parse';
import type { EntryPlace } from '../entries/place';
import { isInStore } from '../entries/source-traits';
import { compileScope } from '../scope/compile';
import { type LanguageSet, languageByName, listLanguageGlobs } from '../scope/languages';
import type { CommitMessageEntry } from '../sources/commit-entries';
import type { SourceFile } from '../sources/source-file';
import { hashSectionText } from '../triggers/triggers';
import type { AnalysedTriggers, EntryContent } from './content';
import type { ExportedEntries } from './exported-entries';
import { computeSketch } from './near-duplicates';
import { extractTerms } from './terms';
import { weighSection } from './weights';

/** All that the index needs from one file. It is cached until the file changes. */
export interface SourceAnalysis {
  problems: Problem[];
  content?: EntryContent;
  /** For a file that holds an export: the entries that are in it. */
  carried?: ExportedEntries;
  /** For a file of triggers. */
  triggers?: AnalysedTriggers[];
}

/** Never throws: one unreadable file must not hide the others. */
export function analyseSource(
  { path, place }: Pick<SourceFile, 'path' | 'place'>,
  read: (file: string) => Uint8Array = fs.readFileSync,
): SourceAnalysis {
  const { file } = place;
  try {
    const bytes = read(path);
    const encoding = detectEncoding(bytes);
    const text = decodeText(bytes, encoding);
    if (text === undefined)
      return skipFile(file, 'it is binary, not markdown', 'Save it as text, or remove it.');
    if (holdsConflict(text))
      return skipFile(file, 'it holds a merge conflict', 'Resolve the conflict.', 'merge-conflict');
    if (/^(?:[ \t]?(?:>|[-*+] |\d\. )){200}/m.test(text.replace(/^[-* ]+$/gm, '')))
      return skipFile(file, 'its quotes or lists are nested 200 deep', 'Put that text in a code fence.');
    const { own, digests, isBlock, faults } = splitExported(text);
    const { entry, sections, fences, problems } = parseEntry(own, place);
    problems.push(...faults.map((fault) => ({ file, ...fault })));
    const doubt = describeEncodingDoubt(bytes, encoding);
    const code = encoding === 'utf-8' ? 'encoding-damaged' : 'encoding-guessed';
    if (doubt) problems.push({ code, file, cause: doubt, fix: 'Check its text, and save it as UTF-8.' });
    // A new context has no language yet, so "always, for Rust" becomes a scope of Rust files.
    if (entry.always && entry.languages.length > 0) {
      entry.always = false;
      entry.paths = [...entry.paths, ...entry.languages.flatMap(listLanguageGlobs)];
    }
    const isOnPurpose = /^(?:proposed|draft|rejected|deprecated)$/.test(entry.status);
    if (isInStore(place) && !isUnderstood(entry) && !isOnPurpose) problems.push(describeNotUnderstood(entry));
    const hostFile = isAlwaysOn(entry, place) ? place.hostFile : undefined;
    return {
      problems,
      content: sections.length > 0 ? { ...buildContent(entry, sections, fences), hostFile } : undefined,
      carried: digests.length > 0 ? { file, digests, isAlways: isBlock && !place.base } : undefined,
    };
  } catch (error) {
    return skipFile(file, errorMessage(error), 'Check that it is a readable markdown file.');
  }
}

export function skipFile(file: string, why: string, fix: string, code?: ProblemCode): SourceAnalysis {
  return { problems: [{ code: code ?? 'file-skipped', file, cause: `skipped: ${why}`, fix }] };
}

/** In a sub-project, "always" has become a scope of its whole folder. */
function isAlwaysOn({ always, paths }: Entry, { base }: EntryPlace): boolean {
  return always || (base !== undefined && paths.join().replaceAll('\\', '') === `${base}/**`);
}

export function analyseCommitEntry({ entry, text }: CommitMessageEntry): SourceAnalysis {
  const section = { heading: '', parents: [], text, startLine: 1, endLine: text.split('\n').length };
  return { problems: [], content: buildContent(entry, [section], []) };
}

function buildContent(entry: Entry, sections: Section[], fences: string[]): EntryContent {
  return {
    entry: { ...entry, outcome: findOutcomeSections(entry, sections) },
    sections: sections.map((section) => ({
      ...section,
      key: hashText(oneLine(section.text).toLowerCase()),
      triggerKey: isSendableKind(entry.kind) ? hashSectionText(section.text) : undefined,
      sketch: computeSketch(extractTerms(section.text)),
    })),
    weights: sections.map((section) => weighSection(entry, section)),
    rules: compileScope(entry),
    languages: findLanguages(entry),
    examples: findExampleLanguages(fences),
  };
}

function describeNotUnderstood({ file, format, kind, status }: Entry): Problem {
  const problem = (key: string, what: string, fix: string): Problem => ({
    code: 'entry-not-understood',
    file,
    key,
    cause: `${what}, so it is searched but never sent`,
    fix,
  });
  if (format !== 1) return problem('format', `it has format ${format}`, 'Update heed.');
  if (!(KINDS as readonly string[]).includes(kind))
    return problem('kind', `"${kind}" is no kind`, `Use one of ${KINDS.join(', ')}.`);
  return problem('status', `"${status}" is no status`, `Use one of ${STATUSES.join(', ')}.`);
}

/** Reads the `language` key. A pattern without one gets any language in its title, file name or folder. */
function findLanguages(entry: Entry): LanguageSet {
  if (entry.languages.length > 0 || entry.kind !== 'pattern') return combineLanguages(entry.languages);
  // In a sentence, "go", "r" and "c" are more often words than languages.
  const inTitle = entry.title.split(/[^\w+#]+/).filter((word) => word.length > 2);
  const lastParts = entry.id.includes(':') ? entry.file.split('/').slice(-2) : [];
  const inPath = lastParts.flatMap((part) => part.split('.')[0] ?? []);
  const pathWords = inPath.flatMap((part) => part.split(/[-_]/)).filter((word) => word.length > 2);
  return combineLanguages([...inTitle, ...inPath, ...pathWords]);
}

const combineLanguages = (names: string[]): LanguageSet =>
  names.reduce((all, name) => all | languageByName(name), 0);

/** Shell fences do not count, because a guide for any language uses them to say how to run things. */
function findExampleLanguages(fences: string[]): LanguageSet {
  const code = fences.filter((name) => ![0, languageByName('bash')].includes(languageByName(name)));
  return code.length >= Math.max(2, fences.length / 2) ? combineLanguages(code) : 0;
}
