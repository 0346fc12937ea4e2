import fs from 'node:fs';
import path from 'node:path';
import { findRefusal, REFUSALS } from '../../../base/git/guard';
import type { Project } from '../../../base/project/project';
import { statOf } from '../../../base/util/files';
import { readBytes, writeBytes } from '../blocks';
import type { Addition, AgentSettings } from './catalogue';
import { json } from './json';
import type { Syntax } from './syntax';
import { toml } from './toml';

const MAX_BYTES = 1024 * 1024;
/** The UTF-8 byte order mark, read as Latin-1. */
const BOM = '\xef\xbb\xbf';

interface Opened {
  syntax: Syntax;
  /** The file's bytes as Latin-1, without the byte order mark. Undefined if there is no such file. */
  text?: string;
  save(text: string): void;
}

/** Throws, with the cause, if the file cannot be read. */
export function open(file: string): Opened {
  const stat = statOf(file);
  if (stat && !stat.isFile()) throw new Error('it is not a file');
  if (stat && stat.size > MAX_BYTES) throw new Error('it is larger than 1 MB');
  const bytes = readBytes(file);
  if (bytes?.includes('\0')) throw new Error('it is not saved as UTF-8');
  const mark = bytes?.startsWith(BOM) ? BOM : '';
  return {
    syntax: file.endsWith('.toml') ? toml : json,
    text: bytes?.slice(mark.length),
    save: (text) => writeBytes(file, mark + text),
  };
}

/** Refuses links, so that a cloned repository cannot make heed write elsewhere. */
export function requireInside(project: Project, file: string): void {
  const isBroken =
    !statOf(file) && fs.existsSync(path.dirname(file)) && fs.lstatSync(file, { throwIfNoEntry: false });
  const refusal = findRefusal(project, file);
  if (refusal) throw new Error(`it is a link that leads ${REFUSALS[refusal].leads}`);
  if (isBroken) throw new Error('it is a link that leads nowhere');
}

function lacking(file: string, additions: Addition[]): Addition[] {
  const { syntax, text } = open(file);
  return text?.trim() ? additions.filter((addition) => !syntax.has(text, addition)) : additions;
}

/** The additions that the project's file and the person's both lack. Throws if the first is unreadable. */
export function missingFrom(root: string, { file, personal, additions }: AgentSettings): Addition[] {
  const missing = lacking(path.join(root, file), additions);
  try {
    return lacking(personal, missing);
  } catch {
    return missing;
  }
}
