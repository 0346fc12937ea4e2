import type { VNode } from 'preact';
import { Icon } from './icons';
import { setParams, useRoute } from './router';

/* Each control shows one parameter of the address and changes it. `parts` is the view without a selection. */

interface Control {
  name: string;
  label: string;
  parts: string[];
}

/** With `onEnter`, it waits for that key, for questions that make no sense half typed. */
export function SearchBox({ name, label, parts, onEnter = false }: Control & { onEnter?: boolean }): VNode {
  const value = useRoute().params[name] ?? '';
  const apply = (text: string): void => setParams({ [name]: text }, parts);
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

export function Choice({
  name,
  label,
  parts,
  options,
}: Control & { options: (readonly [value: string, text: string])[] }): VNode {
  const value = useRoute().params[name] ?? '';
  const isListed = !value || options.some(([one]) => one === value);
  return (
    <select
      aria-label={label}
      value={value}
      data-set={Boolean(value)}
      onChange={({ currentTarget }) => setParams({ [name]: currentTarget.value }, parts)}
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

/** For text such as a path, which applies on Enter or on leaving the field. */
export function TextFilter({ name, label, parts }: Control): VNode {
  const value = useRoute().params[name] ?? '';
  return (
    <input
      key={value}
      class="text-filter"
      aria-label={label}
      placeholder={label}
      spellcheck={false}
      defaultValue={value}
      data-set={Boolean(value)}
      onChange={({ currentTarget }) => setParams({ [name]: currentTarget.value.trim() }, parts)}
    />
  );
}

/** "gotcha (12)", from the overview's counts. */
export function tallied(counts: [string, number][]): [string, string][] {
  return counts.map(([value, n]) => [value, `${value} (${n.toLocaleString('en-US')})`]);
}
