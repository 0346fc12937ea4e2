import type { TextChange } from './change';
import { readShellPatch } from './heredocs';
import { parsePatch } from './patch';
import { asPath, resolvePath } from './paths';
import type { Recorder } from './recorder';
import { asObject, asObjects, asString, type Json } from './values';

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
  const action = readToolAction(tool, input, recorder.resolve(''));
  if (Array.isArray(action)) recorder.edit(call, action);
  else recorder.command(call, action.line, action.folder);
}

/** The command that a call runs, or else the changes that it makes, if any. */
export function readToolAction(
  tool: unknown,
  input: unknown,
  cwd: string,
): { line: string; folder: string } | TextChange[] {
  if (!SHELL_TOOL.test(asString(tool))) return readCallChanges(tool, input);
  const args = asObject(input);
  const line = toCommandLine(args.command ?? args.cmd);
  const folder = resolvePath(cwd, firstString(args, FOLDER));
  const patch = readShellPatch(line)?.map((change) => ({
    ...change,
    file: resolvePath(folder, change.file),
  }));
  return patch ?? { line, folder };
}

/** The file that a call reads, or nothing. */
export function findFileRead(tool: unknown, input: unknown): string {
  const args = asObject(input);
  return READ_TOOL.test(asString(tool)) || args.command === 'view' ? asPath(firstString(args, FILE)) : '';
}

export function readCallChanges(tool: unknown, input: unknown): TextChange[] {
  const args = asObject(input);
  if (PATCH_TOOL.test(asString(tool))) return parsePatch(firstString(args, PATCH) || asString(input));
  if (!EDIT_TOOL.test(asString(tool)) || args.command === 'view') return [];
  const several = asObjects(args.edits ?? args.replacements);
  return (several.length > 0 ? several : [args]).map((edit) => ({
    file: asPath(firstString(edit, FILE) || firstString(args, FILE)),
    removed: firstString(edit, REMOVED),
    added: firstString(edit, ADDED),
  }));
}

function firstString(args: Json, keys: string[]): string {
  return keys.map((key) => asString(args[key])).find(Boolean) ?? '';
}

/** A command as one would type it, from a line or from a program and its arguments. */
function toCommandLine(command: unknown): string {
  if (!Array.isArray(command)) return asString(command);
  const words = command.map(asString);
  const isScript =
    /(?:sh|shell)(?:\.exe)?$/.test(words[0] ?? '') && /^-(?:l?c|Command)$/.test(words.at(-2) ?? '');
  if (isScript) return words.at(-1) ?? '';
  return words
    .map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');
}
