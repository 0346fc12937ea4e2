import path from 'node:path';
import type { Project } from '../../base/project/project';
import { appendJsonLine, safeName } from '../../base/util/files';
import { citeEntry } from '../entries/entry';
import type { IndexedSection } from '../index/format';
import type { Index } from '../index/reader';
import type { Cue } from './cue';
import type { Piece } from './piece';
import type { InjectionDecision, SkippedSection } from './select';

/** One section, and what decided it. */
export interface TracedSection {
  id: string;
  title: string;
  heading: string;
  /** `file:start-end`. */
  at: string;
  confidence?: number;
  /** The section's words that the call shares. A hook does not store them; `explain` works them out. */
  words?: string[];
}

/**
 * One decision, as `heed explain` shows it. It holds no text of the call or the prompt:
 * only paths, programs' names, and those words that some entry holds too.
 */
export interface TraceStep {
  event: Cue['event'] | 'start';
  /** A step of a real session has its time, in milliseconds since the epoch, and its subagent. */
  time?: number;
  agent?: string;
  paths: string[];
  programs: string[];
  query: Record<string, number>;
  /** Why words were not ranked at all. */
  silence?: string;
  held: boolean;
  sent: (TracedSection & { scope?: string })[];
  named: string[];
  /** The ids of the to-dos and the new entries whose titles a start lists. */
  listed?: string[];
  passed: (TracedSection & { reason: SkippedSection['reason'] })[];
}

const MAX_NAMED = 20;

/** The fields of a step that no call was ranked for, such as the brief or a checklist. */
export const NO_CALL = { paths: [], programs: [], query: {}, held: false };

export function traceFile(project: Project, session: string): string {
  return [project.stateDir, 'traces', `${safeName(session)}.jsonl`].join(path.sep);
}

export function buildTraceStep(
  index: Index,
  cue: Cue,
  decision: InjectionDecision,
  held: boolean,
  maxPassed: number,
): TraceStep {
  return {
    event: cue.event,
    paths: cue.paths,
    programs: cue.commands.map(([program = '']) => (/^[\w.+-]{1,20}$/.test(program) ? program : '…')),
    query: Object.fromEntries(decision.terms),
    silence: cue.silence,
    held,
    sent: tracePieces(index, decision.pieces),
    named: decision.named.slice(0, MAX_NAMED).map(({ file, id }) => file || id),
    passed: decision.passed
      .slice(0, maxPassed)
      .map(({ section, reason, confidence }) => ({ ...traceSections(index, [section], confidence), reason })),
  };
}

export function tracePieces(index: Index, pieces: Piece[]): TraceStep['sent'] {
  return pieces.map(({ sections, scope, trigger, confidence }) => ({
    ...traceSections(index, sections, confidence),
    scope: trigger ? `trigger: ${trigger}` : scope && `${scope.key}: ${scope.rule}`,
  }));
}

export function traceSections(index: Index, sections: IndexedSection[], confidence?: number): TracedSection {
  const { entry = 0, heading = '', startLine = 1 } = sections[0] ?? {};
  const { id, title } = index.entry(entry);
  const at = citeEntry(index.entry(entry), { startLine, endLine: sections.at(-1)?.endLine ?? startLine });
  return { id, title, heading, at, confidence: confidence && Math.round(confidence * 100) / 100 };
}

export function appendTrace(
  project: Project,
  context: { session: string; subagent?: string },
  step: TraceStep,
): void {
  appendJsonLine(traceFile(project, context.session), { ...step, time: Date.now(), agent: context.subagent });
}
