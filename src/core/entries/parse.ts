import path from 'node:path';
import { unique } from '../../base/util/collections';
import { errorMessage } from '../../base/util/errors';
import { blankFences } from '../../base/util/fences';
import type { Problem, TextProblem } from '../../base/util/problem';
import { readLineKeys } from './checklist';
import { findOutcomeSections } from './decision-outcome';
import { ANY_COMMAND, type Entry, isCatchAll, isInForce, isUnderstood, type Section } from './entry';
import { parseDocument } from './frontmatter';
import { type EntryPlace, packFileName } from './place';
import { readRecordStatus, readStatus, UNKNOWN_STATUS } from './record-status';
import { type Frontmatter, readFrontmatter } from './schema';
import type { ScopeKey } from './scope-keys';
import { holdsRegExps, mapScopeKeys } from './scope-keys';
import { splitSections } from './sections';
import { isInStore } from './source-traits';
import { readWork } from './work-facts';

export interface ParsedEntry {
  entry: Entry;
  sections: Section[];
  fences: string[];
  problems: Problem[];
}

export function parseEntry(text: string, place: EntryPlace): ParsedEntry {
  const { data, body, bodyOffset, faults } = parseDocument(text);
  const front = readFrontmatter(data, faults);
  const { title: heading, sections, fences } = splitSections(body, bodyOffset);
  const title =
    front.title ||
    heading ||
    path.posix.basename(place.file).replace(/(\.instructions)?\.\w+$/, '') ||
    place.file;
  if (sections.length === 0 && (front.title || heading)) {
    // A title can be the whole rule.
    const endLine = text.trimEnd().split('\n').length;
    sections.push({ heading: '', parents: [], text: title, startLine: 1, endLine });
  }
  const usable = (key: ScopeKey): string[] => front[key].filter((pattern) => isRegExp(key, pattern, faults));
  const entry: Entry = {
    id: front.id || `${place.source}:${place.file}`,
    kind: front.kind || place.kind,
    title,
    source: place.source,
    file: place.file,
    status: readOwnStatus(front, sections, place),
    manual: isSwitchedOff(front, data, place),
    format: front.format ? Number(front.format) || 0 : 1,
    description: [front.description, front.applies_when?.occasions].filter(Boolean).join(' '),
    tags: front.tags,
    keywords: front.keywords,
    entities: front.entities,
    languages: front.language,
    supersedes: front.supersedes,
    related: unique([...front.related, ...front.conflicts, ...findWikiLinks(body)]),
    created:
      /^\d{4}-\d\d-\d\d/.exec(front.created || front.date || front.authored || dateInBody(sections))?.[0] ??
      '',
    verified: front.verified,
    commit: front.commit,
    authored: front.authored,
    files: front.files,
    sessions: front.sessions,
    summary: /^\w+$/.exec(front.summary)?.[0],
    work: (front.kind || place.kind) === 'summary' ? readWork(data, front.files) : undefined,
    line: readLineKeys(data, place.source),
    ...mapScopeKeys((key) => (holdsRegExps(key) ? usable(key) : front[key])),
    commands: [...front.commands, ...findLoreCommands(front)],
    ...readPathScope(front, place),
    ...(front.block && { block: true }),
    ...(front.requires.length > 0 && { requires: front.requires }),
    ...((front.examples?.match ?? front.examples?.pass) && { examples: front.examples }),
  };
  if (isForEveryEdit(front)) entry.when.push('\\S');
  // Text that heed wrote itself follows no template, so a line that starts with "Status:" means nothing.
  if (!data.origin && (entry.kind === 'decision' || findOutcomeSections(entry, sections))) {
    const { status = 'active', supersedes } = readRecordStatus(data, body);
    // `resolved` and `disputed` are heed's own, and the store may hold a status from a later version.
    const isKept = status === UNKNOWN_STATUS && front.status && (isInStore(place) || isUnderstood(entry));
    entry.status = isKept ? entry.status : status;
    entry.supersedes = unique([...entry.supersedes, ...supersedes]);
  }
  const linkingRules = place.linkedFrom?.map((rule) => parseEntry(rule.text, rule.place).entry);
  if (linkingRules) inheritScope(entry, linkingRules);
  if (place.pack) Object.assign(entry, packOverrides(entry, place.pack, front.id));
  return { entry, sections, fences, problems: faults.map((fault) => ({ file: place.file, ...fault })) };
}

/** A linked file applies where its linking rules do. If found only through them, it is off when they are. */
function inheritScope(entry: Entry, rules: Entry[]): void {
  const inForce = rules.filter(isInForce);
  entry.manual ||= inForce.length === 0 && rules.some(({ source }) => source === entry.source);
  entry.always ||= inForce.some(({ always }) => always);
  entry.description ||= inForce[0]?.description ?? '';
  entry.paths = unique([...entry.paths, ...inForce.flatMap(({ paths }) => paths)]);
}

/** What a pack's entry says about commits and fingerprints is about another repository. */
function packOverrides({ kind }: Entry, pack: NonNullable<EntryPlace['pack']>, id: string): Partial<Entry> {
  return {
    id: id || packFileName(pack),
    pack: pack.name,
    kind: kind === 'summary' ? 'doc' : kind,
    commit: '',
    verified: undefined,
    summary: undefined,
    work: undefined,
  };
}

function readPathScope(front: Frontmatter, place: EntryPlace): Pick<Entry, 'paths' | 'always'> {
  const written = [front.paths, front.globs, front.applyTo, front.fileMatchPattern, front.affects].flat();
  // Under Windsurf's other triggers, any globs are left over and mean nothing.
  const paths = front.trigger && front.trigger !== 'glob' ? [] : unique(written);
  const always =
    front.always ||
    front.alwaysApply ||
    front.inclusion === 'always' ||
    front.trigger === 'always_on' ||
    (front.tags.includes('universal') && findLoreCommands(front).length === 0 && !isForEveryEdit(front)) ||
    (place.alwaysWhen === 'no-globs' && paths.length === 0 && !front.trigger) ||
    (place.alwaysWhen === 'no-inclusion' && !front.inclusion && paths.length === 0) ||
    (place.alwaysWhen === 'catch-all' && paths.some(isCatchAll));
  const { base } = place;
  if (!base) return { paths, always };
  const folder = base.replace(/[[\]{}()*?!]/g, '\\$&');
  if (always || paths.some(isCatchAll)) return { paths: [`${folder}/**`], always: false };
  return { paths: paths.map((glob) => rebaseGlob(glob, base, folder)), always: false };
}

/** lore's way to say "before any edit". */
function isForEveryEdit({ applies_when }: Frontmatter): boolean {
  return Boolean(applies_when?.tools.some((tool) => /edit|write/i.test(tool)));
}

function findLoreCommands({ applies_when }: Frontmatter): string[] {
  const { tools = [], bash_command_starts_with: commands = [] } = applies_when ?? {};
  return commands.length === 0 && tools.some((tool) => /bash|shell/i.test(tool)) ? [ANY_COMMAND] : commands;
}

/** Each tool has its own way to keep a rule from an agent that is writing code. */
function isSwitchedOff(
  front: Frontmatter,
  data: Record<string, unknown>,
  { source, onlyLinks }: EntryPlace,
): boolean {
  return (
    onlyLinks ||
    front.inclusion === 'manual' ||
    front.trigger === 'manual' ||
    front.excludeAgent.some((agent) => /^(?:coding|cloud)-agent$/i.test(agent)) ||
    (source === 'cline' && Array.isArray(data.paths) && data.paths.length === 0)
  );
}

/** People write a nested rule's globs from its own folder, or from the root. */
function rebaseGlob(glob: string, base: string, folder: string): string {
  if (glob.startsWith('!')) return `!${rebaseGlob(glob.slice(1), base, folder)}`;
  if (glob.startsWith(`${base}/`)) return glob;
  return `${folder}/${glob.includes('/') ? glob.replace(/^\.?\//, '') : `**/${glob}`}`;
}

/** For entries other than decision records. Their text may be about any status, so only plain words count. */
function readOwnStatus(front: Frontmatter, sections: Section[], { source }: EntryPlace): string {
  const stated = /^\W*(?:proposed|draft|accepted|rejected|deprecated|super[sc]eded)\b[\s\S]*/i.exec(
    statusInBody(sections),
  );
  const words = front.status || (stated?.[0].toLowerCase() ?? '');
  const word = /\p{L}[\p{L}\d_-]*/u.exec(words)?.[0] ?? 'active';
  // A lesson's status is that of the problem which it solved.
  if (source === 'solutions' && /^(?:(?:re)?solved|fixed|closed|verified|documented)$/.test(word))
    return 'active';
  // In the store, and for a to-do, "done" must not come to mean "in force".
  const isLiteral =
    (isInStore({ source }) || front.kind === 'todo') && !/^(?:accepted|approved|super[sc]eded)/.test(word);
  const status = isLiteral ? undefined : readStatus(words);
  return status && status !== UNKNOWN_STATUS ? status : word;
}

/** `[[Page title]]` links, as wikis write them. */
function findWikiLinks(body: string): string[] {
  const prose = blankFences(body).replace(/`[^`\n]*`/g, '');
  return Array.from(prose.matchAll(/\[\[(\w[^[\]|#\n\\]{0,200})[^[\]\n]{0,200}\]\]/g), ([, title = '']) =>
    title.trim(),
  );
}

function statusInBody(sections: Section[]): string {
  const underHeading = sections.find(({ heading }) => /^status$/i.test(heading))?.text;
  return underHeading ?? /^\W*status\W*[:|]\W*(.+)/im.exec(sections[0]?.text ?? '')?.[1] ?? '';
}

function dateInBody(sections: Section[]): string {
  return /^\W*date\W*:\W*(\S+)/im.exec(sections[0]?.text ?? '')?.[1] ?? '';
}

function isRegExp(key: string, pattern: string, faults: TextProblem[]): boolean {
  try {
    return Boolean(new RegExp(pattern));
  } catch (error) {
    const fix = 'Correct it, and put it in single quotes.';
    faults.push({ code: 'value-invalid', key, cause: errorMessage(error), fix });
    return false;
  }
}
