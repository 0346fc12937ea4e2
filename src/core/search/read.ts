import fs from 'node:fs';
import path from 'node:path';
import { decodeText } from '../../base/util/decode';
import { HeedError } from '../../base/util/errors';
import type { IndexedEntry } from '../index/format';
import type { Index } from '../index/reader';
import { CodeReader } from '../staleness/reader';
import { checkStaleness, type Staleness } from '../staleness/stale';

export interface EntryText
  extends Pick<IndexedEntry, 'id' | 'kind' | 'title' | 'source' | 'pack' | 'status'>,
    Staleness {
  file: string | null;
  commit?: string;
  startLine: number;
  endLine: number;
  text: string;
}

export function requireEntry(index: Index, id: string): IndexedEntry {
  const entry = index.find(id) ?? index.find(id.replace(/^\.\//, ''));
  if (entry) return entry;
  throw new HeedError(
    'not-found',
    `No entry has the id or file "${id}". Find one with search or \`heed list\`. A file is no entry if it is outside the sources, in .heedignore, or named by \`heed doctor\`.`,
  );
}

/** Reads an entry by id or file. `:start-end` selects those lines, and `:line` the section at that line. */
export function readEntry(root: string, index: Index, target: string): EntryText {
  const [, name = target, from, to] = (!index.find(target) && /^(.+):(\d+)(?:-(\d+))?$/.exec(target)) || [];
  const entry = requireEntry(index, name);
  const text = entry.file
    ? decodeText(fs.readFileSync(path.resolve(root, entry.file)))
    : index.section(entry.firstSection).text;
  const lines = (text ?? '').trimEnd().split('\n');
  const section =
    from && !to ? index.sectionsOf(entry).find(({ endLine }) => endLine >= Number(from)) : undefined;
  const startLine = section?.startLine ?? Number(from ?? 1);
  const endLine = Math.min(section?.endLine ?? Number(to ?? lines.length), lines.length);
  if (startLine < 1 || startLine > endLine) {
    throw new HeedError(
      'invalid-input',
      `${entry.file || entry.id} has lines 1-${lines.length}. Give a range inside that, or none.`,
    );
  }
  const { id, kind, title, source, file, status } = entry;
  return {
    id,
    kind,
    title,
    source,
    pack: entry.pack,
    file: file || null,
    commit: entry.commit || undefined,
    status,
    ...checkStaleness(new CodeReader(root), entry),
    startLine,
    endLine,
    text: lines.slice(startLine - 1, endLine).join('\n'),
  };
}
