import fs from 'node:fs';
import path from 'node:path';
import querystring from 'node:querystring';
import { unique } from '../util/collections';
import { decodeText } from '../util/decode';
import { listFolder, tryStat } from '../util/files';
import { isVariable } from './values';

const MAX_BYTES = 256 * 1024;
const ENV_FILE = /^\.env(?:rc|\..+)?$|\.env$/;
const EXAMPLE = /example|sample|template|defaults|dist/;
const ASSIGNMENT = /^[ \t]*(?:export +)?([\w.]+)[ \t]*=[ \t]*(?:"([^"]*)"|'([^']*)'|(.*?)(?: +#.*)?$)/gm;
const SECRET_NAME = /key|secret|token|pass|pwd|auth|salt|cred|private|dsn|webhook/i;
const URL_PASSWORD = /:\/\/[^\s:/@]{0,100}:(?!\d+\/)(\S{1,200})@/g;
/** In a URL's query, or in a connection string. */
const PARAMETER = /(?:^|[?&; ])([\w-]{1,100})=([^&;\s]+)/g;

export function listEnvFiles(root: string): string[] {
  return listFolder(root)
    .filter((name) => ENV_FILE.test(name))
    .map((name) => path.join(root, name));
}

/** Returns the values that may be secrets, longest first. A value that an example file shows is public. */
export function readEnvSecrets(files: string[]): string[] {
  const isExample = (file: string): boolean => EXAMPLE.test(path.basename(file));
  const shown = new Set(files.filter(isExample).flatMap(readSecretValues));
  return unique(files.flatMap(readSecretValues))
    .filter((value) => !shown.has(value))
    .sort((a, b) => b.length - a.length);
}

function readSecretValues(file: string): string[] {
  const stat = tryStat(file);
  const text = stat?.isFile() && stat.size <= MAX_BYTES ? decodeText(fs.readFileSync(file)) : undefined;
  return Array.from((text ?? '').matchAll(ASSIGNMENT)).flatMap(([, name = '', ...forms]) => {
    const value = forms.join('').trim();
    return [...(mayBeSecret(name, value) ? [value] : []), ...findEmbeddedSecrets(value)];
  });
}

/** An error may show the password of a URL or a connection string without the rest, and decoded. */
function findEmbeddedSecrets(value: string): string[] {
  const passwords = Array.from(value.matchAll(URL_PASSWORD), ([, password = '']) => password);
  const parameters = Array.from(value.matchAll(PARAMETER)).flatMap(([, name = '', part = '']) =>
    /(?:key|secret|token|pass|password|pwd|sig)$/i.test(name) ? [part] : [],
  );
  return [...passwords, ...parameters]
    .flatMap((part) => [part, querystring.unescape(part)])
    .filter((part) => mayBeSecret('password', part));
}

/** Taking `production` or `postgres` out of every text would spoil it, and hide nothing. */
function mayBeSecret(name: string, value: string): boolean {
  if (/^(?:[a-z]{0,11}|\d{0,7})$|^\w+:\/\/(?:localhost|127\.0\.0\.1)\b/.test(value)) return false;
  if (SECRET_NAME.test(name)) return value.length >= 6 && !isVariable(value) && !isPath(name, value);
  return value.length >= 12 && /\d/.test(value) && /[a-z]/i.test(value) && !/^[$./~]/.test(value);
}

/** One base64 key in 64 starts with a slash. A path is named as one, has an extension, or holds words. */
function isPath(name: string, value: string): boolean {
  if (!/^(?:\.{0,2}|~)\/|^\.[a-z]+[/.]/.test(value)) return false;
  return (
    !value.startsWith('/') ||
    /(?:file|path|dir|url|uri)$/i.test(name) ||
    /\/.*\/.*\.\w{1,5}$/.test(value) ||
    /^\/[A-Z]?[a-z_.-]+\d?(?:\/(?:[A-Z]?[a-z\d_.-]*|[A-Z_]+|[a-z]+(?:[A-Z][a-z]{2,})+))*$/.test(value)
  );
}
