/* Each of these controls shows one parameter of the address, and changes it. */

import type { VNode } from 'preact';
import { Icon } from './icons';
import { setParams, useRoute } from './router';

interface FilterProps {
  name: string;
  label: string;
}

type ChoiceProps = FilterProps & { options: readonly (readonly [value: string, text: string])[] };

/** Changing a filter also clears the selection, which is the part of the path after the view's name. */
function useFilter(name: string): [value: string, apply: (value: string) => void] {
  const { parts, params } = useRoute();
  return [params[name] ?? '', (value) => setParams({ [name]: value }, [parts[0] ?? 'entries'])];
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
