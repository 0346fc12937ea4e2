/* Each of these controls shows one parameter of the address, and changes it. */

import type { VNode } from 'preact';
import { PLACE_CHOICES, type PlaceChoice, takesFilter } from '../../features/search/places';
import { Icon } from './icons';
import { href, setParams, useRoute } from './router';

interface FilterProps {
  name: string;
  label: string;
}

type ChoiceProps = FilterProps & { options: readonly (readonly [value: string, text: string])[] };

export const AGES = [
  ['7d', 'last week'],
  ['30d', 'last month'],
  ['3m', 'last 3 months'],
  ['1y', 'last year'],
] as const;

export const PLACE_LABELS: Record<PlaceChoice, string> = {
  notes: 'Notes',
  code: 'Code',
  commits: 'Commits',
  sessions: 'Sessions',
  all: 'All',
};

/** Changing a filter also clears the selection, which is `hit` or the part of the path after the view's name. */
function useFilter(name: string): [value: string, apply: (value: string) => void] {
  const { parts, params } = useRoute();
  return [params[name] ?? '', (value) => setParams({ hit: '', [name]: value }, [parts[0] ?? 'entries'])];
}

/** With `onEnter`, the text applies only on Enter. That suits queries that make no sense half typed. */
export function SearchBox({ name, label, onEnter = false }: FilterProps & { onEnter?: boolean }): VNode {
  const [value, apply] = useFilter(name);
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        data-key="/"
        aria-label={label}
        placeholder={label}
        autocomplete="off"
        spellcheck={false}
        maxLength={500}
        {...(onEnter ? { defaultValue: value } : { value })}
        key={onEnter ? value : undefined}
        onInput={({ currentTarget: { value: text } }) => (!onEnter || !text) && apply(text)}
        onKeyDown={({ key, currentTarget }) => onEnter && key === 'Enter' && apply(currentTarget.value)}
      />
      <kbd>/</kbd>
    </label>
  );
}

/** Takes the query to another place, with the filters that apply there. */
export function PlaceChooser(): VNode {
  const { in: current = 'notes', q, path, since } = useRoute().params;
  const addressOf = (place: PlaceChoice): string =>
    href(['entries'], {
      in: place === 'notes' ? '' : place,
      q,
      path,
      since: takesFilter(place, 'since') ? since : '',
    });
  return (
    <nav class="places" aria-label="Search in">
      {PLACE_CHOICES.map((place) => (
        <a key={place} href={addressOf(place)} aria-current={place === current}>
          {PLACE_LABELS[place]}
        </a>
      ))}
    </nav>
  );
}

export function SelectFilter({ name, label, options }: ChoiceProps): VNode {
  const [value, apply] = useFilter(name);
  const isListed = !value || options.some(([one]) => one === value);
  return (
    <select
      aria-label={label}
      value={value}
      data-set={Boolean(value)}
      onChange={({ currentTarget }) => apply(currentTarget.value)}
    >
      <option value="">{label}</option>
      {[...options, ...(isListed ? [] : [[value, value]])].map(([one, text]) => (
        <option key={one} value={one}>
          {text}
        </option>
      ))}
    </select>
  );
}

/** A field for text such as a path. It applies on Enter, or on leaving the field. */
export function TextFilter({ name, label }: FilterProps): VNode {
  const [value, apply] = useFilter(name);
  return (
    <input
      key={value}
      class="text-filter"
      aria-label={label}
      placeholder={label}
      spellcheck={false}
      defaultValue={value}
      data-set={Boolean(value)}
      onChange={({ currentTarget }) => apply(currentTarget.value.trim())}
    />
  );
}

/** Turns the overview's counts into options such as "gotcha (12)". */
export function toCountedOptions(counts: [string, number][]): [string, string][] {
  return counts.map(([value, n]) => [value, `${value} (${n.toLocaleString('en-US')})`]);
}
