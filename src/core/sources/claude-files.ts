import fs from 'node:fs';
import path from 'node:path';
import { homeDir } from '../../base/project/project';
import { dropFences } from '../../base/util/fences';
import { readText, tryStat } from '../../base/util/files';

/* How Claude Code finds its instruction files. They are read here only for the names that they import. */

const NAMES = ['CLAUDE.md', '.claude/CLAUDE.md', 'CLAUDE.local.md'];
/** Claude Code follows a chain of imports this far. */
const MAX_HOPS = 4;
const MAX_FILES = 100;
const MAX_BYTES = 1024 * 1024;
const CODE_OR_COMMENT = /`[^`\n]*`|<!--[\s\S]*?-->/g;

export function findClaudeFiles(folder: string): string[] {
  return NAMES.map((name) => path.join(folder, name)).filter((file) => fs.existsSync(file));
}

/** Looks in a folder and all above it. It skips `~/.claude/CLAUDE.md`, which belongs to no project. */
export function findClaudeFilesAbove(folder: string): string[] {
  const parent = path.dirname(folder);
  const personal = path.join(homeDir(), '.claude', 'CLAUDE.md');
  return [
    ...findClaudeFiles(folder).filter((file) => file !== personal),
    ...(parent === folder ? [] : findClaudeFilesAbove(parent)),
  ];
}

/** These files, and all that they import with `@path`. */
export function withImports(files: string[]): string[] {
  const hops = new Map(files.map((file) => [file, 0]));
  for (const [file, hop] of hops) {
    if (hop === MAX_HOPS || hops.size > MAX_FILES) break;
    const prose = dropFences(readSmallText(file)).replace(CODE_OR_COMMENT, ' ');
    for (const [, name = ''] of prose.matchAll(/(?:^|\s)@((?:\\ |[^\s#])+)/g)) {
      const target = path.resolve(path.dirname(file), name.replaceAll('\\ ', ' '));
      if (!hops.has(target)) hops.set(target, hop + 1);
    }
  }
  return [...hops.keys()];
}

/** Returns an empty string for anything but a regular file of at most 1 MB. */
export function readSmallText(file: string): string {
  const stat = tryStat(file);
  return (stat?.isFile() && stat.size <= MAX_BYTES && readText(file)) || '';
}
