import fs from 'node:fs';
import path from 'node:path';
import { findRefusal, REFUSALS } from '../../../base/git/guard';
import type { Project } from '../../../base/project/project';
import { attempt, tryStat } from '../../../base/util/files';
import { readLatin1, writeLatin1 } from '../blocks';
import type { AgentSettings, SettingAddition } from './additions';
import { json } from './json';
import { script } from './script';
import type { SettingsSyntax } from './syntax';
import { toml } from './toml';

const MAX_BYTES = 1024 * 1024;
/** The UTF-8 byte order mark, read as Latin-1. */
const BOM = '\xef\xbb\xbf';
/** A file without an extension is a program. */
const SYNTAXES: Record<string, SettingsSyntax> = { '.toml': toml, '.js': script, '': script };

interface SettingsFile {
  syntax: SettingsSyntax;
  /** The file's bytes as Latin-1, without the byte order mark. Undefined if there is no such file. */
  text?: string;
  save(text: string): void;
}

/** Throws, with the cause, if the file cannot be read. */
export function openSettingsFile(file: string): SettingsFile {
  const stat = tryStat(file);
  if (stat && !stat.isFile()) throw new Error('it is not a file');
  if (stat && stat.size > MAX_BYTES) throw new Error('it is larger than 1 MB');
  const bytes = readLatin1(file);
  if (bytes?.includes('\0')) throw new Error('it is not saved as UTF-8');
  const mark = bytes?.startsWith(BOM) ? BOM : '';
  const extension = path.extname(file);
  return {
    syntax: SYNTAXES[extension] ?? json,
    text: bytes?.slice(mark.length),
    save: (text) => writeLatin1(file, mark + text, extension ? undefined : 0o755),
  };
}

/** Refuses links, so that a cloned repository cannot make heed write elsewhere. */
export function requireInside(project: Project, file: string): void {
  for (let folder = path.dirname(file); folder.length > project.root.length; folder = path.dirname(folder))
    if (tryStat(folder)?.isFile())
      throw new Error(`${path.relative(project.root, folder)} is a file, and would have to be a folder`);
  const isBroken =
    !tryStat(file) && fs.existsSync(path.dirname(file)) && fs.lstatSync(file, { throwIfNoEntry: false });
  const refusal = findRefusal(project, file);
  if (refusal) throw new Error(`it is a link that leads ${REFUSALS[refusal].leads}`);
  if (isBroken) throw new Error('it is a link that leads nowhere');
}

function findLacking(file: string, additions: SettingAddition[]): SettingAddition[] {
  const { syntax, text } = openSettingsFile(file);
  return text?.trim() ? additions.filter((addition) => !syntax.has(text, addition)) : additions;
}

/** The additions that the project's file and the person's both lack. Throws if the first is unreadable. */
export function findMissingAdditions(
  root: string,
  { file, personal, additions }: AgentSettings,
): SettingAddition[] {
  const missing = findLacking(path.resolve(root, file), additions);
  let needed = missing.filter(({ isIncidental }) => !isIncidental);
  attempt(() => {
    needed = findLacking(personal, needed);
  });
  return needed.length > 0 ? missing.filter((one) => one.isIncidental || needed.includes(one)) : [];
}
