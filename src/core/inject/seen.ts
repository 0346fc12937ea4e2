import path from 'node:path';
import { projectPath } from '../../base/project/project';
import { findShellEffects } from '../../base/shell/effects';
import type { IndexedSection } from '../index/format';
import type { HookCall } from './cue';
import type { Recipient } from './deliver';
import { mentionKey } from './select';

/** An entry that the model may have read or written by itself. */
export interface SeenEntry {
  /** Its id or its file. */
  name: string;
  /** Tells which of its sections were in view. If it is absent, all were. */
  shows?: (section: IndexedSection) => boolean;
}

/** Bounds the lookups that a huge batch can cause. */
const MAX_SEEN_ENTRIES = 50;
const MAY_BE_ENTRY = /\.mdc?$|rules$/;

/** The entries that `record` lists in its answer, as text or as JSON. */
export function findRecorded(answer: string): SeenEntry[] {
  const ids = answer.matchAll(/^ {2}(\w+) {2}\S|"id": ?"(\w+)",\s*"file"/gm);
  return Array.from(ids, ([, listed, inJson]) => ({ name: listed ?? inJson ?? '' }));
}

/** A search or `head` shows only part of a file, so a section counts only if all its lines are shown. */
export function seenInOutput(name: string, output: string): SeenEntry {
  return { name, shows: ({ text }) => text.split('\n').every((line) => output.includes(line.trim())) };
}

export function findSeenEntries(call: HookCall, cwd: string): SeenEntry[] {
  if (call.type === 'command') {
    const { command, output = '' } = call;
    if (/\bheed['"]? record\b/.test(command)) return findRecorded(output);
    const files = /\.md|rules/.test(command) ? findShellEffects(command, cwd).reads : [];
    return files.filter((file) => MAY_BE_ENTRY.test(file)).map((file) => seenInOutput(file, output));
  }
  if (!MAY_BE_ENTRY.test(call.file)) return [];
  const name = path.resolve(cwd, call.file);
  if (call.type === 'edit') return [seenInOutput(name, call.added)];
  const { lines } = call;
  return [
    { name, shows: lines && (({ startLine, endLine }) => lines.first <= startLine && endLine <= lines.last) },
  ];
}

/** Notes these as sent, so that heed does not tell the model what it has just read or written. */
export function noteSeen({ project, index, context }: Recipient, sightings: SeenEntry[]): void {
  const keys = sightings.slice(0, MAX_SEEN_ENTRIES).flatMap(({ name, shows = () => true }) => {
    const entry = index.find(name) ?? index.find(projectPath(project, name, project.root) ?? name);
    if (!entry) return [];
    const seen = index.sectionsOf(entry).flatMap((section) => (shows(section) ? section.key : []));
    return seen.length === entry.sectionCount ? [...seen, mentionKey(entry)] : seen;
  });
  context.claim(keys);
}
