/* Reads from each session the mistakes and requests that become checklist lines, and what heed had sent. */
import { findProject, type GitProject, type Project, projectPath } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { tryStat } from '../../base/util/files';
import type { Index } from '../index/reader';
import { readTraceSteps } from '../inject/past-sessions';
import { traceFile } from '../inject/trace';
import { kindOfFile } from '../scope/languages';
import { appliesToFile, findMatchedLine, findNewLines } from '../scope/rules';
import type { EditEvent, Session, SessionLocation } from '../transcripts/session';
import { observeBrokenRules } from './broken-rules';
import { sanitise } from './quote';
import type { SessionRecord } from './records';
import { observeRequests } from './requests';
import { findCleared } from './working-command';
import { observeWrongCommands } from './wrong-commands';

const MAX_ERRORS = 50;
const ERROR_CHARS = 200;

/** Extracts all that checklists and outcomes need from a session. `records` are the sessions read so far. */
export function observeSession(
  here: GitProject,
  index: Index,
  { id, stamp, modified }: SessionLocation,
  read: Session,
  records: SessionRecord[],
): SessionRecord {
  // Where a transcript has no times, its events are placed just after its last change, in their order.
  const session = read.untimed
    ? { ...read, events: read.events.map((event) => ({ ...event, at: modified + event.at })) }
    : read;
  const project = findWorkTree(here, session);
  const known = records.flatMap((record) => (record.id === id ? [] : record.observations));
  const commands = observeWrongCommands(project, session);
  const edits = session.events.filter((event) => event.type === 'edit');
  return {
    id,
    stamp,
    modified,
    observations: [
      ...commands,
      ...observeBrokenRules(project, session),
      ...observeRequests(project, session, known),
    ],
    cleared: findCleared(project, session, [...known, ...commands]),
    // Traces are deleted after a month, and a session may be resumed later than that.
    sent: { ...readSent(project, id), ...records.find((record) => record.id === id)?.sent },
    violations: findViolations(project, index, edits),
    errors: listErrors(project, session),
    kinds: unique(edits.flatMap(({ path }) => kindOfFile(path) || [])),
  };
}

/** Finds the worktree that a session's paths belong to, since all worktrees of a clone learn together. */
function findWorkTree(here: GitProject, { events }: Session): Project {
  const folder = events.find((event) => event.type === 'run')?.folder;
  const own = folder === undefined ? undefined : findProject(folder);
  return own?.git?.commonDir === here.git.commonDir ? own : here;
}

function readSent(project: Project, session: string): Record<string, number> {
  const steps = tryStat(traceFile(project, session)) ? readTraceSteps(project, session).toReversed() : [];
  return Object.fromEntries(steps.flatMap(({ sent = [], time = 0 }) => sent.map(({ id }) => [id, time])));
}

function findViolations(project: Project, index: Index, edits: EditEvent[]): Record<string, number> {
  const violations: Record<string, number> = {};
  for (const { rule, entries } of index.rules('content').filter((filed) => filed.rule.forbids)) {
    const at = edits.findLast(({ path, text }) => {
      const file = projectPath(project, path, project.root);
      if (!file || !text || !appliesToFile(rule, file)) return false;
      return findMatchedLine(rule, text.added, findNewLines(text.added, text.removed));
    })?.at;
    for (const { id } of entries.map((number) => index.entry(number)))
      violations[id] = Math.max(at ?? 0, violations[id] ?? 0);
  }
  return violations;
}

/** Errors are kept as text, so that an entry written later can still be compared with earlier sessions. */
function listErrors(project: Project, { events }: Session): Record<string, number> {
  const lines = events.flatMap((event) => {
    if (event.type !== 'run') return [];
    const findings = (event.findings ?? []).map(({ rule, message }) => `${rule}: ${message} (${rule})`);
    const all = [event.error, event.obstacle?.cause, ...findings];
    return all.flatMap((line) => (line ? [[line, event.at] as const] : []));
  });
  return Object.fromEntries(
    [...new Map(lines)].slice(-MAX_ERRORS).map(([line, at]) => [sanitise(project, line, ERROR_CHARS), at]),
  );
}
