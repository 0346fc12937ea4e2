import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { errorMessage } from '../../../base/util/errors';
import { isDraft, isInStore } from '../../../core/entries/source-traits';
import { postWrite, useRead } from '../api';
import { Markdown } from '../markdown';
import { Await, Button, NoticeBox } from '../parts';
import { href, setParams } from '../router';
import { toastMessage } from '../toast';
import { Editor, type FormFields, toFormFields, unsavedForms } from './editor';
import { type EntryData, EntryHead, ReviewNotice, ScopePanel } from './entry';

type ReviewAction = [key: string, label: string, run: () => unknown];

/** Shows one draft or stale entry, with the buttons that accept, edit or drop it. */
export function ReviewView({ id, onDone }: { id: string; onDone: () => void }): VNode {
  const loaded = useRead('entry', { id });
  // The form keeps the entry as it was opened, whatever happens to its file meanwhile.
  const [edited, setEdited] = useState(unsavedForms.get(id)?.entry);
  const [isDropping, setDropping] = useState(false);
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState('');

  function closeForm(): void {
    unsavedForms.delete(id);
    setEdited(undefined);
    setError('');
  }

  /** The next save replaces this version of the entry. */
  function editOver(entry: EntryData): void {
    const form = unsavedForms.get(id);
    if (form) form.entry = entry;
    setEdited(entry);
    setError('');
  }

  async function perform(action: () => Promise<ComponentChildren>, isSettled = true): Promise<void> {
    if (isBusy) return;
    setBusy(true);
    setError('');
    try {
      toastMessage.set({ children: await action() });
      closeForm();
      if (isSettled) onDone();
    } catch (cause) {
      setError(errorMessage(cause));
    }
    setBusy(false);
    setDropping(false);
  }

  const revise = (entry: EntryData, changes: object, told: string, isSettled = true): Promise<void> =>
    perform(async () => {
      await postWrite('revise', { id: entry.id, version: entry.version, ...changes });
      return told;
    }, isSettled);

  const accept = (entry: EntryData, fields: FormFields): Promise<void> =>
    perform(async () => {
      const kept = await postWrite('accept', {
        id: entry.id,
        version: entry.version,
        ...entry.keys,
        ...fields,
      });
      return (
        <>
          Recorded as <a href={href(['entries', kept.id])}>{kept.file}</a>.
          {kept.mayContradict.map((other) => (
            <>
              {' '}
              It may contradict <a href={href(['entries', other.id])}>{other.title}</a>.
            </>
          ))}
        </>
      );
    });

  function save(entry: EntryData, { kind, ...fields }: FormFields): Promise<void> {
    const before = toFormFields(entry);
    const changes = Object.entries(fields).filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key as keyof FormFields]),
    );
    const note = kind === entry.kind ? '' : ' A draft keeps its kind until it is accepted.';
    if (changes.length > 0)
      return revise(entry, Object.fromEntries(changes), `Saved.${note}`, !isDraft(entry));
    return isDraft(entry)
      ? perform(async () => `Nothing was changed.${note}`, false)
      : revise(entry, { confirm: true }, 'Confirmed.');
  }

  function listActions(entry: EntryData): ReviewAction[] {
    const edit = (): void => {
      // Putting the id in the address keeps this entry selected when a new draft arrives above it.
      setParams({}, ['inbox', id]);
      setEdited(entry);
    };
    const confirm = () => revise(entry, { confirm: true }, 'Confirmed for the code as it is now.');
    const resolve = () => revise(entry, { status: 'resolved' }, 'Resolved. It is kept, and no longer sent.');
    const drop: ReviewAction = isDraft(entry)
      ? ['d', 'Delete it for good?', () => revise(entry, { drop: true }, 'The draft is dropped.')]
      : ['d', 'Mark it resolved?', resolve];
    return [
      isDraft(entry)
        ? ['a', 'Accept', () => accept(entry, toFormFields(entry))]
        : ['a', 'Still holds', confirm],
      ['e', 'Edit', edit],
      isDropping ? drop : ['d', 'Drop', () => setDropping(true)],
    ];
  }

  const alert = error && <NoticeBox text={error} isError />;
  const newer =
    edited && loaded.data?.id === edited.id && loaded.data.version !== edited.version && loaded.data;
  if (edited)
    return (
      <Editor
        entry={edited}
        isBusy={isBusy}
        onAccept={(fields) => accept(edited, fields)}
        onSave={(fields) => save(edited, fields)}
        onCancel={closeForm}
      >
        {alert}
        {newer && (
          <div class="notice">
            <p>Its file has changed, and now says:</p>
            <p>
              <strong>{newer.title}</strong>
            </p>
            <Markdown text={newer.body} file={newer.file} title={newer.title} />
            <Button onClick={() => editOver(newer)}>Go on with my text</Button>
          </div>
        )}
      </Editor>
    );

  return (
    <Await loaded={loaded}>
      {(entry) => (
        <>
          <EntryHead entry={entry} />
          <ReviewNotice entry={entry} />
          <Markdown text={entry.body} file={entry.file} title={entry.title} />
          {alert}
          {entry.canWrite ? (
            <div class="actions">
              {listActions(entry).map(([key, label, run]) => (
                <Button
                  key={key}
                  data-key={key}
                  data-tone={key === 'a' ? 'primary' : key === 'd' && isDropping ? 'bad' : undefined}
                  disabled={isBusy}
                  onClick={run}
                >
                  {label} <kbd>{key}</kbd>
                </Button>
              ))}
              {isDropping && (
                <Button data-key="Escape" onClick={() => setDropping(false)}>
                  Keep it
                </Button>
              )}
            </div>
          ) : (
            <NoticeBox text={whyReadOnly(entry)} />
          )}
          <ScopePanel entry={entry} />
          {!isDraft(entry) && (
            <p class="footnote">
              <a href={href(['entries', entry.id])}>Its history, and when it was sent</a>
            </p>
          )}
        </>
      )}
    </Await>
  );
}

function whyReadOnly({ id, source, file, pack }: EntryData): string {
  if (pack) return `It comes from the pack "${pack}". Change it there, or run \`heed pack mute ${id}\`.`;
  if (isInStore({ source }) || isDraft({ source }))
    return 'heed is not set up here, so it writes nothing. Run `heed init`.';
  return file
    ? `heed changes only this work tree's store. Edit \`${file}\` itself.`
    : 'A commit states it, and heed never rewrites one. Record an entry that supersedes it.';
}
