import path from 'node:path';
import querystring from 'node:querystring';
import { withTimeLimit } from '../../base/util/time-limit';
import { EntryResolver } from '../../core/entries/names';
import { findMarkdownLinks } from '../../core/entries/sections';
import { isInStore, sourceTraits } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import type { Fault } from './fault';
import type { WorkTreeFiles } from './files';
import type { LintPage } from './page';

const PARSE_LIMIT_MS = 5_000;

/** Normalises a name as a wiki does, so that a title or file name matches in any case. */
const toWikiName = (name: string): string =>
  name
    .toLowerCase()
    .replace(/\.(?:md|mdc)$/, '')
    .replace(/[\s_-]+/g, ' ');

/** Looks entries up by any name that another entry can use for them. */
export class EntryNames {
  private readonly exact: EntryResolver<IndexedEntry>;
  private readonly loose = new Map<string, Set<IndexedEntry>>();
  private readonly linked = new Set<string>();

  constructor(entries: IndexedEntry[]) {
    this.exact = new EntryResolver(entries);
    for (const entry of entries) {
      for (const name of [entry.title, path.posix.basename(entry.file)].map(toWikiName))
        if (!this.loose.get(name)?.add(entry)) this.loose.set(name, new Set([entry]));
      for (const name of [...entry.supersedes, ...entry.related]) this.linked.add(name);
    }
  }

  /** Resolves a name as `supersedes` does. */
  findExact(name: string, author: IndexedEntry): IndexedEntry | undefined {
    return this.exact.find(name, author)[0];
  }

  findLoose(name: string): IndexedEntry[] {
    return [
      ...(this.loose.get(toWikiName(name)) ?? this.loose.get(toWikiName(path.posix.basename(name))) ?? []),
    ];
  }

  isLinked(id: string): boolean {
    return this.linked.has(id);
  }

  /** Whether one of the two names the other, so that their author knows of both. */
  areRelated(a: IndexedEntry, b: IndexedEntry): boolean {
    const names = (from: IndexedEntry, to: IndexedEntry): boolean =>
      from.related.some((name) => this.findExact(name, from) === to || this.findLoose(name).includes(to));
    return names(a, b) || names(b, a);
  }
}

export function findLinkFaults(
  page: LintPage,
  entry: IndexedEntry,
  names: EntryNames,
  files: WorkTreeFiles,
): Fault[] {
  // A summary is history, and an imported doc's links are relative to where it came from.
  if (entry.kind === 'summary' || (entry.kind === 'doc' && page.document.data.origin === 'imported'))
    return [];
  const faults = entry.supersedes.flatMap((name) => checkSupersedes(page, entry, name, names));
  if (entry.status !== 'active') return faults;
  return [...faults, ...checkRelated(page, entry, names, files), ...checkFileLinks(page, files)];
}

function checkSupersedes(page: LintPage, entry: IndexedEntry, name: string, names: EntryNames): Fault[] {
  const at = page.findOffset(['supersedes'], name);
  const old = names.findExact(name, entry);
  if (old) {
    if (old.number >= entry.number || !old.supersedes.some((one) => names.findExact(one, old) === entry))
      return [];
    const cause = `it and ${old.file || old.id} supersede each other, so neither is sent`;
    return [{ rule: 'link', at, cause, fix: 'Remove `supersedes` from the older one.' }];
  }
  // A decision record's text may name a deleted record, and a template says "none" or "n/a".
  if (at === undefined || /^(?:none|null|n\/a|\W*)$/i.test(name)) return [];
  const [meant, ...others] = names.findLoose(name).filter((other) => other !== entry);
  const right = meant && others.length === 0 && (meant.id.includes(':') ? meant.file : meant.id);
  const cause = `it supersedes "${name}", which is no entry's id or file`;
  if (!right) return [{ rule: 'link', at, cause, fix: 'Find the id with `heed search`, or remove it.' }];
  const edits = page.planReplacement(['supersedes'], name, right);
  return [{ rule: 'link', at, cause, fix: `Write ${right}.`, edits }];
}

function checkRelated(page: LintPage, entry: IndexedEntry, names: EntryNames, files: WorkTreeFiles): Fault[] {
  const isFile = (name: string): boolean =>
    [name, `${name}.md`].some(
      (one) =>
        resolveLinkPaths(page, one).some((place) => files.tree.exists(place)) ||
        files.findMatching(one).size > 0,
    );
  return entry.related.flatMap((name): Fault[] => {
    const isEntry = names.findExact(name, entry) || names.findLoose(name).length > 0;
    if (isEntry || /^\w+:\/\/|^#\d/.test(name) || isFile(name)) return [];
    const inBody = page.text.indexOf(`[[${name}`, page.bodyStart);
    // Outside the store, double brackets are more often TOML, a template or another wiki's link.
    if (!isInStore(page) && (inBody >= 0 || !sourceTraits(page).isRecords)) return [];
    const at = inBody >= 0 ? inBody : page.findOffset(['related', 'conflicts'], name);
    const cause = `"${name}" is no entry's id, title or file`;
    return [{ rule: 'link', at, cause, fix: 'Find it with `heed search`, or remove the link.' }];
  });
}

/** The paths that a link may mean. People write links from the file's folder, and often from the root. */
function resolveLinkPaths(page: LintPage, target: string): string[] {
  return [path.posix.dirname(page.file), findRuleBase(page), '.'].map((from) =>
    path.posix.join(from, target),
  );
}

/** The sub-project whose rule folder holds the file, or else the root. */
function findRuleBase({ file }: LintPage): string {
  return /^(.+?)\/\./.exec(file)?.[1] ?? '.';
}

function checkFileLinks(page: LintPage, files: WorkTreeFiles): Fault[] {
  const targetOf = (url: string): string =>
    querystring.unescape(
      url
        .replace(/^mdc:/, '')
        .replace(/[#?].*/, '')
        .replace(/:\d+(?:-\d+)?$/, ''),
    );
  const isBroken = (url: string): boolean => {
    const target = targetOf(url);
    // A URL, a web route, or a placeholder such as `url` or `{path}` is not a path.
    const isPath =
      !/^[a-z][\w+.-]*:|^\/\/|^www\.|^~|[{}<>$*]|\.\.\./i.test(target) && /\.\w+$|^\.\.?\//.test(target);
    const places = resolveLinkPaths(page, target);
    return isPath && !places[0]?.startsWith('../') && !places.some((place) => files.tree.exists(place));
  };
  const { body } = page.document;
  // Parsing is slow, and needed only to tell a link from code that looks like one.
  const suspects = Array.from(body.matchAll(/\]\(\s*<?([^\s)>]+)|^ {0,3}\[[^\]\n]+\]:\s*<?([^\s>]+)/gm));
  if (!suspects.some(([, inline, defined]) => isBroken(inline ?? defined ?? ''))) return [];
  return (withTimeLimit(PARSE_LIMIT_MS, () => findMarkdownLinks(body)) ?? []).flatMap(
    ({ url, start, end }): Fault[] => {
      if (!isBroken(url)) return [];
      const target = targetOf(url);
      const places = resolveLinkPaths(page, target);
      if (places.some((place) => !place.startsWith('../') && files.isIgnored(place))) return [];
      const renamed = places.map((place) => files.findRenamed(place)).find(Boolean);
      // Cursor reads its own links from the root.
      const from = url.startsWith('mdc:') ? findRuleBase(page) : path.posix.dirname(page.file);
      const right = renamed && path.posix.relative(from, renamed);
      const written = page.bodyStart + body.lastIndexOf(target, end - target.length);
      const canEdit = right && /^[\w./-]+$/.test(right) && written > page.bodyStart + start;
      const edits = canEdit ? [{ start: written, end: written + target.length, text: right }] : undefined;
      const cause = `the link to ${target} leads nowhere`;
      const fix = right ? `The file was renamed: write ${right}.` : 'Correct it, or remove it.';
      return [{ rule: 'link', at: page.bodyStart + start, cause, fix, edits }];
    },
  );
}
