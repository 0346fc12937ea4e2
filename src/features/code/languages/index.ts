/* Defines each language that the symbol index can read, and picks one by a file's extension. */
import type { Language } from '../language';
import { c, cpp } from './c';
import { csharp } from './csharp';
import { go } from './go';
import { java } from './java';
import { javascript } from './javascript';
import { python } from './python';
import { ruby } from './ruby';
import { rust } from './rust';
import { tsx, typescript } from './typescript';

const LANGUAGES = [typescript, tsx, javascript, python, go, rust, java, c, cpp, csharp, ruby];

const BY_EXTENSION = new Map<string, Language>();
for (const language of LANGUAGES)
  for (const extension of language.extensions) BY_EXTENSION.set(`.${extension}`, language);

export function findLanguage(file: string): Language | undefined {
  return BY_EXTENSION.get(file.slice(file.lastIndexOf('.')).toLowerCase());
}
