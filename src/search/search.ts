import { clip } from '../state/text';
import type { IndexedEntry, IndexedSection } from './index-format';
import type { Index } from './index-reader';
import { scoreSections } from './rank';
import { termsOf } from './terms';

export interface SearchOptions {
  limit?: number;
  kind?: string;
  /** Superseded entries too. */
  all?: boolean;
}

export interface Hit
  extends Pick<IndexedEntry, 'id' | 'kind' | 'title' | 'source' | 'file' | 'status' | 'created'>,
    Pick<IndexedSection, 'heading' | 'startLine' | 'endLine'> {
  score: number;
  /** An estimate of what reading this section costs. */
  tokens: number;
  excerpt: string;
}

const MAX_QUERY_TERMS = 100;
const EXCERPT_CHARS = 300;

/** The best sections, each text once. Equal scores keep the order of the sources. */
export function search(index: Index, text: string, { limit = 10, kind, all }: SearchOptions = {}): Hit[] {
  const query = new Map(
    termsOf(text)
      .slice(0, MAX_QUERY_TERMS)
      .map((term) => [term, 1]),
  );
  const { score, sections } = scoreSections(index, query);
  const scoreOf = (section: number): number => score[section] ?? 0;
  const hits = new Map<string, Hit>();
  for (const number of sections.sort((a, b) => scoreOf(b) - scoreOf(a) || a - b)) {
    if (hits.size >= limit) break;
    const entry = index.entryOf(number);
    if ((kind && entry.kind !== kind) || (entry.status === 'superseded' && !all)) continue;
    const section = index.section(number);
    if (!hits.has(section.key)) hits.set(section.key, hitOf(entry, section, scoreOf(number), query));
  }
  return [...hits.values()];
}

function hitOf(entry: IndexedEntry, section: IndexedSection, score: number, query: Map<string, number>): Hit {
  const { id, kind, title, source, file, status, created } = entry;
  const { heading, startLine, endLine, text } = section;
  const measures = {
    score: Number(score.toFixed(3)),
    tokens: Math.ceil(Buffer.byteLength(heading + text) / 4),
  };
  return {
    id,
    kind,
    title,
    heading,
    source,
    file,
    startLine,
    endLine,
    ...measures,
    status,
    created,
    excerpt: excerptOf(text, query),
  };
}

/** A short section whole; of a longer one, from the line with the most matches on. */
function excerptOf(text: string, query: Map<string, number>): string {
  const lines = text.split('\n');
  const matches = lines.map((line) => new Set(termsOf(line).filter((term) => query.has(term))).size);
  const best =
    text.length <= EXCERPT_CHARS ? 0 : matches.reduce((top, n, i) => (n > (matches[top] ?? 0) ? i : top), 0);
  return clip(lines.slice(best).join('\n'), EXCERPT_CHARS);
}
