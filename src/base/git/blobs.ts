import { tryGitBytes } from './run';

/** Reads each object, such as `HEAD:README.md`, with one git process. A missing one gives undefined. */
export function readBlobTexts(root: string, names: string[]): (string | undefined)[] {
  return readBlobBytes(root, names).map((bytes) => bytes?.toString());
}

/** `options` are git's own, such as `--git-dir`. */
export function readBlobBytes(root: string, names: string[], options: string[] = []): (Buffer | undefined)[] {
  const input = names.map((name) => `${name.includes('\n') ? '' : name}\n`).join('');
  const output =
    (names.length > 0 && tryGitBytes(root, [...options, 'cat-file', '--batch'], input)) || Buffer.alloc(0);
  let at = 0;
  return names.map(() => {
    const end = output.indexOf('\n', at);
    const [, type, size] = /^\w+ (\w+) (\d+)$/.exec(output.toString('utf8', at, Math.max(at, end))) ?? [];
    at = end + 1 + (size ? Number(size) + 1 : 0);
    return type === 'blob' ? output.subarray(end + 1, at - 1) : undefined;
  });
}
