import fs from 'node:fs';
import path from 'node:path';
import type { Place } from '../entries/parse';
import { readText } from '../state/files';

/** Whether Claude Code sends this file itself, so that heed only searches it. */
export function hostLoads(root: string, { source, base = '' }: Place): boolean {
  if (source !== 'agents') return source === 'claude';
  // It falls back to AGENTS.md where there is no CLAUDE.md, and follows an `@AGENTS.md` import where there is.
  const own = claudeFilesIn(path.join(root, base));
  if (own.length + claudeFilesIn(root).length === 0) return true;
  return own.some((file) => /(?:^|\s)@(?:\.{1,2}\/)?AGENTS\.md\b/.test(readText(file) ?? ''));
}

function claudeFilesIn(folder: string): string[] {
  const files = ['CLAUDE.md', '.claude/CLAUDE.md', 'CLAUDE.local.md'].map((name) => path.join(folder, name));
  return files.filter((file) => fs.existsSync(file));
}
