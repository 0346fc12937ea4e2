import { HOST } from '../../base/project/host';
import { projectPath } from '../../base/project/project';
import { pathInside, realPath } from '../../base/util/files';
import type { IndexedEntry } from '../index/format';
import { findClaudeFiles, findClaudeFilesAbove, readSmallText } from '../sources/claude-files';
import type { HookCall } from './cue';
import { dropOutdatedSections, type Recipient } from './deliver';
import {
  awaitReport,
  hasHostReports,
  isTooOldForAgentsFiles,
  launchFolder,
  listLoadedAtStart,
  loadedKey,
} from './host-reports';
import { findInstructions, locateFile } from './instruction-scope';
import { buildPiece, formatNameLine } from './piece';
import { fitBudget, mentionKey, type Selection } from './select';

/*
 * Claude Code's own instruction files: CLAUDE.md, `.claude/rules` and AGENTS.md. heed sends one only if the
 * host loads it too late. It loads a nested one only after the first write, and never for a command's write.
 */

/** The host would load these whole, so they have more room than a call's notes. */
const INSTRUCTIONS_BUDGET = 6_000;
const NAME_ROOM = 400;

/** The key under which a context notes a read at which the host may have loaded this file. */
const expectedKey = (file: string): string => `expected ${file}`;

/** The folder that an instruction file is for. */
const governedFolder = (file: string): string => file.replace(/[\\/](?:\.claude[\\/].*|[^\\/]+)$/, '');

const startFolder = ({ context }: Recipient): string => realPath(launchFolder() ?? context.home.root);

/** Selects the instructions among `entries` that the model does not have. */
export function selectUnseen(recipient: Recipient, entries: IndexedEntry[]): Selection {
  const { index, context } = recipient;
  const loaded = entries.filter((entry) => isLoaded(recipient, entry));
  // Another file, such as a link to this one, may hold the same text.
  const keys = loaded.flatMap((entry) => index.sectionsOf(entry).map(({ key }) => key));
  context.claim([...keys, ...loaded.map((entry) => loadedKey(locateFile(recipient, entry)))]);
  const unloaded = entries.filter((entry) => !loaded.includes(entry));
  return selectInstructions(recipient, unloaded);
}

/**
 * Notes the instructions that the host loads for the files that `calls` have just read, and returns those
 * that it skips. It always loads them for its own Read tool, and does so for some commands.
 */
export function noteReads(recipient: Recipient, paths: string[], calls: HookCall[]): Selection {
  const entries = findInstructions(recipient, paths);
  const skipped = entries.filter((entry) => isSkipped(recipient, entry));
  const start = startFolder(recipient);
  const readBy = (viaServer?: true): string[] =>
    calls.flatMap((call) =>
      call.type === 'read' && call.viaServer === viaServer
        ? (projectPath(recipient.project, call.file, start) ?? [])
        : [],
    );
  const [byHost, byServer] = [readBy(), readBy(true)];
  const sure = findInstructions(recipient, byHost);
  const possible = paths.filter((file) => byHost.includes(file) || !byServer.includes(file));
  const keys = findInstructions(recipient, possible)
    .filter((entry) => !skipped.includes(entry))
    .flatMap((entry) => {
      const file = locateFile(recipient, entry);
      // The host loads nothing for a file outside the folder that it started in.
      if (
        pathInside(start, governedFolder(file)) === undefined &&
        pathInside(governedFolder(file), start) === undefined
      )
        return [];
      return sure.includes(entry) ? `${expectedKey(file)} surely` : expectedKey(file);
    });
  recipient.context.claim(keys);
  return selectInstructions(recipient, skipped);
}

/** The project's AGENTS.md, if the index leaves it to the host and this session's host does not read it. */
export function findSkippedAtStart(recipient: Recipient): IndexedEntry[] {
  const entry = findAgentsFile(recipient);
  return entry && isSkipped(recipient, entry) ? [entry] : [];
}

/** The project's AGENTS.md, if the index leaves it to Claude Code. */
export function findAgentsFile({ index }: Recipient): IndexedEntry | undefined {
  const entry = HOST ? undefined : index.find('AGENTS.md');
  return entry && index.meta.hostAlways.includes(entry.number) ? entry : undefined;
}

export function selectInstructions(recipient: Recipient, entries: IndexedEntry[]): Selection {
  const { index, context } = recipient;
  const taken = new Set(context.sent);
  const offered = entries.flatMap((entry) => {
    const sections = index.sectionsOf(entry).filter(({ key }) => !taken.has(key) && taken.add(key));
    const isDue = sections.length > 0 && !context.sent.has(mentionKey(entry));
    return isDue ? buildPiece(entry, sections, { stale: false, gone: false, changes: [] }) : [];
  });
  const pieces = fitBudget(dropOutdatedSections(recipient, offered), INSTRUCTIONS_BUDGET);
  return { pieces, named: offered.filter((piece) => !pieces.includes(piece)).map(({ entry }) => entry) };
}

export function renderInstructions({ pieces, named }: Selection): string[] {
  const rest = formatNameLine('Too long to show, so read before you write here:', named, NAME_ROOM);
  return [...pieces.map(({ text }) => text), rest].filter(Boolean);
}

function isLoaded(recipient: Recipient, entry: IndexedEntry): boolean {
  const { context } = recipient;
  const file = locateFile(recipient, entry);
  if (listLoadedAtStart(context).includes(file)) return true;
  if (isSkipped(recipient, entry)) return false;
  // Without `paths`, a file is loaded at the start of a session in its folder.
  const isForAllFiles = !/^\uFEFF?---\r?\n(?:(?!---).*\r?\n)*?paths\s*:/.test(readSmallText(file));
  if (isForAllFiles && pathInside(governedFolder(file), startFolder(recipient)) !== undefined) return true;
  if (context.sent.has(`${expectedKey(file)} surely`)) return true;
  const read = context.lines.find((line) => 'sent' in line && line.sent.includes(expectedKey(file)));
  if (!read || !hasHostReports(context)) return read !== undefined;
  return awaitReport(read.at ?? 0, () => {
    context.catchUp();
    return context.sent.has(loadedKey(file));
  });
}

/** Whether this is an AGENTS.md that the index leaves to the host, but the host skips in this session. */
function isSkipped(recipient: Recipient, entry: IndexedEntry): boolean {
  if (entry.source !== 'agents') return false;
  const { root } = recipient.project;
  // Beside a CLAUDE.md, the index leaves it to the host only if it is imported.
  if (
    [...findClaudeFiles(governedFolder(locateFile(recipient, entry))), ...findClaudeFilesAbove(root)].length >
    0
  )
    return false;
  return isTooOldForAgentsFiles() || findClaudeFilesAbove(startFolder(recipient)).length > 0;
}
