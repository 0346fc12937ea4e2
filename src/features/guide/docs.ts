/* Reads and writes the guide's docs, and tells the text that a model wrote from a person's edits to it. */
import fs from 'node:fs';
import path from 'node:path';
import type { GitProject } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { decodeText } from '../../base/util/decode';
import { HeedError } from '../../base/util/errors';
import { tryGet } from '../../base/util/files';
import { hashText, oneLine } from '../../base/util/text';
import { parseDocument } from '../../core/entries/frontmatter';
import { isInStore } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { withStoreLock } from '../../core/store/lock';
import { docFile, today } from '../../core/store/names';
import { WorkTree } from '../../core/store/tree';
import { computeVerified } from '../../core/store/verify';
import { checkImport, cleanData, createEntry, updateEntry } from '../../core/store/writer';

/** A doc in the store, whoever wrote it. */
export interface StoredDoc {
  entry: IndexedEntry;
  body: string;
  /** `model` while it says just what `--write` left there. Only such a doc is ever rewritten. */
  author: 'model' | 'edited' | 'other';
}

/** All that a rewrite replaces. Any other key, and any comment among the keys, stays. */
export interface DocText {
  title: string;
  status?: 'resolved';
  paths: string[];
  symbols: string[];
  related: string[];
  body: string;
}

/** White space does not count, so that a formatter or a change of line ends is no edit. */
function sealDoc(
  { title, status = 'active', paths, symbols, related }: Record<string, unknown>,
  body: string,
): string {
  const lists = [paths, symbols, related].map((list) => [list ?? []].flat());
  return `v1:${hashText(JSON.stringify([title, status, ...lists, oneLine(body)]))}`;
}

function readDoc(project: GitProject, file: string): Omit<StoredDoc, 'entry'> {
  const bytes = tryGet(() => fs.readFileSync(path.resolve(project.root, file)));
  const { data, body, faults } = parseDocument((bytes && decodeText(bytes)) ?? '');
  const isIntact = faults.length === 0 && data.guideSeal === sealDoc(data, body);
  return { body: body.trim(), author: isIntact ? 'model' : data.guideSeal ? 'edited' : 'other' };
}

export function listStoredDocs(project: GitProject, index: Index): StoredDoc[] {
  return index
    .entries()
    .filter((entry) => entry.kind === 'doc' && isInStore(entry))
    .map((entry) => ({ entry, ...readDoc(project, entry.file) }));
}

/** Returns the doc's file. Throws if heed may not write there, or if a person's text is in the way. */
export function requireWritableDoc(project: GitProject, id: string, title: string, old?: StoredDoc): string {
  const file = old?.entry.file ?? docFile(project, cleanText(project, title), id);
  checkImport(project, file);
  if (old ? readDoc(project, file).author !== 'model' : fs.existsSync(path.resolve(project.root, file)))
    throw new HeedError('refused', `${file} was edited, and is left as it is.`);
  return file;
}

/** Writes a new doc, or replaces the text of `old`, and returns its file. */
export function saveDoc(
  project: GitProject,
  id: string,
  { body, ...keys }: DocText,
  old?: StoredDoc,
): string {
  const verified = computeVerified(new WorkTree(project), { kind: 'doc', ...keys });
  const data = { ...keys, verified, guideSeal: sealDoc(cleanData(project, keys), cleanText(project, body)) };
  return withStoreLock(project, () => {
    // The file is read again, since a person may have worked on it while the model did.
    const file = requireWritableDoc(project, id, keys.title, old);
    if (old) updateEntry(project, file, { status: undefined, ...data }, () => body);
    else
      createEntry(
        project,
        file,
        { id, kind: 'doc', ...data, tags: ['guide'], origin: 'distilled', created: today() },
        body,
      );
    return file;
  });
}
