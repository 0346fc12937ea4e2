import type { TextChange } from './change';

/** The changes in a patch for `apply_patch`, the editing tool of OpenAI's models in every agent. */
export function parsePatch(patch: string): TextChange[] {
  const [, ...sections] = patch.split(/^\*\*\* (?:Add|Update|Delete) File: /m);
  return sections.flatMap((section) => {
    const [, name = '', movedTo] = /^(.*)(?:\r?\n\*\*\* Move to: (.+))?/.exec(section) ?? [];
    const change = parseHunks((movedTo ?? name).trim(), section.slice(name.length));
    return movedTo ? [parseHunks(name.trim(), ''), change] : [change];
  });
}

/** Builds a change from the `-` and `+` lines of one file's hunks. */
export function parseHunks(file: string, diff: string): TextChange {
  const lines = diff.replace(/^--- .*\n\+\+\+ .*/, '').split(/\r?\n/);
  const marked = (sign: string): string =>
    lines.flatMap((line) => (line.startsWith(sign) ? [line.slice(1)] : [])).join('\n');
  return { file, removed: marked('-'), added: marked('+') };
}
