import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { unique } from '../../../base/util/collections';
import { WISDOM_KINDS } from '../../../core/entries/entry';
import { type Form, type FormFields, unsavedForms } from '../forms';
import { Button, type WithChildren } from '../parts';

const LISTS = [
  ['paths', 'Files', 'src/billing/**'],
  ['symbols', 'Symbols', 'src/price.ts::total'],
  ['commands', 'Commands', 'git push'],
  ['errors', 'Output with', 'text of an error'],
] as const;

interface Props extends WithChildren {
  form: Form;
  /** Saving records a new entry, since this is a draft or its file has been deleted. */
  isNew: boolean;
  isBusy: boolean;
  onAccept: (form: Form) => void;
  /** Left out if there is no file to save to. */
  onSave?: (form: Form) => void;
  onCancel: () => void;
}

export function Editor({ form: opened, isNew, isBusy, onAccept, onSave, onCancel, children }: Props): VNode {
  const form = useRef<HTMLFormElement>(null);
  const { entry, fields: start } = opened;
  const [kind, setKind] = useState(start.kind);
  const [isTypedIn, setTypedIn] = useState(Boolean(unsavedForms.get(entry.id)));
  const read = (): Form => {
    const data = new FormData(form.current ?? undefined);
    const text = (name: string): string =>
      String(data.get(name) ?? '')
        .replaceAll('\r\n', '\n')
        .trim();
    const items = (list: string): string[] => list.split(/\s*\n\s*/).filter(Boolean);
    const lists = Object.fromEntries(LISTS.map(([name]) => [name, items(text(name))]));
    const fields = { kind: text('kind') || kind, title: text('title'), body: text('body'), ...lists };
    return { entry, fields: fields as FormFields };
  };
  useLayoutEffect(() => form.current?.querySelector('input')?.focus(), []);
  return (
    <form
      class="editor"
      aria-label="Edit"
      ref={form}
      onInput={() => {
        unsavedForms.set(read());
        setTypedIn(true);
      }}
      onSubmit={(event) => {
        event.preventDefault();
        (isNew ? onAccept : onSave)?.(read());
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
        <textarea name="body" required={isNew || Boolean(start.body)} rows={10} defaultValue={start.body} />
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
      <footer class="dock">
        {children}
        <div class="actions">
          <button type="submit" class="button" data-tone="primary" disabled={isBusy} title="Ctrl+Enter">
            {isNew ? 'Accept as' : 'Save'}
          </button>
          {isNew && (
            <>
              <select
                name="kind"
                aria-label="Kind"
                value={kind}
                onInput={(event) => setKind(event.currentTarget.value)}
              >
                {unique(['pattern', ...WISDOM_KINDS, kind]).map((one) => (
                  <option key={one}>{one}</option>
                ))}
              </select>
              {onSave && (
                <Button disabled={isBusy} onClick={() => onSave(read())}>
                  Save as draft
                </Button>
              )}
            </>
          )}
          <Button data-key={isTypedIn ? undefined : 'Escape'} onClick={onCancel}>
            {isTypedIn ? 'Discard' : 'Cancel'}
          </Button>
        </div>
      </footer>
    </form>
  );
}
