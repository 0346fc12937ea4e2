import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { WISDOM_KINDS } from '../../../core/entries/entry';
import { isDraft } from '../../../core/entries/source-traits';
import { Button, type WithChildren } from '../parts';
import type { EntryData } from './entry';

const LISTS = [
  ['paths', 'Files', 'src/billing/**'],
  ['symbols', 'Symbols', 'src/price.ts::total'],
  ['commands', 'Commands', 'git push'],
  ['errors', 'Output with', 'text of an error'],
] as const;

export type FormFields = Pick<EntryData, 'kind' | 'title' | 'body'> &
  Record<(typeof LISTS)[number][0], string[]>;

interface Props extends WithChildren {
  entry: EntryData;
  isBusy: boolean;
  onAccept: (fields: FormFields) => void;
  onSave: (fields: FormFields) => void;
  onCancel: () => void;
}

/** Holds each unsaved form under its entry's id, so that looking at another view loses nothing. */
export const unsavedForms = new Map<string, { entry: EntryData; fields: FormFields }>();

export function toFormFields({ kind, title, body, keys }: EntryData): FormFields {
  const { paths, symbols, commands, errors } = keys;
  return { kind, title, body, paths, symbols, commands, errors };
}

export function Editor({ entry, isBusy, onAccept, onSave, onCancel, children }: Props): VNode {
  const form = useRef<HTMLFormElement>(null);
  const [start] = useState(unsavedForms.get(entry.id)?.fields ?? toFormFields(entry));
  const [kind, setKind] = useState(start.kind);
  const [isTypedIn, setTypedIn] = useState(unsavedForms.has(entry.id));
  const read = (): FormFields => {
    const data = new FormData(form.current ?? undefined);
    const text = (name: string): string =>
      String(data.get(name) ?? '')
        .replaceAll('\r\n', '\n')
        .trim();
    const items = (list: string): string[] => list.split(/\s*\n\s*/).filter(Boolean);
    const lists = Object.fromEntries(LISTS.map(([name]) => [name, items(text(name))]));
    return { kind: text('kind') || kind, title: text('title'), body: text('body'), ...lists } as FormFields;
  };
  useLayoutEffect(() => form.current?.querySelector('input')?.focus(), []);
  return (
    <form
      class="editor"
      aria-label="Edit"
      ref={form}
      onInput={() => {
        unsavedForms.set(entry.id, { entry, fields: read() });
        setTypedIn(true);
      }}
      onSubmit={(event) => {
        event.preventDefault();
        (isDraft(entry) ? onAccept : onSave)(read());
      }}
      onKeyDown={({ key, ctrlKey, metaKey }) =>
        key === 'Enter' && (ctrlKey || metaKey) && form.current?.requestSubmit()
      }
    >
      <label>
        Title <span>the lesson, in one line</span>
        <input name="title" required maxLength={200} defaultValue={start.title} />
      </label>
      <label>
        Body <span>what to do, and why; markdown</span>
        <textarea name="body" required rows={10} defaultValue={start.body} />
      </label>
      <div class="pair">
        {LISTS.map(([name, label, example]) => (
          <label key={name}>
            {label} <span>one a line</span>
            <textarea
              class="mono"
              name={name}
              rows={2}
              spellcheck={false}
              placeholder={example}
              defaultValue={start[name].join('\n')}
            />
          </label>
        ))}
      </div>
      {children}
      <div class="actions">
        <button type="submit" class="button" data-tone="primary" disabled={isBusy} title="Ctrl+Enter">
          {isDraft(entry) ? 'Accept as' : 'Save'}
        </button>
        {isDraft(entry) && (
          <>
            <select
              name="kind"
              aria-label="Kind"
              value={kind}
              onInput={(event) => setKind(event.currentTarget.value)}
            >
              {['pattern', ...WISDOM_KINDS].map((one) => (
                <option key={one}>{one}</option>
              ))}
            </select>
            <Button disabled={isBusy} onClick={() => onSave(read())}>
              Save as draft
            </Button>
          </>
        )}
        <Button data-key={isTypedIn ? undefined : 'Escape'} onClick={onCancel}>
          {isTypedIn ? 'Discard' : 'Cancel'}
        </Button>
      </div>
    </form>
  );
}
