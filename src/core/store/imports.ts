import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Project } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { REDACTION_MARK } from '../../base/redact/redact';
import { addTo, unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { clip, hashText, oneLine } from '../../base/util/text';
import { editDocument, formatDocument, parseDocument } from '../entries/frontmatter';
import { deriveId } from '../entries/id';
import { splitBody } from '../entries/split';
import { measureTermOverlap, SAME_TEXT_OVERLAP } from '../index/overlap';
import type { ImportLog } from './import-log';
import { listStoreFiles } from './layout';
import { docFile, entryFile, today } from './names';
import { checkImport, cleanData, importEntry, removeEntry } from './writer';

/** Half an entry's size limit, which leaves room for a person's edits and is quick to parse. */
const PART_BYTES = 500 * 1024;
const PART_NUMBER = / \(part (\d+)\)$/;

export interface ImportOptions {
  dryRun?: boolean;
  /** Overwrite what a person has edited, and bring back what they have deleted. */
  force?: boolean;
}

/** Where a document comes from. */
export interface ImportOrigin {
  /** Identifies the document on the next import. Only a hash of it is stored. */
  identity: string;
  source: string;
  hash: string;
  /** The person asked for this very document, not for a folder or an export that holds it. */
  isNamed?: boolean;
  /** It lies outside the work tree, so a teammate has it at another path. */
  isOutside?: boolean;
}

export interface ImportedDocument {
  title: string;
  body: string;
  /** `doc`, unless the source says what else it is. */
  kind?: string;
  shelf?: string;
  created?: string;
  /** For a conversation: when it was last added to, so that an old export does not undo a newer one. */
  updated?: string;
  status?: string;
  description?: string;
  tags?: string[];
  keywords?: string[];
}

export interface ImportOutcome {
  source: string;
  /** `kept` means that the source has changed, but a person edited the imported file, so it stays. */
  status: 'added' | 'updated' | 'unchanged' | 'kept' | 'skipped' | 'failed';
  files: string[];
  /** The id of the draft that review comments became. */
  draft?: string;
  message?: string;
}

/** One file that an earlier import wrote. */
interface ImportedFile {
  file: string;
  data: Record<string, unknown>;
  isEdited: boolean;
}

export const contentHash = (content: string | Uint8Array): string =>
  `sha256:${createHash('sha256').update(content).digest('hex')}`;

/** Hashes what an update would overwrite. Other keys survive updates, so changing them is not an edit. */
const sealImport = ({ title, description }: Record<string, unknown>, body: string): string =>
  `v1:${hashText(oneLine([title, description, body].join(' ')))}`;

const toStringList = (value: unknown): string[] => [value || []].flat().map(String);

/** Adds and updates the store's imported documents. A dry run makes the same decisions and writes nothing. */
export class ImportWriter {
  /** What was taken out of the text that was written, such as `key`. */
  readonly redacted = new Set<string>();
  /** Each document's files, by its first part's id, since a person may move or rename them. */
  private readonly documents = new Map<string, ImportedFile[]>();
  private readonly byHash = new Map<unknown, string>();

  constructor(
    private readonly project: Project,
    private readonly log: ImportLog,
    private readonly options: ImportOptions,
  ) {
    for (const { file } of listStoreFiles(project).entries) {
      const text = this.read(file);
      if (!/^seal:/m.test(text)) continue;
      const { data, body } = parseDocument(text);
      const id = String(data.partOf ?? data.id);
      addTo(this.documents, id, { file, data, isEdited: data.seal !== sealImport(data, body) });
      this.byHash.set(data.hash, id);
    }
  }

  has(identity: string): boolean {
    return this.documents.has(importId({ identity }));
  }

  /** Returns the outcome if it can be decided without converting the source. */
  findKnownOutcome(origin: ImportOrigin): ImportOutcome | undefined {
    const { source, hash, isNamed } = origin;
    const id = this.resolveId(origin);
    const isWhole = (parts: ImportedFile[]): boolean =>
      parts.length > 0 &&
      parts.every(({ data }) => data.hash === hash && Number(data.parts ?? 1) === parts.length);
    const held = this.documents.get(id);
    if (held)
      return isWhole(held) && !this.options.force ? makeOutcome(source, 'unchanged', held) : undefined;
    const twinId = this.byHash.get(hash) ?? '';
    const twin = this.documents.get(twinId) ?? [];
    if (isWhole(twin) && this.findTeammatesDocs(origin).includes(twinId)) {
      this.adopt(origin, twinId);
      return this.findKnownOutcome(origin);
    }
    if (isWhole(twin))
      return makeOutcome(source, 'unchanged', twin, `it is the same as ${String(twin[0]?.data.source)}.`);
    const message = 'it was imported before, and deleted since. --force brings it back.';
    const wasDeleted = this.log.get(id) && !isNamed && !this.options.force;
    return wasDeleted ? makeOutcome(source, 'skipped', [], message) : undefined;
  }

  save(origin: ImportOrigin, document: ImportedDocument): ImportOutcome {
    const { force, dryRun } = this.options;
    const earlier = this.findTeammatesDocs(origin).filter((id) => this.isVersionOf(id, origin, document));
    if (earlier.length === 1) this.adopt(origin, earlier[0] as string);
    const id = this.resolveId(origin);
    const held = this.documents.get(id) ?? [];
    const { updated = '' } = document;
    if (updated && !force && held.some(({ data }) => String(data.updated ?? '') > updated))
      return makeOutcome(origin.source, 'unchanged', held, 'a later export of it is here already.');

    const heldAs = (id: unknown): ImportedFile | undefined => held.find(({ data }) => data.id === id);
    const parts = this.buildParts(origin, document, held).filter(
      ({ data }) => heldAs(data.id) || !this.log.get(data.id) || origin.isNamed || force,
    );
    const surplus = held.filter(({ data }) => !parts.some((part) => part.data.id === data.id));
    const changed = parts.filter(({ data }) => {
      const old = heldAs(data.id);
      const isNews = (key: 'status' | 'tags' | 'keywords'): boolean =>
        toStringList(data[key]).some((item) => !toStringList(old?.data[key]).includes(item));
      const hasNewKeys =
        old?.data.hash !== data.hash && (['status', 'tags', 'keywords'] as const).some(isNews);
      return old?.data.seal !== data.seal || (old.isEdited ? force : hasNewKeys);
    });
    if (changed.length + surplus.length === 0) return makeOutcome(origin.source, 'unchanged', held);
    const edited = [...surplus, ...changed.flatMap(({ data }) => heldAs(data.id) ?? [])].filter(
      ({ isEdited }) => isEdited,
    );
    const names = edited.map(({ file }) => file).join(', ');
    if (names && !force) {
      const message = `it has changed, but ${names} was edited since the import, and stays as it is. --force overwrites it.`;
      return makeOutcome(origin.source, 'kept', held, message);
    }

    const now = parts.map((part): ImportedFile => {
      const old = heldAs(part.data.id);
      return old?.isEdited && !changed.includes(part) ? old : this.write(part, old, document.shelf);
    });
    if (!dryRun) for (const { file } of surplus) removeEntry(this.project, file);
    this.documents.set(id, now);
    this.byHash.set(origin.hash, id);
    const message = names ? `the edits in ${names} ${dryRun ? 'would be' : 'were'} overwritten.` : undefined;
    for (const { data } of surplus) this.log.set(String(data.id), '');
    return makeOutcome(origin.source, held.length > 0 ? 'updated' : 'added', now, message);
  }

  /** The id of this source's own doc, or of the teammate's doc that it has adopted. */
  private resolveId(origin: ImportOrigin): string {
    const own = importId(origin);
    return (!this.documents.has(own) && this.log.get(`adopted:${own}`)) || own;
  }

  /** If this source has no doc, lists those that others imported by its name from outside the work tree. */
  private findTeammatesDocs(origin: ImportOrigin): string[] {
    if (!origin.isOutside || this.documents.has(this.resolveId(origin))) return [];
    return [...this.documents].flatMap(([id, [part]]) => {
      const source = String(part?.data.source);
      const isCandidate =
        this.log.get(id) === undefined &&
        isSameName(source, origin.source) &&
        id !== importId({ identity: source });
      return isCandidate ? id : [];
    });
  }

  /** Compares the title or the text, since a file name is not enough: everyone has a README.md. */
  private isVersionOf(id: string, { source }: ImportOrigin, { title, body }: ImportedDocument): boolean {
    const held = this.documents.get(id) ?? [];
    const isOwnTitle = title !== path.posix.parse(source).name;
    if (isOwnTitle && held.some(({ data }) => String(data.title).replace(PART_NUMBER, '') === title))
      return true;
    return (
      measureTermOverlap(body, held.map(({ file }) => parseDocument(this.read(file)).body).join('\n')) >=
      SAME_TEXT_OVERLAP
    );
  }

  private adopt(origin: ImportOrigin, id: string): void {
    this.log.set(`adopted:${importId(origin)}`, id);
    for (const { data } of this.documents.get(id) ?? []) this.log.set(String(data.id), String(data.seal));
  }

  private buildParts(origin: ImportOrigin, document: ImportedDocument, held: ImportedFile[]) {
    const { project } = this;
    const first = this.resolveId(origin);
    // A part that a teammate added has an id made from their path, so it is found by its number.
    const partId = (i: number): string => {
      const old =
        held.find(({ data }) => data.id === importId(origin, i)) ??
        held.find(({ data }) => PART_NUMBER.exec(String(data.title))?.[1] === String(i + 1));
      return old ? String(old.data.id) : importId(origin, i);
    };
    const { kind = 'doc', created = today(), updated, status } = document;
    // Text is redacted before it is cut, since half a secret would not be recognised.
    const line = (text: string, limit: number): string => clip(cleanText(project, toPrintable(text)), limit);
    const title = line(document.title, 200);
    const bodies = splitBody(cleanText(project, toPrintable(document.body)), PART_BYTES);
    const { tags, keywords } = cleanData(project, {
      tags: document.tags?.slice(0, 100),
      keywords: document.keywords?.slice(0, 100),
    });
    const description = line(document.description ?? '', 1_000);
    const source = line(origin.source, 2_000);
    return bodies.map((body, i) => {
      const isSplit = bodies.length > 1;
      const head = { title: isSplit ? `${title} (part ${i + 1})` : title, description };
      const data = {
        id: i === 0 ? first : partId(i),
        kind,
        ...head,
        status,
        tags,
        keywords,
        origin: 'imported',
        created,
        updated,
        source,
        hash: origin.hash,
        partOf: isSplit ? first : undefined,
        parts: isSplit ? bodies.length : undefined,
        seal: sealImport(head, body),
      };
      return { data, body };
    });
  }

  private write(
    { data, body }: Part,
    old: ImportedFile | undefined,
    shelf: string | undefined,
  ): ImportedFile {
    const { project } = this;
    const { id, kind, created, status, tags, keywords, ...changes } = data;
    const file =
      old?.file ??
      (kind === 'doc'
        ? docFile(project, data.title, id, shelf)
        : entryFile(project, kind, data.title, created, id));
    const merged = {
      ...changes,
      ...(status && { status }),
      tags: unique([...toStringList(old?.data.tags), ...toStringList(tags)]),
      keywords: unique([...toStringList(old?.data.keywords), ...toStringList(keywords)]),
    };
    const text = old ? editDocument(this.read(file), merged, body) : formatDocument(data, body);
    if (this.options.dryRun) checkImport(project, file);
    else importEntry(project, file, text);
    this.log.set(id, data.seal);
    for (const [mark] of text.matchAll(new RegExp(REDACTION_MARK, 'g')))
      this.redacted.add(mark.slice('[redacted '.length, -1));
    return { file, data, isEdited: false };
  }

  private read(file: string): string {
    try {
      return decodeText(fs.readFileSync(path.resolve(this.project.root, file))) ?? '';
    } catch {
      return '';
    }
  }
}

type Part = ReturnType<ImportWriter['buildParts']>[number];

function importId({ identity }: Pick<ImportOrigin, 'identity'>, part = 0): string {
  return deriveId('import', identity, String(part));
}

/** Whether two sources may be one file, imported from different folders or from a renamed one. */
function isSameName(ours: string, theirs: string): boolean {
  // macOS may write an accent as a character of its own.
  const [a, b] = [ours.normalize(), theirs.normalize()];
  const belowTop = (source: string): string => source.slice(source.indexOf('/') + 1);
  return a.endsWith(`/${b}`) || b.endsWith(`/${a}`) || belowTop(a) === belowTop(b);
}

function makeOutcome(
  source: string,
  status: ImportOutcome['status'],
  held: ImportedFile[],
  message?: string,
): ImportOutcome {
  return { source, status, files: held.map(({ file }) => file), message };
}

/** Cleans text for saving: one NUL would make the file binary, and a lone surrogate would not survive. */
function toPrintable(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/\r\n?|[\f\v\u2028\u2029]/g, '\n')
    .replace(/[^\P{Cc}\n\t]|\ufeff/gu, '')
    .replace(/\p{Cs}/gu, '\ufffd');
}
