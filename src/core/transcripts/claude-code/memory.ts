import fs from 'node:fs';
import path from 'node:path';
import { decodeText } from '../../../base/util/decode';
import { attempt, listFolder } from '../../../base/util/files';
import { parseDocument } from '../../entries/frontmatter';
import { markCodeLines } from '../../entries/split';
import { asString, dig } from '../values';
import { transcriptPath } from './locate';

/** One note that Claude Code's model has written for itself. Not yet redacted. */
export interface Memory {
  /** Its file's name; for a part of the index, the heading too. */
  name: string;
  /** `user`, `feedback`, `project` or `reference`. Empty in notes from before there were types. */
  type: string;
  title: string;
  body: string;
  /** The session that wrote it, if it says. */
  session?: string;
  modified: number;
}

const INDEX = 'MEMORY.md';
const MAX_FILES = 200;
const MAX_BYTES = 256 * 1024;

/** A line of the index that only points at another note: `- [Title](file.md) — hook`. */
const POINTER = /^.*\]\([^()\s]+\.md\).*$|^\s*[-*] +`?[\w.-]+\.md\b.*$/gm;

/** Lists the notes of the project whose main work tree is `root`. All its worktrees share them. */
export function listMemoryFiles(root: string): string[] {
  const folder = path.join(path.dirname(transcriptPath(root, 'memory')), 'memory');
  return listFolder(folder)
    .filter((name) => name.endsWith('.md'))
    .sort()
    .slice(0, MAX_FILES)
    .map((name) => path.join(folder, name));
}

/** A topic's file is one note. The index holds notes too, where the model wrote them straight into it. */
export function readMemories(file: string): Memory[] {
  let [text, modified] = ['', 0];
  attempt(() => {
    const stat = fs.lstatSync(file);
    if (stat.isFile() && stat.size <= MAX_BYTES) text = decodeText(fs.readFileSync(file)) ?? '';
    modified = stat.mtimeMs;
  });
  const name = path.basename(file);
  const { data, body } = parseDocument(text);
  // Later versions move the keys under `metadata`.
  const field = (key: string): string => asString(data[key] ?? dig(data.metadata, key)).trim();
  if (name === INDEX) {
    const parts = splitAtHeadings(body.replace(POINTER, ''));
    return parts.map((part) => ({ name: `${name}#${part.title}`, type: '', modified, ...part }));
  }
  const title = field('description') || field('name') || /^# +(.+)/m.exec(body)?.[1] || name.slice(0, -3);
  const note = { name, type: field('type').toLowerCase(), title, body: body.trim() || field('description') };
  return note.body ? [{ ...note, session: field('originSessionId') || undefined, modified }] : [];
}

function splitAtHeadings(text: string): Pick<Memory, 'title' | 'body'>[] {
  const parts = [{ title: '', body: '' }];
  for (const { text: line, isCode } of markCodeLines(text)) {
    const heading = isCode ? undefined : /^#{1,2} +(.+)/.exec(line)?.[1];
    const last = parts.at(-1);
    if (heading) parts.push({ title: heading.trim(), body: '' });
    else if (last) last.body += `${line}\n`;
  }
  return parts
    .map(({ title, body }) => ({ title: title || (/\p{L}.*/u.exec(body)?.[0] ?? ''), body: body.trim() }))
    .filter(({ body }) => /^[^#\n]*\p{L}/mu.test(body));
}
