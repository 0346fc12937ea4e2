import { posix } from 'node:path';
import type { Project } from '../../base/project/project';
import { createRedactor } from '../../base/redact/project';
import type { Problem } from '../../base/util/problem';
import { clip } from '../../base/util/text';
import { citeEntry, isCurrent } from '../../core/entries/entry';
import { sealFile } from '../../core/entries/exported';
import { packFileName } from '../../core/entries/place';
import type { IndexedEntry, IndexedSection } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { createEntryFilter } from '../../core/search/filters';
import { formatStaleNote } from '../../core/search/label';
import { discoverSources } from '../../core/sources/discover';
import { CodeReader } from '../../core/staleness/reader';
import { checkStaleness } from '../../core/staleness/stale';
import { hybridSearch } from '../embeddings/embeddings';
import { createRelinker, moveLinksTo } from './links';
import { asCode, countTokens, formatCaption, formatSections, makeInert } from './markdown';
import { findGaps, findKeyTypos, refuseGaps } from './problems';
import { byImportance, isRule, listTeamFiles, readOwnText } from './team';
import { type ExportPlan, planFiles } from './write';

export const CONTEXT_BUDGET = 2_000;

export interface ContextOptions {
  budget: number;
  /** Only entries that are scoped to, or lie in, this file, folder or glob. */
  path?: string;
  /** Also includes entries that only this person has, but never drafts. */
  private?: boolean;
  /** The file that the briefing will be written to, relative to the root. */
  output?: string;
}

export interface Briefing {
  topic: string;
  /** Empty if nothing was found. */
  text: string;
  tokens: number;
  entries: { id: string; kind: string; title: string; file: string | null }[];
  /** Sections that matched, and did not fit. */
  omitted: number;
  /** What is missing from it, or was misread. */
  problems: Problem[];
  warning?: string;
}

const MAX_HITS = 100;
/** A section that scores below this share of the best score merely shares a word with the topic. */
const MIN_SHARE = 0.35;
/** An entry up to this length is included whole, since half a rule can say the opposite. */
const SHORT_ENTRY = 1_200;

type Candidate = [entry: IndexedEntry, sections: IndexedSection[]];
type EntryTest = (entry: IndexedEntry) => boolean;

/** Gathers the best sections on a topic that fit the budget, redacted. With no topic, the top rules. */
export async function buildBriefing(
  project: Project,
  index: Index,
  topic: string,
  options: ContextOptions,
): Promise<Briefing> {
  const found = discoverSources(project);
  const gaps = findGaps(found, { packs: true, personal: options.private });
  if (options.output) refuseGaps(gaps);
  const paths = new Map(found.files.map((one) => [one.place.file, one.path]));
  const textOf = ({ file }: IndexedEntry): string => {
    const absolute = paths.get(file);
    return absolute ? readOwnText(absolute) : '';
  };
  const shared = new Set(listTeamFiles(project, found).map(({ place }) => place.file));
  const origins = new Map(
    found.files.flatMap(({ place }) => (place.pack ? [[place.file, packFileName(place.pack)]] : [])),
  );
  const reader = new CodeReader(project.root);
  const mayGo = (entry: IndexedEntry): boolean =>
    isCurrent(entry) &&
    (options.private || !entry.file || shared.has(entry.file)) &&
    !checkStaleness(reader, entry).gone;
  const { candidates, warning } = topic
    ? await findByTopic(project, index, topic, options.path, mayGo)
    : { candidates: findRules(index, options.path, mayGo), warning: undefined };

  const redact = createRedactor(project);
  const subject = [topic, options.path].filter(Boolean).join(', in ');
  const opening = redact(`# Project notes${subject && `: ${makeInert(clip(subject, 100))}`}`);
  const folder = posix.dirname(options.output ?? '.');
  const relinkers = new Map<string, (text: string) => string>();
  const render = (entry: IndexedEntry, sections: IndexedSection[]): string => {
    const stale = formatStaleNote(checkStaleness(reader, entry).changes);
    const source = `Source: ${asCode(origins.get(entry.file) ?? citeEntry(entry))}${stale && ` (${stale})`}.`;
    const relink =
      relinkers.get(entry.id) ?? createRelinker(textOf(entry), moveLinksTo(project.root, folder, entry));
    relinkers.set(entry.id, relink);
    const inOrder = sections
      .toSorted((a, b) => a.number - b.number)
      .map((section) => ({ ...section, text: relink(section.text) }));
    return redact(formatSections(entry.title, `${formatCaption(entry)} ${source}`.trim(), inOrder, 2));
  };
  const chosen = new Map<IndexedEntry, { sections: IndexedSection[]; text: string }>();
  const whole = (parts: Iterable<{ text: string }>): string =>
    `${[opening, ...Array.from(parts, ({ text }) => text)].join('\n\n')}\n`;
  let omitted = 0;
  for (const [entry, offered] of candidates) {
    const before = chosen.get(entry)?.sections ?? [];
    const added = offered.filter(({ number }) => !before.some((section) => section.number === number));
    if (added.length === 0) continue;
    const sections = [...before, ...added];
    const part = { sections, text: render(entry, sections) };
    if (countTokens(whole(new Map(chosen).set(entry, part).values())) <= options.budget)
      chosen.set(entry, part);
    else omitted += added.length;
  }
  const text = chosen.size > 0 ? whole(chosen.values()) : '';
  const included = [...chosen.keys()];
  const entries = included.map(({ id, kind, title, file }) => ({ id, kind, title, file: file || null }));
  const problems = index.problems();
  const misread = included
    .filter(isRule)
    .flatMap((entry) => [
      ...problems.filter(({ file }) => file === entry.file),
      ...findKeyTypos(entry.file, textOf(entry)),
    ]);
  return {
    topic,
    text,
    tokens: countTokens(text),
    entries,
    omitted,
    problems: [...gaps, ...misread],
    warning,
  };
}

async function findByTopic(
  project: Project,
  index: Index,
  topic: string,
  path: string | undefined,
  mayGo: EntryTest,
): Promise<{ candidates: Candidate[]; warning?: string }> {
  const { hits, warning } = await hybridSearch(project, index, topic, { path, limit: MAX_HITS });
  const allowed = hits.flatMap((hit) => {
    const entry = index.find(hit.file ?? hit.id);
    return entry && mayGo(entry) ? [{ hit, entry }] : [];
  });
  const best = Math.max(...allowed.map(({ hit }) => hit.score));
  const candidates = allowed
    .filter(({ hit }) => hit.score >= best * MIN_SHARE)
    .map(({ hit, entry }): Candidate => {
      const isShort = entry.chars <= SHORT_ENTRY;
      return [
        entry,
        index.sectionsOf(entry).filter(({ startLine }) => isShort || startLine === hit.startLine),
      ];
    });
  return { candidates, warning };
}

function findRules(index: Index, path: string | undefined, mayGo: EntryTest): Candidate[] {
  const isThere = createEntryFilter({ path });
  return index
    .entries()
    .filter((entry) => isRule(entry) && (entry.always || isThere(entry)) && mayGo(entry))
    .sort(byImportance)
    .map((entry) => [entry, index.sectionsOf(entry)]);
}

export function planBriefing(project: Project, file: string, { text, entries }: Briefing): ExportPlan {
  const wanted = new Map(text ? [[file, sealFile('', text, "this project's entries")]] : []);
  return { ...planFiles(project, wanted, [file]), entries: entries.length, omitted: [] };
}
