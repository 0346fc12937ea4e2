import fs from 'node:fs';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { listFolder, tryStat } from '../../base/util/files';
import { readJsonLines } from '../transcripts/lines';
import type { Explanation } from './explain';
import { type TraceStep, traceFile } from './trace';

/** The sessions whose decisions are on record, the last active first. */
export function listTracedSessions(project: Project): string[] {
  return listFolder(path.dirname(traceFile(project, 'any')))
    .map((file) => path.basename(file, '.jsonl'))
    .map((id) => ({ id, time: tryStat(traceFile(project, id))?.mtimeMs ?? 0 }))
    .sort((a, b) => b.time - a.time)
    .map(({ id }) => id);
}

export function readTraceSteps(project: Project, session: string): TraceStep[] {
  return [...readJsonLines(traceFile(project, session))] as unknown as TraceStep[];
}

/** What the hooks really decided in a session. `name` is its id, the start of that, or `last`. */
export function explainSession(project: Project, name: string): Explanation & { session: string } {
  const known = listTracedSessions(project);
  const wanted = path.basename(name, '.jsonl');
  const session = fs.existsSync(traceFile(project, wanted))
    ? wanted
    : known.find((id) => name === 'last' || id.startsWith(wanted));
  if (session) return { session, steps: readTraceSteps(project, session) };
  throw new HeedError(
    'not-found',
    known.length === 0
      ? `No session has run heed's hooks in ${project.root} in the last 30 days.`
      : `No session "${name}" is known here. Use "last", or one of: ${known.slice(0, 5).join(', ')}.`,
  );
}
