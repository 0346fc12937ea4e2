import path from 'node:path';
import { type Project, projectPath, STORE } from '../../base/project/project';
import { findShellEffects } from '../../base/shell/effects';
import { unique } from '../../base/util/collections';
import { tryStat } from '../../base/util/files';
import { hashText } from '../../base/util/text';
import { holdsNoCode } from '../scope/languages';
import type { WeightedTerms } from '../search/rank';
import { CodeReader } from '../staleness/reader';
import { extractRunOutput, isLogFile } from './output';
import { commandQuery, editQuery, promptQuery, readQuery } from './query';
import { isTrivialEdit } from './silence';
import { type FilePart, type LineSpan, WHOLE_FILE } from './touched-symbols';

/** A tool call, in terms that fit any host. */
export type HookCall =
  | { type: 'edit'; file: string; removed: string; added: string; replacesFile?: boolean }
  /** The command is empty for more output of one that was started earlier. */
  | { type: 'command'; command: string; output?: string }
  /** `viaServer` is set for a file that an MCP tool was given. */
  | { type: 'read'; file: string; lines?: LineSpan; output?: string; viaServer?: true };

export interface Situation {
  project: Project;
  cwd: string;
  /** It is a function, because most calls never need it and it has to be read from the transcript. */
  prompt: () => string;
  /** If a call touches several projects, tells whether a file belongs to this one. */
  owns?: (file: string) => boolean;
}

/** What is happening, as far as it bears on what to send. */
export interface Cue {
  event: 'prompt' | 'edit' | 'command' | 'result';
  /** The absolute paths of all the files that the call reads or writes, in any project. */
  files: string[];
  /** The files that belong to this project, relative to its root. */
  paths: string[];
  /** The parts that are read or edited, for each path of which the call touches only some. */
  parts?: Map<string, FilePart[]>;
  commands: string[][];
  /** The command line that is about to run, as it was written. */
  line?: string;
  /** What an edit writes, with any lines that it keeps. */
  added: string;
  /** The text that `added` replaces. It is a function, because the text may have to be read from the file. */
  replaced?: () => string;
  /** `replaced` and `added`, with the rest of their first and last lines. */
  inWholeLines?: () => [replaced: string, added: string];
  /** Text in which an entry's `errors` may occur. */
  output: string;
  /** Identifiers that a prompt mentions. */
  names: string[];
  query: () => WeightedTerms;
  /** Why the query is empty on purpose. */
  silence?: string;
  /** The call, or the whole batch, only reads. */
  readOnly?: boolean;
}

const EMPTY_CUE: Omit<Cue, 'event'> = {
  files: [],
  paths: [],
  commands: [],
  added: '',
  output: '',
  names: [],
  query: () => new Map(),
};
/** Bounds the work that a huge command or prompt can cause. */
const MAX_ITEMS = 50;

/** Builds the cue for an edit or a command that is about to run. */
export function cueBeforeCall(call: Exclude<HookCall, { type: 'read' }>, situation: Situation): Cue {
  const { project, cwd, prompt } = situation;
  const textOf = ([file = '']: string[]): string => new CodeReader(project.root).text(file) ?? '';
  if (call.type === 'edit') {
    const files = [path.resolve(cwd, call.file)];
    const paths = toProjectPaths(files, situation);
    if (paths.length === 0)
      return { ...EMPTY_CUE, event: 'edit', files, silence: "the file is not one of the project's code" };
    const replaced = (): string => (call.replacesFile ? textOf(paths) : call.removed);
    const parts = new Map(paths.map((file) => [file, [call]]));
    const inWholeLines = (): [string, string] =>
      widenToLines(call.replacesFile ? '' : textOf(paths), replaced(), call.added);
    return { ...cueForEdit(paths, call.removed, call.added, prompt), files, replaced, parts, inWholeLines };
  }
  const effects = findShellEffects(call.command, cwd);
  const files = [...effects.writes, ...listFoldersEntered(effects.commands, cwd)].slice(0, MAX_ITEMS);
  const paths = toProjectPaths(effects.writes, situation);
  const commands = effects.commands.slice(0, MAX_ITEMS);
  const line = call.command;
  if (paths.length > 0 && effects.added) {
    const replaced = (): string => (paths.length === 1 && isOverwrite(call.command) ? textOf(paths) : '');
    return { ...cueForEdit(paths, '', effects.added, prompt), files, commands, replaced, line };
  }
  const cue: Cue = {
    ...EMPTY_CUE,
    event: 'command',
    files,
    paths,
    commands,
    line,
    readOnly: effects.readOnly,
  };
  if (effects.actions.length === 0)
    return { ...cue, silence: 'the command only looks at files or moves them' };
  return { ...cue, query: () => commandQuery(effects.actions, prompt) };
}

/** Lists the folders that `cd` enters, each as a file in it, so that their projects' command rules apply. */
function listFoldersEntered(commands: string[][], cwd: string): string[] {
  let folder = cwd;
  return commands.slice(0, -1).flatMap(([program, target]) => {
    if (program !== 'cd' || !target || /^[$~-]/.test(target)) return [];
    folder = path.resolve(folder, target);
    return folder === cwd ? [] : path.join(folder, '*');
  });
}

/** Whether a here-document becomes the whole file, and is not appended to it. */
function isOverwrite(command: string): boolean {
  const [opening] = /^[\s\S]*?<<.*/.exec(command) ?? [];
  return opening !== undefined && !/>>|\s(?:-a|--append)\b/.test(opening);
}

function cueForEdit(paths: string[], removed: string, added: string, prompt: () => string): Cue {
  const cue: Cue = { ...EMPTY_CUE, event: 'edit', paths, added };
  if (paths.every(holdsNoCode)) return { ...cue, silence: 'the file holds prose or data, not code' };
  if (isTrivialEdit(removed.slice(0, 20_000), added.slice(0, 20_000)))
    return { ...cue, silence: 'the edit is trivial' };
  return { ...cue, query: () => editQuery(paths, removed, added, prompt) };
}

/** Tells a retry from a sibling: two edits of one file replace different text. */
export function identifyCall(call: HookCall): string {
  return hashText(
    call.type === 'command' ? call.command : `${call.file}\0${call.type === 'edit' ? call.removed : ''}`,
  );
}

/** Builds the cue for a finished batch, from the files that it read and what its commands printed. */
export function cueAfterCalls(calls: HookCall[], situation: Situation): Cue {
  const { project, cwd, prompt } = situation;
  const read: string[] = [];
  let readOnly = true;
  const outputs: string[] = [];
  const parts = new Map<string, FilePart[]>();
  const note = (files: string[], lines = WHOLE_FILE): void => {
    read.push(...files.map((file) => path.resolve(cwd, file)));
    for (const file of toProjectPaths(files, situation)) parts.set(file, [...(parts.get(file) ?? []), lines]);
  };
  for (const call of calls) {
    if (call.type === 'read') {
      note([call.file], call.lines);
      if (isLogFile(call.file)) outputs.push(call.output ?? '');
    } else if (call.type === 'edit') readOnly = false;
    else {
      const effects = findShellEffects(call.command, cwd);
      readOnly &&= effects.readOnly && call.command !== '';
      outputs.push(extractRunOutput(effects, call.output ?? ''));
      note(filesShownBy(call.command, effects.reads, cwd, project), linesShownBy(effects.commands));
    }
  }
  const paths = [...parts.keys()].slice(0, MAX_ITEMS);
  return {
    ...EMPTY_CUE,
    event: 'result',
    files: unique(read).slice(0, MAX_ITEMS),
    paths,
    parts,
    output: outputs.join('\n'),
    readOnly,
    ...(paths.length > 0 && { query: () => readQuery(paths, prompt) }),
  };
}

/** Agents page through a file with `sed -n 10,40p`. */
function linesShownBy(commands: string[][]): LineSpan {
  const [, first, last] =
    (commands.length === 1 && /^sed -n (\d+),(\d+)p \S+$/.exec(commands.flat().join(' '))) || [];
  return first ? { first: Number(first), last: Number(last) } : WHOLE_FILE;
}

/** `cwd` is by now where the command's own `cd` led, so the folders above it are tried as its start too. */
function filesShownBy(command: string, reads: string[], cwd: string, project: Project): string[] {
  const shown = reads
    .slice(0, MAX_ITEMS)
    .filter((file) => tryStat(file)?.isFile() || (file.includes('*') && tryStat(path.dirname(file))));
  const mayHaveMoved = reads.length > 0 && /\bcd\s/.test(command) && projectPath(project, '.', cwd);
  if (shown.length > 0 || !mayHaveMoved) return shown;
  const above = path.dirname(cwd);
  return filesShownBy(command, findShellEffects(command, above).reads, above, project);
}

export function cueForPrompt(text: string, situation: Omit<Situation, 'prompt'>): Cue {
  const { project, cwd } = situation;
  const start = text.slice(0, 20_000);
  const words = unique(start.match(/[^\s"'`,;()<>@]+/g) ?? []).map((word) =>
    word.replace(/(?:[:#]L?\d+(?:-\d+)?)?[.:?!]*$/, ''),
  );
  // "and/or" and "Node.js" look like paths, so a path has to exist, or at least its folder.
  const files = words
    .filter((word) => /[/.]/.test(word) && !word.includes('://'))
    .slice(0, MAX_ITEMS)
    .flatMap((word) => [cwd, project.root].map((base) => ({ word, file: path.resolve(base, word) })))
    .filter(({ word, file }) => tryStat(file) || (word.includes('/') && tryStat(path.dirname(file))))
    .map(({ file }) => file);
  const quoted = Array.from(start.matchAll(/`([\w.]+)(?:\(\))?`|(\w+)\(\)/g), ([, a, b]) => a ?? b ?? '');
  const identifiers = words.filter((word) => /[a-z][A-Z]|\w[_./]\w/.test(word));
  return {
    ...EMPTY_CUE,
    event: 'prompt',
    files: unique(files),
    paths: toProjectPaths(files, situation),
    output: text,
    names: unique([...quoted, ...identifiers]).slice(0, MAX_ITEMS),
    query: () => promptQuery(text),
  };
}

/** The files that lie in the project, and are not heed's or git's own. */
function toProjectPaths(files: string[], { project, cwd, owns }: Omit<Situation, 'prompt'>): string[] {
  const paths = unique(files)
    .slice(0, MAX_ITEMS)
    .filter((file) => owns?.(path.resolve(cwd, file)) ?? true)
    .flatMap((file) => projectPath(project, file, cwd) ?? []);
  return unique(paths).filter((file) => !file.startsWith(`${STORE}/`) && !file.startsWith('.git/'));
}

/**
 * What expressions for commands are tried on: the line as it was written, and each command in it from its program's
 * name on, so that `^` finds one after `&&` or `sudo`. A here-document's body is data, and is left out.
 */
export function listCommandLines({ line = '', commands }: Cue, splitsChains = false): string[] {
  const written = line
    .replace(/(<<-?\s*(["']?)(\w+)\2.*)\n[\s\S]*?(?:\n\s*\3$|$(?![\s\S]))/gm, '$1')
    .replaceAll('\\\n', ' ')
    .replace(/"(?:[^"\\]|\\.)*"|'[^']*'|&&|\|\||;/gs, (part) =>
      /^["']/.test(part) ? part.replaceAll('\n', ' ') : splitsChains ? '\n' : part,
    );
  const simple = commands.map((words) =>
    words.map((word) => (/\s/.test(word) ? `'${word.replace(/[\n']/g, ' ')}'` : word)).join(' '),
  );
  return unique([...written.split('\n').map((one) => one.trimStart()), ...simple].map(withoutQuotedText));
}

/** To search for a command, to print it or to name it in a commit message is not to run it. */
function withoutQuotedText(line: string): string {
  return line.replace(
    /(\b(?:echo|printf|grep|rg)\b[^;&|"']*|\s(?:-a?m|--message|--body|--title)[= ]?)("(?:\\.|[^"\\$`])*"|'[^']*')/g,
    '$1…',
  );
}

function widenToLines(text: string, replaced: string, added: string): [string, string] {
  const at = replaced ? text.indexOf(replaced) : -1;
  if (at < 0) return [replaced, added.replace(/^\uFEFF/, '')];
  const before = text.slice(0, at).slice(text.slice(0, at).lastIndexOf('\n') + 1);
  const after = replaced.endsWith('\n') ? '' : text.slice(at + replaced.length).split('\n', 1)[0];
  return [before + replaced + after, before + added + after];
}
