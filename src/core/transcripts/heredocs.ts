import path from 'node:path';
import { stripWrappers } from '../../base/shell/effects';
import { parseShell } from '../../base/shell/parse';
import type { TextChange } from './change';
import { parsePatch } from './patch';

/** Gives a change for each file that a shell line writes, with the here-document that goes into it. */
export function readShellWrites(line: string, writes: string[]): TextChange[] {
  const changes = writes.map((file) => ({ file, removed: '', added: '' }));
  let piped = '';
  for (const { words, outputs, heredoc } of writes.length > 0 ? parseShell(line) : []) {
    const [program, ...args] = stripWrappers(words);
    // Any other program takes its here-document as input, and writes something else.
    const text = program === 'cat' ? heredoc : program === 'tee' ? heredoc || piped : '';
    for (const target of text ? [...outputs, ...(program === 'tee' ? args : [])] : []) {
      const ending = path.join(path.sep, target);
      const change = changes.find(({ file, added }) => !added && (file === target || file.endsWith(ending)));
      if (change) change.added = text;
    }
    piped = outputs.length === 0 ? text : '';
  }
  return changes;
}

/** The changes of `cd folder && apply_patch <<EOF`, which Codex carries out itself and never runs. */
export function readShellPatch(line: string): TextChange[] | undefined {
  if (!line.includes('*** Begin Patch')) return undefined;
  const commands = parseShell(line);
  const folder = commands[0]?.words[0] === 'cd' ? commands.shift()?.words[1] : undefined;
  const [only, ...others] = commands;
  if (!only || others.length > 0 || !/^apply_?patch$/.test(only.words[0] ?? '')) return undefined;
  return parsePatch(only.heredoc || (only.words[1] ?? '')).map((change) =>
    folder && !path.isAbsolute(change.file) ? { ...change, file: path.join(folder, change.file) } : change,
  );
}
