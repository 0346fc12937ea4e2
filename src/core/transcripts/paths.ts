import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { asString, dig } from './values';

const WINDOWS = /^(?:[A-Za-z]:[\\/]|\\\\)/;

/** A path from a path, a URI, or the object that an editor makes of a URI. */
export function asPath(value: unknown): string {
  const text = asString(value) || asString(dig(value, 'fsPath') ?? dig(value, 'path'));
  // A remote window's URI names a path on the remote machine, which is also where heed runs.
  const uri = text.replace(/^vscode-remote:\/\/[^/]*/, 'file://');
  return (uri.startsWith('file://') ? uriToPath(uri) : uri).replace(/^\/(?=[A-Za-z]:[\\/])/, '');
}

function uriToPath(uri: string): string {
  try {
    return fileURLToPath(uri, { windows: /^file:\/\/(?!\/|localhost\/)/.test(uri) });
  } catch {
    return uri.slice('file://'.length);
  }
}

/** An absolute path in the style of the machine that wrote the transcript, which need not be this one. */
export function resolvePath(folder: string, value: unknown): string {
  const file = asPath(value);
  const isWindows = WINDOWS.test(file) || (WINDOWS.test(folder) && !file.startsWith('/'));
  return (isWindows ? path.win32 : path).resolve(folder, file);
}

/** A folder in a form that this machine takes for absolute, and that `resolvePath` turns back. */
export function toLocalPath(folder: string): string {
  return path.isAbsolute(folder) ? folder : `/${folder.replaceAll('\\', '/')}`;
}
