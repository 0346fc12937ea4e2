import path from 'node:path';
import { findShellEffects, stripWrappers } from '../../base/shell/effects';
import { parseShell } from '../../base/shell/parse';
import { pathInside } from '../../base/util/files';

/** One simple command of a shell line, with what the line did to prepare it. */
export interface Invocation {
  /** The words as they were typed, from the program on. */
  words: string[];
  /** The `source` and `export` commands before it, and its own `X=1`. */
  setUp: string[];
  /** The path from the work tree's root: empty at the root, and undefined outside the work tree. */
  folder: string | undefined;
  /** Whether it does more than read files or change folder. */
  acts: boolean;
  /** Whether it is inside `$(…)`, backticks or a subshell. */
  isNested: boolean;
}

const MAX_WORDS = 7;
const MAX_WORD_CHARS = 28;
const KEYWORD = /^(?:if|then|else|elif|while|until|do|!|\{)$/;

export function parseInvocations(line: string, start: string, root: string): Invocation[] {
  const acting = new Set(findShellEffects(line, start).actions.map((words) => words.join(' ')));
  const setUp: string[] = [];
  let folder = start;
  return parseShell(line).flatMap(({ words: all, depth }): Invocation[] => {
    const first = all.findIndex((word) => !/^\w+=/.test(word) && !KEYWORD.test(word));
    const words = first < 0 ? [] : all.slice(first);
    const [program, operand = ''] = words;
    if (!program || program === 'set') return [];
    const variables = all.slice(0, first).filter((word) => word.includes('='));
    const invocation = {
      words,
      setUp: [...setUp, ...variables.map(shortenWord)],
      folder: pathInside(root, folder),
      acts: acting.has(stripWrappers(all).join(' ')),
      isNested: depth > 0,
    };
    if (program === 'cd' || program === 'pushd') folder = path.resolve(folder, operand);
    if (!/^(?:source|\.|export|unset)$/.test(program)) return [invocation];
    setUp.push(`${shortenWords(words)} &&`);
    return [{ ...invocation, acts: false }];
  });
}

/** Keeps enough of a command to recognise it. Long arguments belong to one task, and may hold secrets. */
export function shortenWords(words: string[], kept = ''): string {
  const shown = words.map((word, at) => {
    if (kept && word.split('=')[0] === kept) return kept;
    const option = words[at - 1] ?? '';
    // `-p` names a package more often than a password, and a package's name is plain.
    const mayBeSecret =
      /^-{1,2}(?:user|pass\w*|token|\w*key|secret)$/i.test(option) ||
      (/^-[up]$/.test(option) && !/^[a-z_-]+$/.test(word));
    return at < MAX_WORDS && !mayBeSecret ? shortenWord(word) : '…';
  });
  return shown.filter((word, at) => word !== '…' || shown[at - 1] !== '…').join(' ');
}

function shortenWord(word: string): string {
  if (word === '') return "''";
  const [, name, value = ''] = /^([\w-]+)=(.*)$/s.exec(word) ?? [];
  if (name === undefined)
    return word.length <= MAX_WORD_CHARS && /^[\w@./:+,%*^~-]+$/.test(word) ? word : '…';
  const isPlain = /^[\w@./-]{1,20}$/.test(value) && !/key|token|secret|pass|pw|auth|cred/i.test(name);
  return `${name}=${isPlain ? value : '…'}`;
}

/** The program and its subcommand: what stays the same when a command is tried another way. */
export function nameInvocation({ words: [program = '', ...args] }: Invocation): string {
  const verbs = args.findIndex((arg) => !/^[a-z][\w:-]*$/.test(arg));
  return [program, ...args.slice(0, verbs < 0 ? 2 : Math.min(2, verbs))].join(' ');
}

export function holdsWord(text: string, word: string): boolean {
  return text.split(/[^\w@/-]+/).includes(word) || text.split(/\s+/).includes(word);
}
