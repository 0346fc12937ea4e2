import type { Entry } from '../entries/entry';

/** One item of an entry's `paths` or `symbols`. */
export interface Citation {
  written: string;
  /** `file`, or `file::name`: its key in `verified`. */
  target: string;
  /** Undefined for a glob, and for a bare name that stands for no one file. */
  file?: string;
  name?: string;
  fingerprint?: string;
}

export type CitationKeys = Pick<Entry, 'paths' | 'symbols' | 'verified'>;

/** For each target whose file has moved, the file that it is in now. */
export type MovedTargets = Record<string, string>;

export function isGlob(path: string): boolean {
  return /[*?{!]/.test(path);
}

export function splitSymbol(target: string): [file: string, name?: string] {
  const at = target.indexOf('::');
  return at < 0 ? [target] : [target.slice(0, at), target.slice(at + 2)];
}

export function listCitations({ paths, symbols, verified = {} }: CitationKeys): Citation[] {
  const targets = Object.keys(verified);
  return [...paths, ...symbols.filter((symbol) => symbol.includes('::'))].map((written) => {
    // A bare name was verified under the path of the file that it matched.
    const known =
      targets.find((target) => target === written) ??
      targets.find((target) => !written.includes('/') && target.endsWith(`/${written}`));
    const target = known ?? written;
    const [file, name] = splitSymbol(target);
    // Whether an entry is stale must not tell its author what exists outside the work tree.
    const isFile =
      (known || (file.includes('/') && !isGlob(file))) && !/(?:^|[\\/])\.\.(?:$|[\\/])/.test(file);
    return {
      written,
      target,
      file: isFile ? file.replace(/^\//, '') : undefined,
      name,
      fingerprint: known && verified[known],
    };
  });
}

/** An entry's `paths` and `symbols`, with each moved file under its new name. */
export function scopeAfterMoves(
  entry: CitationKeys & { moved?: MovedTargets },
): Pick<Entry, 'paths' | 'symbols'> {
  const { paths, symbols, moved } = entry;
  if (!moved) return { paths, symbols };
  const citations = listCitations(entry);
  const follow = (item: string): string => {
    const { target = '', name } = citations.find(({ written }) => written === item) ?? {};
    if (!Object.hasOwn(moved, target)) return item;
    return name ? `${moved[target]}::${name}` : `${moved[target]}`;
  };
  return { paths: paths.map(follow), symbols: symbols.map(follow) };
}
