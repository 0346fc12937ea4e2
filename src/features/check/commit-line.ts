import path from 'node:path';
import { findShellEffects, stripWrappers } from '../../base/shell/effects';
import type { ShellCommand } from '../../base/shell/parse';
import { parseShell } from '../../base/shell/parse';

/** What a shell line is about to commit, as far as its text shows. */
export interface PlannedCommit {
  /** The folder that `git commit` runs in. */
  folder: string;
  /** The files that are taken from the work tree: by `git add` before it, or by its own `-a` or paths. */
  additions: Addition[];
  /** The commit names its paths, so what else is staged stays out. */
  isPartial: boolean;
  amends: boolean;
  /** The file that `-F` takes the message from. */
  messageFile?: string;
  /** A program runs before it that could change what is committed. */
  followsProgram: boolean;
}

export interface Addition {
  folder: string;
  /** None means the whole work tree. */
  pathspecs: string[];
  withUntracked: boolean;
}

/** The options of `git commit` that take the next word as their value. */
const VALUE_OPTION =
  /^(?:-[a-zA-Z]*[mFCct]|--(?:message|file|author|date|reuse-message|reedit-message|template|fixup|squash|cleanup|trailer))$/;
const SHELL = /^(?:sh|bash|zsh|dash)$/;

/** Undefined if the line makes no commit. Of several, this is the last, with all that is added before it. */
export function planCommit(line: string, cwd: string): PlannedCommit | undefined {
  const additions: Addition[] = [];
  let planned: PlannedCommit | undefined;
  let followsProgram = false;
  function walk(text: string, start: string, depth: number): void {
    const folders = [start];
    for (const command of parseShell(text)) {
      folders.splice(command.depth + 1);
      const here = folders.findLast(Boolean) ?? start;
      const [program = '', verb = '', ...args] = stripWrappers(command.words);
      const folder = findGitFolder(command.words, here);
      if (program === 'cd' || program === 'pushd') folders[command.depth] = path.resolve(here, verb);
      else if (SHELL.test(program) && /^-\w*c$/.test(verb) && depth < 3) walk(args[0] ?? '', here, depth + 1);
      else if (program !== 'git') followsProgram ||= mayChangeFiles(command);
      else if (verb === 'add' || verb === 'stage' || verb === 'rm' || verb === 'mv')
        additions.push(...readAddition(verb, args, folder));
      else if (verb === 'commit' && !args.includes('--dry-run')) planned = readCommit(args, folder);
      else followsProgram ||= mayChangeFiles(command);
    }
  }
  function readCommit(args: string[], folder: string): PlannedCommit {
    const { flags, operands } = splitArguments(args);
    const takesAll = flags.some((flag) => flag === '--all' || /^-[^-mFCctSu]*a/.test(flag));
    if (takesAll || operands.length > 0)
      additions.push({ folder, pathspecs: operands, withUntracked: false });
    const isPartial =
      operands.length > 0 && !planned && !flags.some((flag) => flag === '-i' || flag === '--include');
    const taken = isPartial
      ? [{ folder, pathspecs: operands, withUntracked: additions.length > 1 }]
      : [...additions];
    const file = args.find((_, i) => /^(?:-[a-z]*F|--file)$/.test(args[i - 1] ?? '') && args[i] !== '-');
    return {
      folder,
      additions: taken,
      isPartial,
      messageFile: file && path.resolve(folder, file),
      amends: flags.includes('--amend'),
      followsProgram,
    };
  }
  walk(line, cwd, 0);
  return planned;
}

function mayChangeFiles({ words, outputs }: ShellCommand): boolean {
  return (
    outputs.some((file) => !file.startsWith('/dev/')) ||
    !findShellEffects(words.map((word) => `'${word.replaceAll("'", '')}'`).join(' '), '/').readOnly
  );
}

function findGitFolder(words: string[], here: string): string {
  const verbAt = words.length - stripWrappers(words).length + 1;
  return words
    .slice(0, verbAt)
    .reduce((folder, word, i) => (words[i - 1] === '-C' ? path.resolve(folder, word) : folder), here);
}

function readAddition(verb: string, args: string[], folder: string): Addition[] {
  const flags = args.filter((arg) => arg.startsWith('-'));
  const operands = args.filter((arg) => !arg.startsWith('-'));
  if (flags.some((flag) => /^(?:-n|--dry-run|-N|--intent-to-add)$/.test(flag))) return [];
  const isUpdate =
    verb !== 'add' && verb !== 'stage' ? true : flags.some((flag) => flag === '-u' || flag === '--update');
  // The shell would expand such a word, to files that the text does not show.
  const pathspecs = operands.some((word) => /[$`]|\{.*,/.test(word)) ? [] : operands;
  return [{ folder, pathspecs, withUntracked: !isUpdate }];
}

function splitArguments(args: string[]): { flags: string[]; operands: string[] } {
  const flags: string[] = [];
  const operands: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const arg = args[at] ?? '';
    if (arg === '--') return { flags, operands: [...operands, ...args.slice(at + 1)] };
    (arg.startsWith('-') ? flags : operands).push(arg);
    if (VALUE_OPTION.test(arg)) at++;
  }
  return { flags, operands };
}
