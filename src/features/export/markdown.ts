import { closeFence } from '../../base/util/fences';
import { oneLine } from '../../base/util/text';
import { type Entry, isCatchAll, type Section } from '../../core/entries/entry';
import { escapeMarks } from '../../core/entries/exported';
import type { ScopeKey } from '../../core/entries/scope-keys';
import { markCodeLines } from '../../core/entries/split';

/** Matches inline code, to skip it, or `@path`, which Claude Code, Gemini and Cursor expand to that file. */
const CODE_OR_IMPORT = /`[^`\n]+`|(?<![^\s*_([>])@[^\s`]*[\w/]/g;

/** Makes an entry's text safe to put in another tool's file. */
export function makeInert(text: string): string {
  const quoteImport = (match: string): string => (match.startsWith('@') ? `\`${match}\`` : match);
  const lines = markCodeLines(escapeMarks(text)).map((line) =>
    line.isCode ? line.text : line.text.replace(CODE_OR_IMPORT, quoteImport),
  );
  return closeFence(lines.join('\n'));
}

export function asCode(text: string): string {
  const line = oneLine(text);
  const ticks = '`'.repeat(Math.max(0, ...(line.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return line.includes('`') ? `${ticks} ${line} ${ticks}` : ticks + line + ticks;
}

/** The scope in words, for a reader that has no hooks to apply it: "`db/**`; running `git push`". */
export function scopeInWords(entry: Entry, show: (item: string) => string = asCode): string {
  const list = (lead: string, items: string[]): string[] =>
    items.length > 0 ? [lead + items.map(show).join(', ')] : [];
  const paths = entry.paths.filter((glob) => !isCatchAll(glob));
  const except = paths.flatMap((glob) => (glob.startsWith('!') ? glob.slice(1) : []));
  const included = paths.filter((glob) => !glob.startsWith('!'));
  const files = [...list('', included), ...list('except ', except)].join(' ');
  const added = list('adding text that matches ', [...entry.when, ...entry.forbid]);
  const phrases: Record<ScopeKey, string[]> = {
    paths: files && added.length === 0 ? [files] : [],
    when: added.map((words) => (files ? `${words} in ${files}` : words)),
    // `forbid` is described together with `when`.
    forbid: [],
    symbols: list('', entry.symbols),
    commands: list('running ', entry.commands),
    whenCommand: list('a command that matches ', [...entry.whenCommand, ...entry.forbidCommand]),
    forbidCommand: [],
    errors: list('output that holds ', entry.errors),
  };
  return Object.values(phrases).flat().join('; ');
}

/** Says what kind of entry it is and where it applies, in one line. Empty for a plain, unscoped pattern. */
export function formatCaption(entry: Entry): string {
  const { kind, created, pack, always } = entry;
  const scope = always ? '' : scopeInWords(entry);
  const sort =
    kind === 'pattern' ? '' : `${kind[0]?.toUpperCase()}${kind.slice(1)}${created && `, ${created}`}.`;
  const origin = pack && `From the pack ${pack}; this project's own rules come first.`;
  return [sort, origin, scope && `Applies to: ${scope}.`].filter(Boolean).join(' ');
}

/** Sections under their entry's title, with every heading moved below `depth`. */
export function formatSections(title: string, caption: string, sections: Section[], depth: number): string {
  const heading = (level: number, text: string): string =>
    `${'#'.repeat(Math.min(6, depth + level))} ${makeInert(text)}`;
  const parts = [heading(0, title), caption];
  let above: string[] = [];
  for (const section of sections) {
    const trail = [...section.parents, section.heading].filter(
      (name, i) => name && (i > 0 || name !== title),
    );
    const shared = trail.findIndex((name, i) => name !== above[i]);
    if (shared >= 0) parts.push(...trail.slice(shared).map((name, i) => heading(shared + i + 1, name)));
    if (section.text !== title) parts.push(makeInert(section.text));
    above = trail;
  }
  return parts.filter(Boolean).join('\n\n');
}

/** This is the same estimate that `heed search` uses. */
export function countTokens(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / 4);
}
