import { addTo, sumBy, unique } from '../../base/util/collections';
import type { Problem } from '../../base/util/problem';
import { compareText } from '../../base/util/text';
import { ANY_COMMAND, isCurrent, isInForce, isUnderstood, SHORT_ENTRY_CHARS } from '../entries/entry';
import { isDraft, isInStore, isUnconfirmed } from '../entries/source-traits';
import type { LineRule } from '../scope/rules';
import type { CitedFile } from '../staleness/moves';
import { isBanner } from '../transcripts/banner';
import { collectAnchors } from './anchors';
import { assembleChecklists } from './checklists';
import type { IndexItem } from './content';
import {
  type BuildMeta,
  type IndexedEntry,
  type IndexedRule,
  type IndexMeta,
  KEY,
  type Overview,
  POSTING,
  TRAIT,
  TRAITS_PER_ENTRY,
} from './format';
import { collectMentions } from './mentions';
import { groupNearDuplicates } from './near-duplicates';
import { writeTable } from './table-writer';
import { addTriggerRecords } from './triggers';

interface NumberedItem extends IndexItem {
  entry: IndexedEntry;
}

type Records = Map<string, unknown>;

/** Builds the index file. The same items always give the same bytes. */
export function assembleIndex(
  items: IndexItem[],
  cited: CitedFile[],
  idsByCommit: Map<string, string[]>,
  problems: Problem[],
  meta: BuildMeta,
  more: Record<string, unknown> = {},
): Buffer {
  const records: Records = new Map(Object.entries(more));
  const all = numberItems(items);
  const hostKeys = new Set(
    all.filter((item) => item.hostLoads).flatMap((item) => item.sections.map(({ key }) => key)),
  );
  const owners: number[] = [];
  const traits = new Uint32Array(all.length * TRAITS_PER_ENTRY);
  const clashes: Problem[] = [];
  for (const item of all) {
    const { entry } = item;
    const twin = all[(records.get(KEY.id(entry.id)) as number | undefined) ?? -1]?.entry;
    if (!twin) records.set(KEY.id(entry.id), entry.number);
    else if (isInStore(entry)) {
      clashes.push({
        file: entry.file,
        code: 'id-taken',
        cause: `it has the same id as ${twin.file}`,
        fix: 'Remove the `id` line from one.',
      });
    }
    records.set(KEY.id(entry.file || entry.id), entry.number).set(KEY.entry(entry.number), entry);
    if (entry.kind === 'summary') append(records, KEY.summaries, entry.number);
    for (const name of [entry.summary, entry.alias])
      if (name) append(records, KEY.learned(name), entry.number);
    traits.set([computeTraits(item), item.languages, item.examples], entry.number * TRAITS_PER_ENTRY);
    for (const { sketch: _, triggerKey: __, ...section } of item.sections) {
      const hostLoads = hostKeys.has(section.key) || undefined;
      const number = owners.length;
      records.set(KEY.section(number), { ...section, number, entry: entry.number, hostLoads });
      owners.push(entry.number);
    }
  }
  for (const [sha, ids] of idsByCommit) {
    const numbers = ids.map((id) => records.get(KEY.id(id)));
    if (!numbers.includes(undefined)) records.set(KEY.stated(sha), numbers);
  }
  const inForce = all.filter(({ entry }) => isInForce(entry)).sort(newestFirst);
  const sendable = inForce.filter(isSendable);
  addPostings(records, all, owners);
  addRules(records, inForce);
  records.set(KEY.starts, Uint32Array.from([...all.map(({ entry }) => entry.firstSection), owners.length]));
  records.set(KEY.families, groupNearDuplicates(all.flatMap(({ sections }) => sections)));
  records.set(KEY.owners, Uint32Array.from(owners)).set(KEY.traits, traits).set(KEY.cited, cited);
  records.set(KEY.overview, buildOverview(all, sendable)).set(KEY.problems, [...problems, ...clashes]);
  const checklists = assembleChecklists(sendable);
  for (const [name, checklist] of checklists) records.set(KEY.checklist(name), checklist);
  const instructions = inForce.filter(
    ({ hostLoads, exportedPaths: carriedPaths }) => hostLoads && !carriedPaths,
  );
  const { anchors, symbols } = collectAnchors(inForce.map(({ entry }) => entry));
  records.set(KEY.anchors, anchors).set(KEY.meta, {
    ...meta,
    symbols,
    checklists: [...checklists.keys()].sort(),
    mentions: collectMentions(sendable.filter(isShortAndUnscoped)),
    beforeAnyCommand: entryNumbers(
      sendable.filter(({ entry }) => !isUnconfirmed(entry) && entry.commands.includes(ANY_COMMAND)),
    ),
    hostFolders: unique(instructions.flatMap(({ rules }) => rules.paths.map(({ folder }) => folder))),
    hostAlways: entryNumbers(instructions.filter(({ entry }) => entry.always)),
    blocking: entryNumbers(inForce.filter(({ entry }) => entry.block)),
    checksCommits:
      anchors.length + symbols.length > 0 ||
      inForce.some(({ entry }) => entry.forbid.length > 0 || entry.requires),
    sectionsWithTriggers: addTriggerRecords(
      records,
      all,
      ({ entry }) => isInForce(entry) && !isUnconfirmed(entry),
      owners.length,
    ),
    notes: all.length,
    entries: all.length,
    sections: owners.length,
  } satisfies IndexMeta);
  return writeTable(records);
}

function append(records: Records, key: string, value: unknown): void {
  if (!(records.get(key) as unknown[] | undefined)?.push(value)) records.set(key, [value]);
}

function numberItems(items: IndexItem[]): NumberedItem[] {
  let firstSection = 0;
  return items.map((item, number) => {
    const { sections, stamp, hostFile } = item;
    const chars = sumBy(sections, ({ heading, text }) => heading.length + text.length);
    const sectionCount = sections.length;
    const entry = { ...item.entry, number, firstSection, sectionCount, chars, stamp, hostFile };
    firstSection += sectionCount;
    return { ...item, entry };
  });
}

const entryNumbers = (items: NumberedItem[]): number[] => items.map(({ entry }) => entry.number);
const isSendable = (item: IndexItem): boolean => isInForce(item.entry) && !item.hostLoads;

/** The project's own entries come before any pack's. */
function newestFirst(a: NumberedItem, b: NumberedItem): number {
  const ownFirst = Number(Boolean(a.entry.pack)) - Number(Boolean(b.entry.pack));
  return ownFirst || compareText(b.entry.created, a.entry.created) || a.entry.number - b.entry.number;
}

/**
 * Another tool's always-on file is mostly an outdated copy of the host's own, so a long one is not sent.
 * AGENTS.md is the exception: it is written for every agent, and a CLAUDE.md beside it may only add to it.
 */
const isLikelyCopy = ({ entry, hostFile }: NumberedItem): boolean =>
  Boolean(hostFile) && entry.source !== 'agents' && entry.chars > SHORT_ENTRY_CHARS;

function computeTraits(item: NumberedItem): number {
  if (!isSendable(item)) return 0;
  const { paths, commands, errors, content, lines } = item.rules;
  const others = commands.length + errors.length + content.length + lines.length;
  if (isLikelyCopy(item) && others === 0) return 0;
  // Only its own error brings up a draft, which is unconfirmed. A checklist line is sent with its checklist.
  if (isDraft(item.entry) || item.entry.line || item.hostFile)
    return TRAIT.injectable | TRAIT.scoped | TRAIT.unranked;
  if (item.entry.always || paths.length + others === 0) return TRAIT.injectable;
  const byFileType = others === 0 && paths.some((rule) => rule.folder === '');
  return TRAIT.injectable | TRAIT.scoped | (byFileType ? TRAIT.byFileType : 0);
}

/** Decision records are left out, because they also name the options that lost. */
function isShortAndUnscoped(item: NumberedItem): boolean {
  const { chars, always, outcome, file } = item.entry;
  return (
    computeTraits(item) === TRAIT.injectable &&
    chars <= SHORT_ENTRY_CHARS &&
    !always &&
    !outcome &&
    file !== ''
  );
}

function addPostings(records: Records, all: NumberedItem[], owners: number[]): void {
  const postings = new Map<string, number[]>();
  const unit = 2 ** POSTING.shift;
  for (const { entry, weights: sections } of all) {
    sections.forEach(({ terms, weights }, i) => {
      if (!terms) return;
      terms.split(' ').forEach((term, t) => {
        addTo(postings, term, (entry.firstSection + i) * unit + (weights[t] ?? 0));
      });
    });
  }
  for (const [term, list] of postings) {
    // An entry's sections follow one another, so its best weight is always in the last posting.
    const entries: number[] = [];
    let last = -1;
    for (const posting of list) {
      const entry = owners[posting >>> POSTING.shift] ?? 0;
      const best = entry === last ? (entries.pop() as number) : 0;
      entries.push(Math.max(best, entry * unit + (posting & POSTING.steps)));
      last = entry;
    }
    records.set(KEY.term(term), new Uint32Array([list.length].concat(list, entries)));
  }
}

/** Stores each rule under the key where a hook or `why` looks for it. Entries share one copy of a rule. */
function addRules(records: Records, inForce: NumberedItem[]): void {
  const known = new Map<string, IndexedRule<unknown>>();
  function file(key: string, rule: unknown, entry: number): void {
    const identity = key + JSON.stringify(rule);
    if (known.get(identity)?.entries.push(entry)) return;
    const filed = { rule, entries: [entry] };
    known.set(identity, filed);
    append(records, key, filed);
  }
  for (const item of inForce) {
    const { entry, rules, hostLoads, exportedPaths: carriedPaths } = item;
    for (const rule of carriedPaths ?? (hostLoads ? rules.paths : []))
      file(KEY.hostFolder(rule.folder), rule, entry.number);
    // The host loads the text of such an entry, but only heed can tell when it is broken.
    const isChecked = ({ forbids }: LineRule): boolean => !isUnconfirmed(entry) && (forbids || !hostLoads);
    for (const rule of rules.content.filter(isChecked)) file(KEY.content, rule, entry.number);
    for (const rule of rules.lines.filter(isChecked)) file(KEY.lines, rule, entry.number);
    if (hostLoads) continue;
    // A draft's error was chosen automatically, and earlier versions mistook banners for errors.
    const errors = isDraft(entry) ? rules.errors.filter((error) => !isBanner(error)) : rules.errors;
    for (const error of errors) file(KEY.errors, error, entry.number);
    if (isUnconfirmed(entry)) continue;
    const folderKey = isLikelyCopy(item) ? KEY.hostFolder : KEY.folder;
    for (const rule of rules.paths) file(folderKey(rule.folder), rule, entry.number);
    for (const words of rules.commands) file(KEY.program(words[0] ?? ''), words, entry.number);
    for (const name of rules.names) file(KEY.name(name), name, entry.number);
  }
}

function buildOverview(all: NumberedItem[], sendable: NumberedItem[]): Overview {
  const confirmed = sendable.filter(
    (item) => !isDraft(item.entry) && !item.entry.line && !isLikelyCopy(item),
  );
  const current = all.filter((item) => !item.hostLoads && !isLikelyCopy(item) && isCurrent(item.entry));
  const topics = confirmed.flatMap(({ entry, rules }) =>
    unique([...entry.tags, ...rules.paths.flatMap(({ folder }) => folder.split('/')[0] || [])]),
  );
  return {
    always: entryNumbers(confirmed.filter(({ entry }) => entry.always)),
    // Nobody can tick off a to-do in an old commit's message, so such a to-do is sent only with its files.
    todos: entryNumbers(confirmed.filter(({ entry }) => entry.kind === 'todo' && entry.file)),
    latest: confirmed
      .filter(({ since }) => since > 0)
      .sort((a, b) => b.since - a.since)
      .slice(0, 50)
      .map(({ entry, since }) => [entry.number, since]),
    kinds: Object.fromEntries(
      countByValue(current.filter(({ entry }) => isUnderstood(entry)).map(({ entry }) => entry.kind)),
    ),
    hasPacks: confirmed.some(({ entry }) => entry.pack),
    topics: countByValue(topics)
      .slice(0, 8)
      .map(([topic]) => topic),
  };
}

/** Counts each value, and lists the most frequent first. */
function countByValue(values: string[]): [string, number][] {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || compareText(a[0], b[0]));
}
