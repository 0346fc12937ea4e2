import type { Project } from '../../base/project/project';
import { findShellEffects } from '../../base/shell/effects';
import { correctTypo } from '../../base/util/typos';
import type { Obstacle, RunEvent, Session } from '../transcripts/session';
import { holdsWord, type Invocation, parseInvocations, shortenWords } from './invocation';
import type { Observation, Retry } from './observation';

export interface ParsedRun {
  run: RunEvent;
  invocations: Invocation[];
  /** How many edits the session had made by then. */
  edits: number;
}

/** An agent looks around between a failure and its next try. Past this many runs it has moved on. */
const MAX_RUNS_BETWEEN = 6;
/** The share of a command's words that another try at the same thing keeps. */
const SAME_TASK = 0.5;

/** Options that bypass a guard, and options that make a run a dry run. */
const OVERRIDE =
  /^(?:sudo|-[fkD]|--?(?:no-(?:verify|gpg|check|sandbox)|force|admin|skip|ignore|allow|accept|break|unsafe|insecure|dangerous|legacy|passWith)\S*|\w*(?:SKIP|HUSKY|NO_VERIFY|UNAUTHORIZED|IGNORE)\w*=.*)$/i;
const REHEARSAL = /^--?(?:dry|check|what-?if|preview|simulate|no-?op)/i;
/** An error that was thrown away, filtered out or answered by `||` does not show. */
const HIDES_ERRORS = /\|\||[2&]> ?\/dev\/null|\/dev\/null 2>&1|2>&1.*\| *(?:grep|rg)\b/;

export function parseRuns({ root }: Project, { events }: Session): ParsedRun[] {
  const edited: string[] = [];
  return events.flatMap((event) => {
    if (event.type === 'edit') edited.push(event.path);
    if (event.type !== 'run' || event.endedAt === undefined) return [];
    const { command, folder = root } = event;
    // What a command writes itself, as `sed -i` does, is noted as an edit just before it.
    const own = findShellEffects(command, folder).writes.filter((file) => file === edited.at(-1)).length;
    return [{ run: event, invocations: parseInvocations(command, folder, root), edits: edited.length - own }];
  });
}

/** A check that reports findings or failing tests has done its work. */
export function didWork({ failed, obstacle, findings, tally }: RunEvent): boolean {
  return !obstacle && (!failed || Boolean(findings ?? tally));
}

/**
 * Finds the next try at the same thing that worked, if the command changed and the code did not. A try that
 * bypasses a guard is no remedy, since every later session would be taught to do the same.
 */
export function findWorkingCommand(
  steps: ParsedRun[],
  place: number,
  failed: Invocation,
): Invocation | undefined {
  const { run, edits } = steps[place] as ParsedRun;
  const later = steps.slice(place + 1).filter((step) => step.run.subagent === run.subagent);
  for (const step of later.slice(0, MAX_RUNS_BETWEEN)) {
    if (step.edits > edits) return undefined;
    const next = didWork(step.run)
      ? step.invocations.find((one) => isAnotherTry(one, failed, run))
      : undefined;
    if (next)
      return invocationKey(next) === invocationKey(failed) || isRiskier(next, failed) ? undefined : next;
  }
  return undefined;
}

function isRiskier(next: Invocation, failed: Invocation): boolean {
  const has = ({ setUp, words }: Invocation, option: RegExp): boolean =>
    [...setUp, ...words].some((word) => option.test(word));
  return (has(next, OVERRIDE) && !has(failed, OVERRIDE)) || (has(failed, REHEARSAL) && !has(next, REHEARSAL));
}

function isAnotherTry(next: Invocation, failed: Invocation, { obstacle, error = '' }: RunEvent): boolean {
  if (next.acts !== failed.acts) return false;
  const { kind, subject = '', cause = error }: Partial<Obstacle> = obstacle ?? {};
  const has = (word: string): boolean => next.words.some((own) => own === word || own.endsWith(`/${word}`));
  const [program = '', ...args] = failed.words;
  const operands = args.filter((word) => !word.startsWith('-'));
  const keepsMost = (words: string[]): boolean =>
    words.length > 0 && words.filter(has).length >= words.length * SAME_TASK;
  switch (kind) {
    case 'tool':
      // Another program may take the same arguments, or run the missing one.
      return has(program) || next.words[0]?.startsWith(program) || keepsMost(args);
    case 'script':
      return (
        has(subject) ||
        (has(program) && next.words.some((word) => word.startsWith(subject) || correctTypo(subject, [word])))
      );
    case 'option':
      return (
        has(program) &&
        keepsMost(failed.words.filter((word) => !(word.startsWith('-') && word.includes(subject))))
      );
    case 'module':
    case 'variable':
      // Another interpreter may run the same script.
      return (has(program) || operands.length > 0) && operands.every(has);
    default: {
      // Another program may take the same subcommand, but a try with other operands would be another task.
      const lost = operands.filter((word) => !has(word));
      if (lost.length === 0) return has(program) || /^[a-z]+$/.test(args[0] ?? '');
      // It is the same task if the error names the replaced operand, unless a file was only looked for.
      const matters = failed.acts || /^(?:source|\.)$/.test(program);
      const isReplaced = lost.length === 1 && next.words.length === failed.words.length && has(program);
      return matters && isReplaced && lost[0] === findNamedOperand(failed, cause);
    }
  }
}

/** The argument that an error quotes, or ends with. */
export function findNamedOperand({ words }: Invocation, cause: string): string | undefined {
  const names = (word: string): boolean =>
    cause.endsWith(`: ${word}`) ||
    cause.includes(`: ${word}: No such`) ||
    ['`', "'", '"'].some((mark) => cause.includes(mark + word + mark));
  return words.slice(1).find((word) => !word.startsWith('-') && names(word));
}

const invocationKey = ({ setUp, words, folder }: Invocation): string =>
  JSON.stringify([setUp, words, folder]);

/** Maps the id of each known wrong command that worked in this session to when it last did. */
export function findCleared(
  project: Project,
  session: Session,
  known: Observation[],
): Record<string, number> {
  const retries = new Map(known.flatMap(({ id, retry }) => (retry ? [[id, retry] as const] : [])));
  const cleared: Record<string, number> = {};
  for (const { run, invocations } of parseRuns(project, session)) {
    if (!didWork(run) || HIDES_ERRORS.test(run.command)) continue;
    for (const [id, retry] of retries)
      if (invocations.some((one) => matchesRetry(one, retry))) cleared[id] = run.at;
  }
  return cleared;
}

function matchesRetry({ words, setUp, folder }: Invocation, retry: Retry): boolean {
  if (words[0] !== retry.program || !setUp.every((part) => retry.setUp.includes(part))) return false;
  if (retry.folder !== undefined)
    return folder === retry.folder && shortenWords(words) === retry.words.join(' ');
  // The words must be in order and before any `--`: a moved option is the remedy, not proof of a change.
  let rest = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  return retry.words.every((wanted) => {
    const at = rest.findIndex((word) => holdsWord(word, wanted));
    rest = rest.slice(at + 1);
    return at >= 0;
  });
}
