import { type Entry, isWisdom } from '../entries/entry';
import { clip } from '../state/text';

type Labelled = Pick<Entry, 'kind' | 'title' | 'source' | 'status' | 'created'>;

/** How an entry is introduced to a reader: "gotcha, 2026-03-01: Round once › Refunds". */
export function labelOf(
  { kind, title, source, status, created }: Labelled,
  heading = '',
  stale = false,
): string {
  const notes = [
    source === 'draft' ? 'unconfirmed draft' : kind,
    (isWisdom(kind) || kind === 'summary') && created,
    status !== 'active' && status,
    stale && 'stale, its files are gone',
  ];
  const names =
    heading && heading !== title ? `${clip(title, 80)} › ${clip(heading, 120)}` : clip(title, 200);
  return `${notes.filter(Boolean).join(', ')}: ${names}`;
}
