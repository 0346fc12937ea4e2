import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { errorMessage } from '../../../base/util/errors';
import { isDraft, isInStore, isUnconfirmed } from '../../../core/entries/source-traits';
import { postWrite, useRead } from '../api';
import { type Form, findEdits, moveEdits, openForm, toRevision, unsavedForms } from '../forms';
import { Markdown } from '../markdown';
import { Await, Button, NoticeBox, TextWithCode } from '../parts';
import { href, setParams } from '../router';
import { toastMessage } from '../toast';
import { UndoButton } from './dropped';
import { Editor } from './editor';
import { type EntryData, EntryHead, ReviewNotice, ScopePanel } from './entry';

type ReviewAction = [key: string, label: string, run: () => unknown];

/** What a write did, and whether the entry still needs the person. */
type Written = { told: ComponentChildren; stays?: boolean };

/** Shows one draft or stale entry, with the buttons that accept, edit or drop it. */
export function ReviewView({ id, onDone }: { id: string; onDone: () => void }): VNode {
  const loaded = useRead('entry', { id });
  const [form, setForm] = useState(() => unsavedForms.get(id));
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState('');
  const isDeleted = loaded.status === 404;
  // An address may name the entry by its file, but the list and unsaved forms know it only by its id.
  const ownId = loaded.data?.id ?? id;
  useLayoutEffect(() => {
    if (ownId !== id) setParams({}, ['inbox', ownId]);
  }, [ownId]);

  function showForm(next?: Form): void {
    if (next) unsavedForms.set(next);
    else unsavedForms.delete(id);
    setForm(next);
    setError('');
  }

  async function perform(write: () => Promise<Written>): Promise<void> {
    if (isBusy) return;
    setBusy(true);
    setError('');
    try {
      const { told, stays } = await write();
      // The next action would otherwise start from the version that was just replaced, and be refused.
      if (stays) await loaded.reload();
      toastMessage.set({ children: told });
      showForm(undefined);
      if (!stays) onDone();
    } catch (cause) {
      setError(errorMessage(cause));
    }
    setBusy(false);
  }

  const alert = error && <NoticeBox text={error} isError />;
  if (form) {
    const newer = loaded.data?.version !== form.entry.version && loaded.data;
    return (
      <Editor
        key={form.entry.version}
        form={form}
        isNew={isDraft(form.entry) || isDeleted}
        isBusy={isBusy}
        onAccept={(typed) => perform(() => accept(typed, isDeleted))}
        onSave={isDeleted ? undefined : (typed) => perform(() => save(typed))}
        onCancel={() => showForm(undefined)}
      >
        {alert}
        {isDeleted && !isBusy && (
          <NoticeBox text="Its file has been deleted meanwhile. Accepting records your text as a new entry." />
        )}
        {newer && !isBusy && (
          <NewerVersion
            seen={form.entry}
            newer={newer}
            onGoOn={() => showForm(moveEdits(unsavedForms.get(id) ?? form, newer))}
          />
        )}
      </Editor>
    );
  }

  function listActions(entry: EntryData): ReviewAction[] {
    const edit = (): void => {
      // A reload finds the form again by the id in the address.
      setParams({}, ['inbox', id]);
      setForm(openForm(entry));
    };
    return [
      isDraft(entry)
        ? ['a', 'Accept', () => perform(() => accept(openForm(entry)))]
        : ['a', 'Still holds', () => perform(() => revise(entry, { confirm: true }, 'Confirmed'))],
      ['e', 'Edit', edit],
      ['d', 'Drop', () => perform(() => drop(entry))],
    ];
  }

  return (
    <Await loaded={loaded}>
      {(entry) => (
        <>
          <EntryHead entry={entry} />
          <ReviewNotice entry={entry} />
          <Markdown text={entry.body} file={entry.file} title={entry.title} />
          <footer class="dock">
            {alert}
            {entry.canWrite ? (
              <div class="actions">
                {listActions(entry).map(([key, label, run]) => (
                  <Button
                    key={key}
                    data-key={key}
                    data-tone={key === 'a' ? 'primary' : undefined}
                    disabled={isBusy}
                    // The second click of a double click would land on the next entry's button.
                    onClick={({ detail: clicks }) => clicks < 2 && run()}
                  >
                    {label} <kbd>{key}</kbd>
                  </Button>
                ))}
              </div>
            ) : (
              <NoticeBox text={whyReadOnly(entry)} />
            )}
          </footer>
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

async function accept({ entry, fields }: Form, isDeleted = false): Promise<Written> {
  const { id, version, keys } = entry;
  const kept = await (isDeleted
    ? postWrite('record', { ...keys, ...fields })
    : postWrite('accept', { id, version, ...keys, ...fields }));
  const told = (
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
  return { told };
}

async function revise({ id, version }: EntryData, changes: object, verb: string): Promise<Written> {
  const { stillStale } = await postWrite('revise', { id, version, ...changes });
  return stillStale
    ? { told: `${verb}, but it is still stale: ${stillStale}.`, stays: true }
    : { told: `${verb}. It holds for the code as it is now.` };
}

async function save(form: Form): Promise<Written> {
  const { entry } = form;
  const changes = toRevision(form);
  const isChanged = Object.keys(changes).length > 0;
  if (!isDraft(entry))
    return isChanged ? revise(entry, changes, 'Saved') : revise(entry, { confirm: true }, 'Confirmed');
  if (isChanged) await revise(entry, changes, 'Saved');
  const note = findEdits(form).kind ? ' A draft keeps its kind until it is accepted.' : '';
  return { told: `${isChanged ? 'Saved.' : 'Nothing was changed.'}${note}`, stays: true };
}

async function drop(entry: EntryData): Promise<Written> {
  const { id, version } = entry;
  const isDeleted = isUnconfirmed(entry);
  await postWrite('revise', { id, version, ...(isDeleted ? { drop: true } : { status: 'resolved' }) });
  const told = (
    <>
      {isDeleted ? 'Dropped.' : 'Resolved. It is kept, and no longer sent.'} <UndoButton id={id} isLatest />
    </>
  );
  return { told };
}

type NewerProps = { seen: EntryData; newer: EntryData; onGoOn: () => void };

/** Shows the fields that have changed on disk since the form was opened. */
function NewerVersion({ seen, newer, onGoOn }: NewerProps): VNode {
  const { body, ...others } = findEdits({ entry: seen, fields: openForm(newer).fields });
  return (
    <div class="notice">
      <p>Its file has changed. If you go on, only the fields that you edited are written.</p>
      <div class="newer">
        {Object.entries(others).map(([key, value]) => (
          <p key={key}>
            <TextWithCode text={`\`${key}\` is now: ${[value].flat().join(', ') || 'empty'}`} />
          </p>
        ))}
        {body !== undefined && <Markdown text={body} file={newer.file} />}
      </div>
      <Button onClick={onGoOn}>Go on with my text</Button>
    </div>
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
