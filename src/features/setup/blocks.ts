import fs from 'node:fs';
import path from 'node:path';
import { findRefusal, requireAllowedPath } from '../../base/git/guard';
import type { GitProject } from '../../base/project/project';
import { removeEmptyFolder, removeGeneratedFile } from '../../base/project/remove';
import { realPath, tryStat, writeAtomic } from '../../base/util/files';
import { readManifest, writeManifest } from './manifest';

/* Manages heed's lines in other people's files. They are only inserted, so removal restores every byte. */

const BEGIN = '# heed:begin (added by `heed init`, removed by `heed uninstall`)';
const END = '# heed:end';
const BLOCK = /\r?\n *# heed:begin[\s\S]*?\n# heed:end|^# heed:begin[\s\S]*?\n# heed:end(?:\r?\n)?/;

interface BlockRecord {
  /** What the file would hold without the block, if heed created it. */
  created?: string;
  /** The first folder that had to be made for it. */
  folder?: string;
}

const MANIFEST = 'installed.json';

/** git-lfs refuses a hook unless its first 1,024 bytes, white space aside, are what git-lfs wrote. */
const LFS_READS = 1024;

/** Whether the script is the one that git-lfs writes, with nothing added. */
export function isLfsHook(text: string): boolean {
  return /^#!\/bin\/sh\ncommand -v git-lfs .*\ngit lfs [\w-]+ "\$@"\s*$/.test(text);
}

/** Latin-1 maps bytes to characters one to one, so a file in any encoding survives. */
export function readLatin1(file: string): string | undefined {
  return tryStat(file)?.isFile() ? fs.readFileSync(file, 'latin1') : undefined;
}

export function hasBlock(file: string): boolean {
  return BLOCK.test(readLatin1(file) ?? '');
}

export function withoutBlock(text: string): string {
  return text.replace(BLOCK, '');
}

/** Lines go right after a script's `#!`, as it may end in `exit` or `exec`, but last in git-lfs's hook. */
export function addBlock(project: GitProject, file: string, lines: string, kind: 'script' | 'data'): boolean {
  requireAllowedPath(project, file, 'person');
  const existing = readLatin1(file);
  const isLfs = isLfsHook(withoutBlock(existing ?? ''));
  // An earlier version put its lines where git-lfs sees them.
  const isMisplaced = isLfs && existing?.slice(0, LFS_READS).includes(BEGIN);
  const text =
    (isMisplaced ? withoutBlock(existing ?? '') : existing) ?? (kind === 'script' ? '#!/bin/sh\n' : '');
  const eol = kind === 'data' && text.includes('\r\n') ? '\r\n' : '\n';
  if (hasBlock(file) && !isMisplaced) {
    const added = lines.replaceAll('\n', eol);
    if (text.includes(added)) return false;
    const extended = text.replace(END, () => added + eol + END);
    writeLatin1(file, extended);
    return true;
  }
  const block = [isLfs ? ' '.repeat(LFS_READS) + BEGIN : BEGIN, ...lines.split('\n'), END].join(eol);
  const at =
    kind === 'script' && !isLfs
      ? (/^#![^\r\n]*/.exec(text)?.[0].length ?? 0)
      : text.replace(/\r?\n$/, '').length;
  const folder = fs.mkdirSync(path.dirname(file), { recursive: true });
  const touched = { created: existing === undefined ? text : undefined, folder };
  writeManifest(project, MANIFEST, readManifest<BlockRecord>(project, MANIFEST).set(file, touched));
  const changed = at === 0 ? block + eol + text : text.slice(0, at) + eol + block + text.slice(at);
  writeLatin1(file, changed, kind === 'script' ? 0o755 : 0o644);
  return true;
}

/** Removes heed's lines from the files in the manifest, and from `others`. Returns the files changed. */
export function removeBlocks(
  project: GitProject,
  others: string[],
  mayChange: (file: string) => boolean,
): string[] {
  const manifest = [...readManifest<BlockRecord>(project, MANIFEST)];
  // The manifest comes first, since only it knows whether heed created a file that has been renamed since.
  const touched = [...manifest, ...others.map((file): [string, BlockRecord] => [file, {}])];
  const changed = touched
    .filter(([file]) => mayChange(file))
    .flatMap(([original, { created, folder }]) =>
      // lefthook and pre-commit rename a hook that they did not write.
      [original, `${original}.old`, `${original}.legacy`]
        .filter((file) => !findRefusal(project, file, 'person') && hasBlock(file))
        .map((file) => {
          const rest = withoutBlock(readLatin1(file) ?? '');
          if (!removeGeneratedFile(file, (bytes) => withoutBlock(bytes.toString('latin1')) === created))
            writeLatin1(file, rest);
          if (folder) removeEmptyFolder(path.dirname(file));
          return file;
        }),
    );
  const remaining = manifest.filter(([file]) => !mayChange(file));
  writeManifest(project, MANIFEST, remaining);
  return changed;
}

export function writeLatin1(file: string, text: string, newMode?: number): void {
  writeAtomic(realPath(file), Buffer.from(text, 'latin1'), tryStat(file)?.mode ?? newMode);
}
