import { clip } from '../../base/util/text';
import { citeEntry } from '../entries/entry';
import type { IndexedEntry, IndexedSection } from '../index/format';
import { formatLabel } from '../search/label';
import type { Staleness } from '../staleness/stale';
import type { ScopeMatch } from './scoped';

/** Whole sections of one entry, as the model will read them. */
export interface Piece {
  entry: IndexedEntry;
  sections: IndexedSection[];
  text: string;
  stale: boolean;
  /** Set if the entry is scoped to the cue. */
  scope?: ScopeMatch;
  /** Set if it was chosen by its words or its triggers. */
  confidence?: number;
  /** The expression of its triggers that fired. */
  trigger?: string;
}

export function sortStaleLast(pieces: Piece[]): Piece[] {
  return pieces.toSorted((a, b) => Number(a.stale) - Number(b.stale));
}

export function buildPiece(entry: IndexedEntry, sections: IndexedSection[], staleness: Staleness): Piece {
  const { stale, changes } = staleness;
  const [first, ...rest] = sections;
  const lines = { startLine: first?.startLine ?? 1, endLine: sections.at(-1)?.endLine ?? 1 };
  const head = `## ${formatLabel(entry, first?.heading, changes)} (${citeEntry(entry, lines)})`;
  const bodies = rest.map(({ heading, text }, i) =>
    heading && heading !== sections[i]?.heading ? `### ${heading}\n${text}` : text,
  );
  const isOnlyTitle = first?.text === entry.title && rest.length === 0;
  const text = isOnlyTitle ? head : `${head}\n${[first?.text, ...bodies].join('\n\n')}`;
  return { entry, sections, text, stale };
}

export function sectionKeys(pieces: Piece[]): string[] {
  return pieces.flatMap(({ sections }) => sections.map(({ key }) => key));
}

/** One line of at most `limit` characters that names as many entries as fit, and counts the rest. */
export function formatNameLine(lead: string, entries: IndexedEntry[], limit: number): string {
  if (entries.length === 0) return '';
  const names: string[] = [];
  const line = (): string => {
    const rest = entries.length - names.length;
    return `${lead} ${[...names, ...(rest > 0 ? [`${rest} more (heed's search finds them)`] : [])].join('; ')}.`;
  };
  for (const { title, id, file } of entries) {
    names.push(`${clip(title, 60)} (${id.includes(':') ? file : id})`);
    if (line().length <= limit) continue;
    names.pop();
    break;
  }
  return line();
}
