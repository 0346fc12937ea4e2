/* The inbox's form as data: its fields, what was edited in it, and where it waits until it is saved. */

import type { Reads } from '../routes';

type EntryData = Reads['entry'];

export type FormFields = Pick<EntryData, 'kind' | 'title' | 'body'> &
  Pick<EntryData['keys'], 'paths' | 'symbols' | 'commands' | 'errors'>;

export interface Form {
  /** The entry as the person last saw it, whatever has happened to its file since. */
  entry: EntryData;
  fields: FormFields;
}

const KEY_PREFIX = 'heed-form ';
const OPENING_HEADING = /^(?:# +(.+?)(?: +#+)?|(.+)\n=+) *(?:\n+|$)/;

/** Unsaved forms are kept for the life of the tab, so that neither another view nor a reload loses one. */
export const unsavedForms = {
  get: (id: string): Form | undefined =>
    JSON.parse(sessionStorage.getItem(KEY_PREFIX + id) ?? 'null') ?? undefined,
  set: (form: Form): void => sessionStorage.setItem(KEY_PREFIX + form.entry.id, JSON.stringify(form)),
  delete: (id: string): void => sessionStorage.removeItem(KEY_PREFIX + id),
  list: (): Form[] =>
    Object.entries(sessionStorage).flatMap(([key, form]) =>
      key.startsWith(KEY_PREFIX) ? JSON.parse(form) : [],
    ),
};

/** Where the body opens with the title as a heading, the form shows that once, as the title. */
function splitHeading({ title, body, hasTitleKey }: EntryData): { heading?: string; rest: string } {
  const [whole = '', marked, heading = marked] = OPENING_HEADING.exec(body) ?? [];
  return heading && (!hasTitleKey || heading === title)
    ? { heading, rest: body.slice(whole.length) }
    : { rest: body };
}

export function openForm(entry: EntryData): Form {
  const { heading: title = entry.title, rest: body } = splitHeading(entry);
  const { paths, symbols, commands, errors } = entry.keys;
  return { entry, fields: { kind: entry.kind, title, body, paths, symbols, commands, errors } };
}

export function findEdits({ entry, fields }: Form): Partial<FormFields> {
  const before = openForm(entry).fields;
  return Object.fromEntries(
    Object.entries(fields).filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key as keyof FormFields]),
    ),
  );
}

/** Lays the person's edits over a newer version of the entry, whose other fields stay as they now are. */
export function moveEdits(form: Form, newer: EntryData): Form {
  return { entry: newer, fields: { ...openForm(newer).fields, ...findEdits(form) } };
}

/** The keys for `revise`: only what was edited, and a title that is a heading stays one. */
export function toRevision(form: Form): Partial<FormFields> {
  const { kind: _, ...edits } = findEdits(form);
  const { entry, fields } = form;
  if (!splitHeading(entry).heading || !('title' in edits || 'body' in edits)) return edits;
  return {
    ...edits,
    title: entry.hasTitleKey ? edits.title : undefined,
    body: `# ${fields.title}\n\n${fields.body}`,
  };
}
