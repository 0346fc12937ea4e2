import { UsageError } from '../../base/util/errors';
import type { OnProgress } from '../../base/util/progress';

export const PLACES = ['notes', 'code', 'commits', 'sessions'] as const;
export const PLACE_CHOICES = [...PLACES, 'all'] as const;

export type Place = (typeof PLACES)[number];
export type PlaceChoice = (typeof PLACE_CHOICES)[number];

export const includesNotes = (choice: PlaceChoice = 'notes'): boolean =>
  choice === 'notes' || choice === 'all';

/** What the search of one place is given, beside the query. */
export interface PlaceRequest {
  limit: number;
  path?: string;
  from?: string;
  to?: string;
  /** The agent's session that is asking. */
  session?: string;
  onProgress: OnProgress;
  onWarning(warning: string): void;
}

type Filter = 'kind' | 'tag' | 'source' | 'all' | 'path' | 'since' | 'until';

const FILTERED_PLACES: Record<Filter, readonly Place[]> = {
  kind: ['notes'],
  tag: ['notes'],
  source: ['notes'],
  all: ['notes'],
  path: PLACES,
  since: ['notes', 'commits', 'sessions'],
  until: ['notes', 'commits', 'sessions'],
};

export const takesFilter = (choice: PlaceChoice, filter: Filter): boolean =>
  choice === 'all' ? FILTERED_PLACES[filter].length > 1 : FILTERED_PLACES[filter].includes(choice);

/** Refuses a filter that does not apply. Of `all`, only the places that every filter applies to are left. */
export function choosePlaces(choice: PlaceChoice, filters: Partial<Record<Filter, unknown>>): Place[] {
  const given = (Object.keys(FILTERED_PLACES) as Filter[]).filter((name) => filters[name]);
  const wrong = given.find((name) => !takesFilter(choice, name));
  if (wrong) {
    const places = FILTERED_PLACES[wrong].join(', ').replace(/, (\w+)$/, ' or $1');
    throw new UsageError(
      `The filter "${wrong}" does not apply to a search in ${choice}. Leave it out, or search in ${places}.`,
    );
  }
  return choice === 'all'
    ? PLACES.filter((place) => given.every((name) => takesFilter(place, name)))
    : [choice];
}
