import type { Project } from '../state/project';
import type { Run, Session } from '../transcripts/session';
import { holdsWord, type Invocation, parseInvocations, shortenWords } from './invocation';
import type { Observation, Retry } from './observation';

/** A run, taken apart. */
export interface Step {
  run: Run;
  invocations: Invocation[];
  /** How many edits the session had made by then. */
  edits: number;
}

/** An agent looks around between a failure and its next try. Past this many runs it has moved on. */
const MAX_RUNS_BETWEEN = 6;
/** The share of a command's words that another try at the same thing keeps. */
const SAME_TASK = 0.5;

export function listSteps({ root }: Project, { events }: Session): Step[] {
  let edits = 0;
  return events.flatMap((event) => {
    if (event.type === 'edit') edits++;
    if (event.type !== 'run' || event.endedAt === undefined) return [];
    return [{ run: event, invocations: parseInvocations(event.command, event.folder ?? root, root), edits }];
  });
}

/** A check that reports findings or failing tests has done its work. */
export function works({ failed, obstacle, findings, tally }: Run): boolean {
  return !obstacle && (!failed || Boolean(findings ?? tally));
}

/** The next try at the same thing that worked, if it was the command that changed and not the code. */
export function findWorkingCommand(steps: Step[], place: number, failed: Invocation): Invocation | undefined {
  const { run, edits } = steps[place] as Step;
  const { kind, subject = '' } = run.obstacle ?? {};
  const wanted = failed.words.filter(
    (word) => !(kind === 'option' && word.startsWith('-') && word.includes(subject)),
  );
  const later = steps.slice(place + 1).filter((step) => step.run.subagent === run.subagent);
  for (const step of later.slice(0, MAX_RUNS_BETWEEN)) {
    if (step.edits > edits) return undefined;
    const next = works(step.run)
      ? step.invocations.find((one) => isAnotherTry(one, failed, wanted, run))
      : undefined;
    if (next) return describe(next) === describe(failed) ? undefined : next;
  }
  return undefined;
}

function isAnotherTry(next: Invocation, failed: Invocation, wanted: string[], { obstacle }: Run): boolean {
  if (next.acts !== failed.acts) return false;
  const has = (word: string): boolean => next.words.some((own) => own === word || own.endsWith(`/${word}`));
  const kept = wanted.filter(has).length;
  const [program = '', ...args] = wanted;
  switch (obstacle?.kind) {
    case 'tool':
      // Another program may take the same arguments, or run the missing one.
      return (
        has(program) ||
        next.words[0]?.startsWith(program) ||
        (args.length > 0 && kept >= args.length * SAME_TASK)
      );
    case 'script':
      return (
        has(obstacle.subject) ||
        (has(program) && next.words.some((word) => word.startsWith(obstacle.subject)))
      );
    case 'option':
      return has(program) && kept >= wanted.length * SAME_TASK;
    case 'module':
    case 'variable':
      // Another interpreter may run the same script.
      return (has(program) || args.length > 0) && args.filter((word) => !word.startsWith('-')).every(has);
    default:
      // With no cause stated, a try with other operands would be another task.
      return wanted.filter((word) => !word.startsWith('-')).every(has);
  }
}

const describe = ({ setUp, words, folder }: Invocation): string => JSON.stringify([setUp, words, folder]);

/** For each of these commands that worked in the session: when it last did. */
export function findCleared(
  project: Project,
  session: Session,
  known: Observation[],
): Record<string, number> {
  const retries = new Map(known.flatMap(({ id, retry }) => (retry ? [[id, retry] as const] : [])));
  const cleared: Record<string, number> = {};
  for (const { run, invocations } of listSteps(project, session)) {
    // An error that was thrown away, or answered by `||`, does not show.
    if (!works(run) || /\|\||2> ?\/dev\/null|&> ?\/dev|\/dev\/null 2>&1|\| *(?:grep|rg)\b/.test(run.command))
      continue;
    for (const [id, retry] of retries)
      if (invocations.some((one) => repeats(one, retry))) cleared[id] = run.at;
  }
  return cleared;
}

function repeats({ words, setUp, folder }: Invocation, retry: Retry): boolean {
  if (words[0] !== retry.program || !setUp.every((part) => retry.setUp.includes(part))) return false;
  if (retry.folder !== undefined)
    return folder === retry.folder && shortenWords(words) === retry.words.join(' ');
  return retry.words.every((word) => holdsWord(words.join(' '), word));
}
