import fs from 'node:fs';
import path from 'node:path';
import { decodeText } from '../state/decode';
import { listFolder, statOf } from '../state/files';
import { unique } from '../state/text';

const MAX_BYTES = 256 * 1024;
const ENV_FILE = /^\.env(?:rc|\..+)?$|\.env$/;
const EXAMPLE = /example|sample|template|defaults|dist/;
const ASSIGNMENT = /^[ \t]*(?:export +)?([\w.]+)[ \t]*=[ \t]*(?:"([^"]*)"|'([^']*)'|(.*?)(?: +#.*)?$)/gm;

export function envFiles(root: string): string[] {
  return listFolder(root)
    .filter((name) => ENV_FILE.test(name))
    .map((name) => path.join(root, name));
}

/** The values in these files that may be secrets, longest first. One that an example file shows is public. */
export function envSecrets(files: string[]): string[] {
  const isExample = (file: string): boolean => EXAMPLE.test(path.basename(file));
  const shown = new Set(files.filter(isExample).flatMap(valuesIn));
  return unique(files.flatMap(valuesIn))
    .filter((value) => !shown.has(value))
    .sort((a, b) => b.length - a.length);
}

function valuesIn(file: string): string[] {
  const stat = statOf(file);
  const text = stat?.isFile() && stat.size <= MAX_BYTES ? decodeText(fs.readFileSync(file)) : undefined;
  return Array.from((text ?? '').matchAll(ASSIGNMENT)).flatMap(([, name = '', ...forms]) => {
    const value = forms.join('').trim();
    return mayBeSecret(name, value) ? [value] : [];
  });
}

/** Taking `production` or `postgres` out of every text would spoil it, and hide nothing. */
function mayBeSecret(name: string, value: string): boolean {
  if (/^(?:[a-z]{0,11}|\d{0,7})$|^[$./~]|^\w+:\/\/(?:localhost|127\.0\.0\.1)\b/.test(value)) return false;
  if (/key|secret|token|pass|pwd|auth|salt|cred|private|dsn|webhook/i.test(name)) return value.length >= 6;
  return value.length >= 12 && /\d/.test(value) && /[a-z]/i.test(value);
}
