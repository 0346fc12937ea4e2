/* Defines each language that the symbol index can read, and picks one by a file's extension or `#!` line. */
import type { Language } from '../language';
import { c, cpp } from './c';
import { csharp } from './csharp';
import { go } from './go';
import { java } from './java';
import { javascript } from './javascript';
import { php } from './php';
import { python } from './python';
import { ruby } from './ruby';
import { rust } from './rust';
import { shell } from './shell';
import { tsx, typescript } from './typescript';

const LANGUAGES = [typescript, tsx, javascript, python, go, rust, java, c, cpp, csharp, ruby, php, shell];

const BY_EXTENSION = new Map<string, Language>();
for (const language of LANGUAGES)
  for (const extension of language.extensions) BY_EXTENSION.set(`.${extension}`, language);

export const mayBeScript = (file: string): boolean => !file.includes('.', file.lastIndexOf('/') + 1);

/** Without the start of its text, a file that has no extension has no language. */
export function findLanguage(file: string, text = ''): Language | undefined {
  if (!mayBeScript(file)) return BY_EXTENSION.get(file.slice(file.lastIndexOf('.')).toLowerCase());
  const [, program = ''] = /^\uFEFF?#! *\S*\/(?:env +(?:-\S+ +)*)?([^\s/]+)/.exec(text) ?? [];
  return LANGUAGES.find(({ interpreter }) => interpreter?.test(program));
}

export function findLanguageByName(name: string | undefined): Language | undefined {
  return LANGUAGES.find((language) => language.name === name);
}
