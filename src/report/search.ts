import { unique } from '../base/util/collections';
import { clip, formatCount } from '../base/util/text';
import { citeEntry } from '../core/entries/entry';
import type { Excerpt } from '../core/search/excerpt';
import { formatLabel } from '../core/search/label';
import type { Hit } from '../core/search/search';
import type { CodeHit } from '../features/search/code';
import type { CommitHit } from '../features/search/commits';
import { PLACES, type PlaceChoice } from '../features/search/places';
import type { PlacedHit, SearchResult } from '../features/search/search';
import type { NearbyTurn, SessionHit } from '../features/search/sessions';
import { TURN_LABELS } from '../features/search/turn-labels';
import { labelTurn } from './sessions';
import { bold, dim, hasColour } from './style';
import { joinPresent } from './text';

type AnyHit = Hit | PlacedHit;

const NOTHING_FOUND = 'Nothing found. Try other words, or fewer.';
/** Longer than the start of an id that `heed sessions list` shows, since the others are not at hand. */
const SESSION_ID_CHARS = 13;

/** As `describeHits`, with advice if there are none. `all` is how the caller asks for a search of every place. */
export function describeSearch(
  { hits, warning }: SearchResult<AnyHit>,
  all: string,
  choice: PlaceChoice = 'notes',
): string {
  if (hits.length > 0) return describeHits(hits, choice);
  if (choice === 'notes')
    return `${NOTHING_FOUND} ${all} also searches the code, the commits and the sessions.`;
  // The warning that follows gives a likelier cause than the words.
  return warning ? 'Nothing found.' : NOTHING_FOUND;
}

/** Each hit is a title, where to read on, and an excerpt. Those of `all` stand under the name of their place. */
export function describeHits(hits: AnyHit[], choice: PlaceChoice = 'notes'): string {
  if (hits.length === 0) return NOTHING_FOUND;
  const describeAll = (some: AnyHit[]): string =>
    some.map((hit) => describeHit(hit).join('\n  ')).join('\n\n');
  const isFrom = (place: string) => (hit: AnyHit) => 'in' in hit && hit.in === place;
  const parts =
    choice === 'all'
      ? PLACES.flatMap((place) => {
          const own = hits.filter(isFrom(place));
          return own.length > 0 ? `${dim(`── In ${place} ──`)}\n\n${describeAll(own)}` : [];
        })
      : [describeAll(hits)];
  const hint = hits.some(isFrom('sessions')) && dim('`heed sessions show ID --full` prints a whole session.');
  return joinPresent('\n\n', [...parts, hint]);
}

function describeHit(hit: AnyHit): string[] {
  if (!('in' in hit) || hit.in === 'notes') return describeNote(hit);
  if (hit.in === 'code') return describeSymbol(hit);
  return hit.in === 'commits' ? describeCommit(hit) : describeTurn(hit);
}

function describeNote(hit: Hit): string[] {
  const notes = [
    formatCount(hit.tokens, 'token'),
    !hit.id.includes(':') && !hit.file?.startsWith('server:') && `id ${hit.id}`,
  ];
  return [
    bold(formatLabel(hit, hit.heading, hit.changes)),
    cite(citeEntry(hit, hit), hit, notes),
    markMatches(hit),
  ];
}

function describeSymbol(hit: CodeHit): string[] {
  const { name, kind, file, startLine, endLine, line, doc, excerpt } = hit;
  const repeatsDoc = excerpt.includes(doc.slice(0, 40)) || doc.includes(excerpt.replace(/^\W+/, ''));
  return [
    bold(`${name || file} (${kind})`),
    cite(`${file}:${startLine}-${endLine}`, hit, [formatCount(hit.tokens, 'token')]),
    ...(repeatsDoc ? [] : [doc]),
    `${dim(`${line}:`)} ${markMatches(hit)}`,
  ];
}

function describeCommit(hit: CommitHit): string[] {
  const { sha, subject, author, authored, excerpt } = hit;
  return [
    bold(clip(subject, 200) || '(no subject)'),
    cite(`${sha.slice(0, 10)}, ${authored.slice(0, 10)}, ${author}`, hit),
    ...(excerpt ? [markMatches(hit)] : []),
  ];
}

function describeTurn(hit: SessionHit): string[] {
  const { session, agent, commit, title, turn, at, before, after } = hit;
  // The first prompt is the title already.
  const nearby = (other: NearbyTurn | null): string[] =>
    other && other.text !== title ? [dim(`${TURN_LABELS[other.type]}: ${other.text}`)] : [];
  const place = joinPresent(', ', [
    `session ${session.slice(0, SESSION_ID_CHARS)}`,
    `turn ${turn}`,
    at?.slice(0, 10),
  ]);
  return [
    bold(title || '(no prompt)'),
    cite(place, hit, [agent, commit && `kept for ${commit.slice(0, 7)}`]),
    ...nearby(before).map((line) => `  ${line}`),
    `> ${labelTurn(hit)}: ${markMatches(hit)}`,
    ...nearby(after).map((line) => `  ${line}`),
  ];
}

/** Without colour, the excerpt stays exact and the matches are listed here. */
function cite(
  place: string,
  { excerpt, highlights }: Excerpt,
  notes: (string | false | undefined)[] = [],
): string {
  const words = unique(highlights.map(([start, end]) => excerpt.slice(start, end).toLowerCase()));
  const all = joinPresent('; ', [
    ...notes,
    !hasColour() && words.length > 0 && `matches: ${words.join(', ')}`,
  ]);
  return dim(all ? `${place} (${all})` : place);
}

function markMatches({ excerpt, highlights }: Excerpt): string {
  return highlights.reduceRight(
    (text, [start, end]) => text.slice(0, start) + bold(text.slice(start, end)) + text.slice(end),
    excerpt,
  );
}
