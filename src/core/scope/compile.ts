import picomatch from 'picomatch';
import { stripWrappers } from '../../base/shell/effects';
import { parseShell } from '../../base/shell/parse';
import type { Entry } from '../entries/entry';
import { isCatchAll } from '../entries/entry';
import type { CompiledGlob, ScopeRules } from './rules';

/** Turns an entry's scope into rules that a hook can test with no glob library. */
export function compileScope(entry: Entry): ScopeRules {
  const named = entry.paths.filter((glob) => !isCatchAll(glob));
  const except = named.filter((glob) => glob.startsWith('!')).flatMap((glob) => compileGlob(glob.slice(1)));
  const globs = named.filter((glob) => !glob.startsWith('!')).flatMap(compileGlob);
  const patterns = [
    ...entry.when.map((pattern) => ({ pattern, forbids: false })),
    ...entry.forbid.map((pattern) => ({ pattern, forbids: true })),
  ];
  const symbols = entry.symbols.map((symbol) => symbol.split('::'));
  const symbolFiles = symbols.flatMap(([file = '', ...name]) =>
    name[0] ? compileGlob(`/${file}`).map((glob) => ({ ...glob, symbol: name.join('::') })) : [],
  );
  return {
    paths: [...(patterns.length > 0 ? [] : globs), ...symbolFiles].map((glob) => ({ ...glob, except })),
    content: patterns.map((pattern) => ({ ...pattern, within: globs, except })),
    lines: [
      ...entry.whenCommand.map((pattern) => ({ pattern, forbids: false })),
      ...entry.forbidCommand.map((pattern) => ({ pattern, forbids: true })),
    ],
    commands: entry.commands
      .map((command) => stripWrappers(parseShell(command)[0]?.words ?? []))
      .filter((words) => words.length > 0),
    errors: entry.errors,
    names: [...symbols.map((parts) => parts.at(-1) ?? ''), ...entry.entities],
  };
}

/** Makes a glob relative to the root. One with no slash matches at any depth. Empty if it names nothing. */
export function toRootedGlob(written: string): string {
  const tidy = written
    .replace(/\\(?![[\]{}()?!])/g, '/')
    .replace(/(^|\/)\*\*(?=[^/*])/g, '$1**/*')
    .replace(/\/+$/, '/**');
  return tidy.includes('/') ? tidy.replace(/^(?:\.?\/)+/, '') : tidy && `**/${tidy}`;
}

/** A glob that names a folder matches everything in it. */
export function compileGlob(written: string): CompiledGlob[] {
  const glob = toRootedGlob(written);
  if (!glob) return [];
  // Parentheses and brackets are usually part of a route's name, as in app/(shop)/[id]/page.tsx.
  const escaped = glob
    .replace(/(?<![@+*?!\\])\(([^()|]*)\)/g, '\\($1\\)')
    .replace(/(?<=^|\/)\[[[.]*[A-Za-z][\w]+\]+(?=[./]|$)/g, (name) => name.replace(/[[\]]/g, '\\$&'));
  const isFolderOrFile = !/[*?]/.test(glob.slice(glob.lastIndexOf('/') + 1));
  const forms = isFolderOrFile ? [escaped, `${escaped}/**`] : [escaped];
  const prefix = /^[^*?[{(\\@+!]*/.exec(glob)?.[0] ?? '';
  return [
    {
      glob: written,
      folder: prefix === glob ? glob : prefix.slice(0, Math.max(0, prefix.lastIndexOf('/'))),
      holds: /[^*?[\]{}()\\/]*$/.exec(glob)?.[0] ?? '',
      regExp: forms.map((form) => picomatch.makeRe(form, { dot: true }).source).join('|'),
      narrowness:
        prefix === glob
          ? 1000 + glob.length
          : prefix.length * 10 + Math.min(9, glob.replace(/\{.*\}|[*/]/g, '').length),
    },
  ];
}
