import path from 'node:path';
import { projectPath } from '../../base/project/project';
import { findClaudeFilesAbove, withImports } from '../sources/claude-files';
import { claimSelection, type Delivery, formatAdvice, type Recipient } from './deliver';
import { awaitReport, hasHostReports, launchFolder, listLoadedAtStart } from './host-reports';
import { findAgentsFile, selectInstructions } from './instructions';

/* Tracks what the host loads at the start of a context, so that heed sends the rest and nothing twice. */

/** A file that the host has loaded, up to `lastLine` if it has cut it. */
export interface LoadedFile {
  file: string;
  lastLine?: number;
}

/** The context flag for an AGENTS.md that Claude Code is expected to load, and has not reported yet. */
const UNCONFIRMED = 'unconfirmed';

export function noteLoaded({ project, index, context }: Recipient, files: LoadedFile[]): void {
  const keys = files.flatMap(({ file, lastLine = Number.POSITIVE_INFINITY }) => {
    const entry = index.find(projectPath(project, file, project.root) ?? file);
    const sections = entry && !index.meta.hostAlways.includes(entry.number) ? index.sectionsOf(entry) : [];
    return sections.filter(({ endLine }) => endLine <= lastLine).map(({ key }) => key);
  });
  context.claim(keys);
}

/** The session-start hook runs beside Claude Code's reports, so it has to predict what they will say. */
export function predictLoaded({ context }: Recipient, cwd: string): LoadedFile[] {
  const imported = withImports(findClaudeFilesAbove(launchFolder() ?? cwd));
  return [...imported, ...listLoadedAtStart(context)].map((file) => ({ file }));
}

export function expectAgentsFile(recipient: Recipient): void {
  if (findAgentsFile(recipient)) recipient.context.setFlag(UNCONFIRMED, true);
}

/** Sends AGENTS.md if the host has not reported loading it by the first prompt. */
export function sendUnreportedAgentsFile(recipient: Recipient): Delivery {
  const { project, context } = recipient;
  if (!context.flags.has(UNCONFIRMED)) return {};
  context.setFlag(UNCONFIRMED, false);
  const entry = findAgentsFile(recipient);
  const unsent = selectInstructions(recipient, entry ? [entry] : []);
  if (unsent.pieces.length + unsent.named.length === 0 || !hasHostReports(context)) return {};
  const isReported = (): boolean =>
    listLoadedAtStart(context).some(
      (file) =>
        file === path.join(project.root, 'AGENTS.md') || projectPath(project, file, '') === 'AGENTS.md',
    );
  return awaitReport(Date.now(), isReported) ? {} : formatAdvice(claimSelection(recipient, unsent, false));
}
