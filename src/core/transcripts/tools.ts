import type { Change } from './change';
import { patchInShell } from './heredocs';
import { parsePatch } from './patch';
import { pathOf, resolvePath } from './paths';
import type { Recorder } from './recorder';
import { type Json, objectOf, objectsOf, stringOf } from './values';

/* Agents have much the same tools under different names. These are the names. */

const SHELL_TOOL =
  /^(?:bash|powershell|(?:local_)?shell(?:_command)?|exec_command|container\.exec|run_(?:shell_command|in_terminal|terminal_(?:cmd|command(?:_v\d+)?)))$/i;
const PATCH_TOOL = /^(?:apply_?)?patch$/i;
const EDIT_TOOL =
  /^(?:(?:multi_?)?edit|(?:write|create|delete|edit)(?:_file(?:_v\d+)?)?|(?:str_?|search_)?replace(?:_editor)?|(?:multi_)?replace_string_in_file|insert_edit_into_file|edit_?notebook(?:_file)?)$/i;

const READ_TOOL = /^(?:read(?:_?file)?|view)$/i;

const FILE = ['file_path', 'filePath', 'path', 'target_file', 'target_notebook', 'relativeWorkspacePath'];
const REMOVED = ['old_string', 'oldString', 'old_str'];
const ADDED = ['new_string', 'newString', 'new_str', 'content', 'contents', 'file_text', 'code_edit', 'code'];
const PATCH = ['input', 'patch', 'patchText', 'command'];
const FOLDER = ['workdir', 'working_directory', 'cwd', 'dir_path', 'directory'];

/** Records a call if it edits or runs a command. `input` is an object, JSON text, or a bare patch. */
export function recordCall(recorder: Recorder, call: unknown, tool: unknown, input: unknown): void {
  const action = actionOf(tool, input, recorder.resolve(''));
  if (Array.isArray(action)) recorder.edit(call, action);
  else recorder.command(call, action.line, action.folder);
}

/** The command that a call runs, or else the changes that it makes, if any. */
export function actionOf(
  tool: unknown,
  input: unknown,
  cwd: string,
): { line: string; folder: string } | Change[] {
  if (!SHELL_TOOL.test(stringOf(tool))) return changesOfCall(tool, input);
  const args = objectOf(input);
  const line = lineOf(args.command ?? args.cmd);
  const folder = resolvePath(cwd, first(args, FOLDER));
  const patch = patchInShell(line)?.map((change) => ({ ...change, file: resolvePath(folder, change.file) }));
  return patch ?? { line, folder };
}

/** The file that a call reads, or nothing. */
export function fileReadBy(tool: unknown, input: unknown): string {
  const args = objectOf(input);
  return READ_TOOL.test(stringOf(tool)) || args.command === 'view' ? pathOf(first(args, FILE)) : '';
}

export function changesOfCall(tool: unknown, input: unknown): Change[] {
  const args = objectOf(input);
  if (PATCH_TOOL.test(stringOf(tool))) return parsePatch(first(args, PATCH) || stringOf(input));
  if (!EDIT_TOOL.test(stringOf(tool)) || args.command === 'view') return [];
  const several = objectsOf(args.edits ?? args.replacements);
  return (several.length > 0 ? several : [args]).map((edit) => ({
    file: pathOf(first(edit, FILE) || first(args, FILE)),
    removed: first(edit, REMOVED),
    added: first(edit, ADDED),
  }));
}

function first(args: Json, keys: string[]): string {
  return keys.map((key) => stringOf(args[key])).find(Boolean) ?? '';
}

/** A command as one would type it, from a line or from a program and its arguments. */
function lineOf(command: unknown): string {
  if (!Array.isArray(command)) return stringOf(command);
  const words = command.map(stringOf);
  const isScript =
    /(?:sh|shell)(?:\.exe)?$/.test(words[0] ?? '') && /^-(?:l?c|Command)$/.test(words.at(-2) ?? '');
  if (isScript) return words.at(-1) ?? '';
  return words
    .map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');
}
