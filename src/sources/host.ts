import fs from 'node:fs';
import path from 'node:path';
import type { Place } from '../entries/place';
import { readText, statOf } from '../state/files';
import { HOST, type HostName } from '../state/host';
import { homeDir } from '../state/project';

/** Whether the host sends this file itself, so that heed only searches it. */
export function hostLoads(root: string, place: Place): boolean {
  return (HOST ? LOADS[HOST] : claudeLoads)(root, place);
}

const LOADS: Record<HostName, (root: string, place: Place) => boolean> = {
  // A sub-project's AGENTS.md is loaded only by a session that starts there, and its hook sees to that.
  codex: (root, { file }) => file === 'AGENTS.md' && !fs.existsSync(path.join(root, 'AGENTS.override.md')),
  gemini: geminiLoads,
  copilot: (_, { source, file }) =>
    source === 'agents' ||
    source === 'copilot' ||
    (source === 'claude' && !/^(?:CLAUDE\.local|\.claude\/CLAUDE)\.md$/.test(file)),
  cursor: (_, { source, file }) => source === 'agents' || source === 'cursor' || file === 'CLAUDE.md',
};

/** It loads GEMINI.md, which may import, link to or copy another agent's file, or the files that its settings name. */
function geminiLoads(root: string, { source, file, base = '' }: Place): boolean {
  if (source !== 'agents' && source !== 'claude') return false;
  const setting = [root, process.env.GEMINI_CLI_HOME || homeDir()]
    .map((folder) => readText(path.join(folder, '.gemini', 'settings.json')) ?? '')
    .map((text) => /^(?!\s*\/\/).*"fileName"\s*:\s*(\[[^\]]*|"[^"]*")/m.exec(text)?.[1])
    .find(Boolean);
  const names = ['GEMINI.md', ...Array.from(setting?.matchAll(/"([^"]+)"/g) ?? [], ([, name = '']) => name)];
  const target = path.join(root, file);
  return names.some((name) => {
    const loaded = path.join(root, base, name);
    const text = statOf(loaded)?.isFile() ? readText(loaded) : undefined;
    if (text === undefined) return false;
    const imports = Array.from(text.matchAll(/(?:^|\s)@(\S+)/g), ([, one = '']) =>
      path.join(root, base, one),
    );
    return imports.includes(target) || text === readText(target);
  });
}

function claudeLoads(root: string, { source, base = '' }: Place): boolean {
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
