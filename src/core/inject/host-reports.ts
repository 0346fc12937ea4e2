import fs from 'node:fs';
import { HOST } from '../../base/project/host';
import type { Project } from '../../base/project/project';
import { appendJsonLine, readText, sleep } from '../../base/util/files';
import { type Context, contextPath } from './context';

/* Claude Code's reports of the files it has loaded. They run beside the other hooks, so they may be late. */

/** The first version that reads AGENTS.md. */
const READS_AGENTS_MD = 2_001_285;
/** How long a report is waited for, counted from the event that causes it. */
const PATIENCE_MS = 2_000;

/** The key under which a context notes that the host has loaded this file into it. */
export const loadedKey = (file: string): string => `loaded ${file}`;

/** The folder that Claude Code was started in. Other hosts set this variable with another meaning. */
export const launchFolder = (): string | undefined => (!HOST && process.env.CLAUDE_PROJECT_DIR) || undefined;

/** Claude Code's version as one number, or 0 if it does not tell its hooks. */
function hostVersion(): number {
  const parts = /^claude-code_(\d+)-(\d+)-(\d+)_harness$/.exec(process.env.AI_AGENT ?? '')?.slice(1) ?? [];
  return parts.reduce((version, part) => version * 1_000 + Number(part), 0);
}

export function isTooOldForAgentsFiles(): boolean {
  return hostVersion() > 0 && hostVersion() < READS_AGENTS_MD;
}

/** What is loaded at the start is in every context of the session, and comes back after a compaction. */
const startFile = (home: Project, session: string): string => `${contextPath(home, session)}.loaded`;

export function noteLoadedAtStart(home: Project, session: string, file: string): void {
  appendJsonLine(startFile(home, session), file);
}

export function listLoadedAtStart({ home, session }: Context): string[] {
  const lines = readText(startFile(home, session))?.match(/^".*"$/gm) ?? [];
  return lines.map((line) => JSON.parse(line));
}

/** A missing report means that a file was not loaded only if the host sends reports at all. */
export function hasHostReports({ home, session, sent }: Context): boolean {
  return (
    hostVersion() > 0 ||
    fs.existsSync(startFile(home, session)) ||
    [...sent].some((key) => key.startsWith(loadedKey('')))
  );
}

/** Waits for the report of an event at the time `since`, and returns whether it came. */
export function awaitReport(since: number, hasCome: () => boolean): boolean {
  const deadline = Math.min(since, Date.now()) + PATIENCE_MS;
  while (!hasCome()) {
    if (Date.now() > deadline) return false;
    sleep(25);
  }
  return true;
}
