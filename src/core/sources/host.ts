import fs from 'node:fs';
import path from 'node:path';
import { HOST, type HostName } from '../../base/project/host';
import { homeDir } from '../../base/project/project';
import { readText, tryStat } from '../../base/util/files';
import { splitExported } from '../entries/exported';
import type { EntryPlace } from '../entries/place';
import { sourceTraits } from '../entries/source-traits';
import { findClaudeFiles, findClaudeFilesAbove, readSmallText, withImports } from './claude-files';
import { SOURCES } from './sources';

const RULE_SOURCES = new Set(SOURCES.filter(({ nests }) => nests).map(({ name }) => name));
const MAX_READ_BYTES = 1024 * 1024;

/** Whether the host sends this file itself, so that heed only searches it. */
export function isLoadedByHost(root: string, place: EntryPlace): boolean {
  return (HOST ? HOST_LOAD_TESTS[HOST] : isLoadedByClaude)(root, place);
}

/** The files in which a team gives each host its standing instructions. */
const INSTRUCTION_FILES: Record<HostName | 'claude', string[]> = {
  claude: ['CLAUDE.md', '.claude/CLAUDE.md', 'AGENTS.md'],
  codex: ['AGENTS.override.md', 'AGENTS.md'],
  gemini: ['GEMINI.md'],
  copilot: ['.github/copilot-instructions.md', 'AGENTS.md', 'CLAUDE.md'],
  cursor: ['.cursorrules', 'AGENTS.md', 'CLAUDE.md'],
  opencode: ['AGENTS.md', 'CLAUDE.md'],
  windsurf: ['.windsurfrules', 'AGENTS.md', 'CLAUDE.md'],
  cline: ['.clinerules', 'AGENTS.md'],
  vscode: ['.github/copilot-instructions.md', 'AGENTS.md', 'CLAUDE.md'],
};

/** The host's own instruction file in the folder that another tool's rule file governs, if there is one. */
export function findHostFile(root: string, { source, file, base = '' }: EntryPlace): string | undefined {
  // CLAUDE.local.md is one person's, so no file of the team's repeats it.
  if (!RULE_SOURCES.has(source) || file === 'CLAUDE.local.md') return undefined;
  return INSTRUCTION_FILES[HOST ?? 'claude']
    .map((name) => path.posix.join(base, name))
    .find((own) => own !== file && holdsInstructions(path.join(root, own)));
}

/** A file that is empty, or holds only heed's own export, does not replace another tool's rule file. */
function holdsInstructions(file: string): boolean {
  const stat = tryStat(file);
  if (!stat?.isFile()) return false;
  return stat.size > MAX_READ_BYTES || splitExported(readText(file) ?? '').own.trim() !== '';
}

const HOST_LOAD_TESTS: Record<HostName, (root: string, place: EntryPlace) => boolean> = {
  // Codex loads a sub-project's AGENTS.md only in a session that starts there, which the hook handles.
  codex: (root, { file }) =>
    file === 'AGENTS.md' &&
    !fs.existsSync(path.join(root, 'AGENTS.override.md')) &&
    (tryStat(path.join(root, file))?.size ?? 0) <= codexByteLimit(root),
  gemini: isLoadedByGemini,
  copilot: (_, { source, file }) =>
    source === 'agents' ||
    (source === 'copilot' && /[./-]instructions\.md$/.test(file)) ||
    (source === 'claude' && !/^(?:CLAUDE\.local|\.claude\/CLAUDE)\.md$/.test(file)),
  cursor: (_, { source, file }) => source === 'agents' || source === 'cursor' || file === 'CLAUDE.md',
  opencode: (root, { source, file, base = '' }) =>
    source === 'agents' ||
    (file === path.posix.join(base, 'CLAUDE.md') && !fs.existsSync(path.join(root, base, 'AGENTS.md'))),
  windsurf: (_, { source, file }) =>
    ['agents', 'windsurf', 'devin', 'cursor'].includes(source) || file === 'CLAUDE.md',
  // Cline and VS Code read only the rules at the root.
  cline: (_, { source, base }) => !base && (source === 'cline' || source === 'agents'),
  vscode: (_, { source, base }) => !base && ['agents', 'copilot', 'claude'].includes(source),
};

/** How much Codex reads of all its AGENTS.md files together. It drops the rest without a word. */
export function codexByteLimit(root: string): number {
  const limit = [path.join(root, '.codex'), process.env.CODEX_HOME || path.join(homeDir(), '.codex')]
    .map((folder) => readSmallText(path.join(folder, 'config.toml')))
    .map((text) => /^\s*project_doc_max_bytes\s*=\s*([\d_]+)/m.exec(text)?.[1])
    .find(Boolean);
  return limit ? Number(limit.replaceAll('_', '')) : 32 * 1024;
}

/** Gemini loads GEMINI.md and the files its settings name. They may import, link to or copy another file. */
function isLoadedByGemini(root: string, { source, file, base = '' }: EntryPlace): boolean {
  if (!sourceTraits({ source }).isInstructions) return false;
  const setting = [root, process.env.GEMINI_CLI_HOME || homeDir()]
    .map((folder) => readText(path.join(folder, '.gemini', 'settings.json')) ?? '')
    .map((text) => /^(?!\s*\/\/).*"fileName"\s*:\s*(\[[^\]]*|"[^"]*")/m.exec(text)?.[1])
    .find(Boolean);
  const names = ['GEMINI.md', ...Array.from(setting?.matchAll(/"([^"]+)"/g) ?? [], ([, name = '']) => name)];
  const target = path.join(root, file);
  return names.some((name) => {
    const loaded = path.join(root, base, name);
    const text = tryStat(loaded)?.isFile() ? readText(loaded) : undefined;
    if (text === undefined) return false;
    const imports = Array.from(text.matchAll(/(?:^|\s)@(\S+)/g), ([, one = '']) =>
      path.join(root, base, one),
    );
    return imports.includes(target) || text === readText(target);
  });
}

function isLoadedByClaude(root: string, { source, file, base = '' }: EntryPlace): boolean {
  if (source !== 'agents') return source === 'claude';
  // Claude Code falls back to AGENTS.md if there is no CLAUDE.md, and follows imports if there is one.
  const own = [...findClaudeFiles(path.join(root, base)), ...findClaudeFilesAbove(root)];
  return own.length === 0 || withImports(own).includes(path.join(root, file));
}
