import path from 'node:path';
import { parseShell } from './parse';

/** What a shell line does, as far as its text shows. Paths are absolute. */
export interface ShellEffects {
  /** Each command from its program's name on, without `sudo`, `X=1` and the like. */
  commands: string[][];
  reads: string[];
  writes: string[];
  /** What it puts in the files it writes. */
  added: string;
  /** The commands that do more than look or write a file. */
  actions: string[][];
  readOnly: boolean;
}

const wordSet = (words: string): Set<string> => new Set(words.split(' '));

const WRAPPERS = wordSet(
  'sudo doas env time nohup nice exec command xargs timeout if then else elif while until do ! {',
);
const SHELLS = wordSet('sh bash zsh dash');
/** These programs print the files that they are given. */
const READERS = wordSet('cat bat head tail less more nl tac sed awk grep egrep rg jq yq diff cut');
/** Their first operand is a script or a pattern, not a file. */
const SCRIPTED = wordSet('sed awk grep egrep rg jq yq perl');
const HARMLESS = wordSet(
  'ls ll tree pwd cd pushd popd echo printf wc find fd which type whoami date stat file du df sort uniq tr column true false test [ [[ sleep basename dirname realpath readlink uname ps printenv for done fi } cmp',
);
const FILE_WRITERS = wordSet('tee touch cp mv');
const GIT_READS = wordSet(
  'status diff log show blame grep ls-files ls-tree rev-parse rev-list describe shortlog cat-file reflog',
);
const GIT_LISTS = wordSet('branch tag remote');
/** The options that take the next word as their value: a wrapper's, and git's own. */
const WRAPPER_VALUES = wordSet('-u -g -n -I -P -k -s');
const GIT_VALUES = wordSet('-C -c --git-dir --work-tree');

export function findShellEffects(line: string, cwd: string): ShellEffects {
  const effects: ShellEffects = {
    commands: [],
    reads: [],
    writes: [],
    added: '',
    actions: [],
    readOnly: true,
  };
  collectEffects(line, cwd, effects, 0);
  effects.readOnly = effects.actions.length === 0 && effects.writes.length === 0;
  return effects;
}

function collectEffects(line: string, start: string, effects: ShellEffects, depth: number): void {
  const folders = [start];
  let cwd = start;
  const resolve = (files: string[]): string[] =>
    files
      .map((file) => file.replace(/^\$(?:PWD\b|\{PWD\}|\(pwd\))/, '.'))
      .filter((file) => file && !/^(?:\/dev\/|[$~-])/.test(file))
      // Git Bash writes C:/src as /c/src.
      .map((file) => path.resolve(cwd, path.sep === '/' ? file : file.replace(/^\/([a-z])\//i, '$1:/')));
  for (const command of parseShell(line)) {
    folders.splice(command.depth + 1);
    cwd = folders.findLast(Boolean) ?? start;
    const words = stripWrappers(command.words);
    const [program = '', ...args] = words;
    const script = SHELLS.has(program)
      ? args[args.findIndex((arg) => /^-\w*c$/.test(arg)) + 1 || -1]
      : undefined;
    if (script && depth < 3) {
      collectEffects(script, cwd, effects, depth + 1);
      continue;
    }
    if (program && !args.includes('--help')) effects.commands.push(words);
    const files = findOperands(program, args);
    const inPlace = /^(?:sed|perl)$/.test(program) && args.some((arg) => /^-[Enpr0]*i|^--in-place/.test(arg));
    const written = resolve([...command.outputs, ...(inPlace ? files : findWrittenFiles(program, files))]);
    effects.writes.push(...written);
    effects.reads.push(...resolve([...command.inputs, ...(READERS.has(program) && !inPlace ? files : [])]));
    if (inPlace || program === 'echo' || program === 'printf') effects.added += `${args.join(' ')}\n`;
    effects.added += command.heredoc;
    if (program && !inPlace && !FILE_WRITERS.has(program) && !isReadOnlyCommand(program, args))
      effects.actions.push(words);
    if (program === 'cd' || program === 'pushd') folders[command.depth] = resolve(files)[0] ?? cwd;
  }
}

/** Drops `sudo`, `X=1` and the like, and git's own options, so that `git -C x push` is `git push`. */
export function stripWrappers(words: string[]): string[] {
  let at = 0;
  for (let wrapped = false; at < words.length; at++) {
    const word = words[at] ?? '';
    if (WRAPPERS.has(word)) wrapped = true;
    else if (wrapped && WRAPPER_VALUES.has(word)) at++;
    else if (!/^\w+=/.test(word) && !(wrapped && /^[-\d]/.test(word))) break;
  }
  const given = words[at++];
  if (given === undefined) return [];
  // A project's `scripts/test` keeps its folder, or it would pass for the shell's `test`.
  const program = /^(?!(?:\/usr)?\/bin\/).*\/test$/.test(given)
    ? given.replace(/^\.\//, '')
    : given.replace(/^.*\//, '');
  while (program === 'git' && words[at]?.startsWith('-')) at += GIT_VALUES.has(words[at] ?? '') ? 2 : 1;
  return [program, ...words.slice(at)];
}

function findOperands(program: string, args: string[]): string[] {
  const isScript = (i: number): boolean => SCRIPTED.has(program) && /^-[a-z]*e$/.test(args[i - 1] ?? '');
  const plain = args.filter((arg, i) => arg && !/^-|^\+?\d+$/.test(arg) && !isScript(i));
  return SCRIPTED.has(program) && !args.some((_, i) => isScript(i)) ? plain.slice(1) : plain;
}

function findWrittenFiles(program: string, files: string[]): string[] {
  if (program === 'git')
    return /^(?:mv|rm)$/.test(files[0] ?? '') ? findWrittenFiles(files[0] ?? '', files.slice(1)) : [];
  if (program === 'tee' || program === 'touch' || program === 'rm') return files;
  if (program !== 'cp' && program !== 'mv') return [];
  const target = files.at(-1) ?? '';
  return target.endsWith('/') ? files.slice(0, -1).map((file) => target + path.basename(file)) : [target];
}

function isReadOnlyCommand(program: string, args: string[]): boolean {
  if (args.includes('--help') || args.join() === '--version') return true;
  if (program === 'find') return !args.some((arg) => /^-(?:delete|exec|ok)/.test(arg));
  if (program !== 'git') return READERS.has(program) || HARMLESS.has(program);
  const [verb = '', ...rest] = args;
  return (
    GIT_READS.has(verb) ||
    rest.join() === 'list' ||
    (GIT_LISTS.has(verb) && rest.every((arg) => arg.startsWith('-')))
  );
}
