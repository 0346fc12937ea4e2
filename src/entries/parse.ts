import path from 'node:path';
import type { Problem } from '../config/settings';
import { unique } from '../state/collections';
import { messageOf } from '../state/errors';
import { readLineKeys } from './checklist';
import { type Entry, isCatchAll, type Section } from './entry';
import { parseDocument } from './frontmatter';
import { type Place, packedName } from './place';
import { type Frontmatter, readFrontmatter } from './schema';
import { outline } from './sections';
import { readWork } from './work';

export interface ParsedEntry {
  entry: Entry;
  sections: Section[];
  fences: string[];
  problems: Problem[];
}

export function parseEntry(text: string, place: Place): ParsedEntry {
  const { data, body, bodyOffset, faults } = parseDocument(text);
  const front = readFrontmatter(data, faults);
  const { title: heading, sections, fences } = outline(body, bodyOffset);
  const title =
    front.title ||
    heading ||
    path.posix.basename(place.file).replace(/(\.instructions)?\.\w+$/, '') ||
    place.file;
  if (sections.length === 0 && (front.title || heading)) {
    // A title can be the whole rule.
    sections.push({
      heading: '',
      parents: [],
      text: title,
      startLine: 1,
      endLine: text.trimEnd().split('\n').length,
    });
  }
  const usable = (pattern: string): boolean => isRegExp(pattern, faults);
  const entry: Entry = {
    id: front.id || `${place.source}:${place.file}`,
    kind: front.kind || place.kind,
    title,
    source: place.source,
    file: place.file,
    status: statusOf(front, sections),
    manual: front.inclusion === 'manual' || front.trigger === 'manual',
    format: front.format ? Number(front.format) || 0 : 1,
    description: front.description,
    tags: front.tags,
    keywords: front.keywords,
    entities: front.entities,
    languages: front.language,
    supersedes: front.supersedes,
    related: unique([...front.related, ...front.conflicts, ...wikiLinks(body)]),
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
    symbols: front.symbols,
    commands: [...front.commands, ...(front.applies_when?.bash_command_starts_with ?? [])],
    errors: front.errors,
    when: [...front.when.filter(usable), ...(isForEveryEdit(front) ? ['\\S'] : [])],
    forbid: front.forbid.filter(usable),
    ...pathScope(front, place),
  };
  if (place.pack) Object.assign(entry, asPacked(entry, place.pack, front.id));
  return { entry, sections, fences, problems: faults.map((fault) => ({ file: place.file, ...fault })) };
}

/** What a pack's entry says about commits and fingerprints is about another repository. */
function asPacked({ kind }: Entry, pack: NonNullable<Place['pack']>, id: string): Partial<Entry> {
  return {
    id: id || packedName(pack),
    pack: pack.name,
    kind: kind === 'summary' ? 'doc' : kind,
    commit: '',
    verified: undefined,
    summary: undefined,
    work: undefined,
  };
}

function pathScope(front: Frontmatter, place: Place): Pick<Entry, 'paths' | 'always'> {
  const written = [
    ...front.paths,
    ...front.globs,
    ...front.applyTo,
    ...front.fileMatchPattern,
    ...front.affects,
  ];
  // Under Windsurf's other triggers, any globs are left over and mean nothing.
  const paths = front.trigger && front.trigger !== 'glob' ? [] : unique(written);
  const always =
    front.always ||
    front.alwaysApply ||
    front.inclusion === 'always' ||
    front.trigger === 'always_on' ||
    (front.tags.includes('universal') &&
      !front.applies_when?.bash_command_starts_with.length &&
      !isForEveryEdit(front)) ||
    (place.alwaysWhen === 'no-globs' && paths.length === 0 && !front.trigger) ||
    (place.alwaysWhen === 'no-inclusion' && !front.inclusion && paths.length === 0) ||
    (place.alwaysWhen === 'catch-all' && paths.some(isCatchAll));
  const { base } = place;
  if (!base) return { paths, always };
  const folder = base.replace(/[[\]{}()*?!]/g, '\\$&');
  if (always || paths.some(isCatchAll)) return { paths: [`${folder}/**`], always: false };
  return { paths: paths.map((glob) => rebase(glob, base, folder)), always: false };
}

/** lore's way to say "before any edit". */
function isForEveryEdit({ tags, applies_when }: Frontmatter): boolean {
  return tags.includes('universal') && Boolean(applies_when?.tools.some((tool) => /edit|write/i.test(tool)));
}

/** People write a nested rule's globs from its own folder, or from the root. */
function rebase(glob: string, base: string, folder: string): string {
  if (glob.startsWith('!')) return `!${rebase(glob.slice(1), base, folder)}`;
  if (glob.startsWith(`${base}/`)) return glob;
  return `${folder}/${glob.includes('/') ? glob.replace(/^\.?\//, '') : `**/${glob}`}`;
}

/** Decision records have their own words for a status, and may keep it under a heading. */
function statusOf(front: Frontmatter, sections: Section[]): string {
  const stated = /^\W*(?:proposed|draft|accepted|rejected|deprecated|super[sc]eded)\b[\s\S]*/i.exec(
    statusInBody(sections),
  );
  const status = front.status || (stated?.[0].toLowerCase() ?? '');
  if (/^\W*super[sc]eded|^\W*accepted\b[\s\S]*\bsuper[sc]eded by\b/.test(status)) return 'superseded';
  const word = /[a-z][\w-]*/.exec(status)?.[0] ?? 'active';
  return word === 'accepted' || word === 'approved' ? 'active' : word;
}

/** `[[Page title]]` links, as wikis write them. */
function wikiLinks(body: string): string[] {
  const prose = body.replace(/^```[\s\S]*?^```|`[^`\n]*`/gm, '');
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

function isRegExp(pattern: string, faults: Omit<Problem, 'file'>[]): boolean {
  try {
    return Boolean(new RegExp(pattern));
  } catch (error) {
    faults.push({ cause: messageOf(error), fix: 'Correct it, and put it in single quotes.' });
    return false;
  }
}
