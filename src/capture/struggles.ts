import { unique } from '../state/collections';
import type { Run, SessionEvent } from '../transcripts/session';
import { covers, type Reach, reachOf } from './reach';

/** One command's failures, up to the run that passed. */
export interface Struggle {
  name: string;
  failures: Run[];
  /** Files edited along the way, absolute. */
  edited: string[];
  /** Other commands that were run after the last failure. Names only: arguments can hold passwords. */
  remedies: string[];
  /** How many changes were made that did not fix it. */
  failedTries: number;
  /** The run that passed. For a check, it took in all that had failed. */
  fixedBy?: Run;
}

interface Open {
  struggle: Struggle;
  /** The widest of its failures. */
  reach: Reach;
  /** Whether anything was changed since its last failure. */
  changed: boolean;
}

const INTERPRETER = /^(?:node|python[\d.]*|ruby|bash|sh|deno|tsx|php|perl)$/;
/** They have no subcommands: in `pytest tests`, the second word is a folder. */
const PLAIN_CHECK = /^(?:pytest|jest|mocha|rspec|phpunit|eslint|pylint|mypy|pyright)$/;
const CHECK =
  /(?:^|[ :/_.-])(?:\w*tests?|spec|rspec|jest|mocha|phpunit|\w*lint|\w*check|tsc|mypy|pyright|ruff|biome|clippy|vet|build|verify|ci)(?:$|[ :/_.-])/;

/** What stays the same when a command is run again with other options: `npm run lint`, `pytest`. */
export function commandName([program = '', ...args]: string[]): string {
  if (PLAIN_CHECK.test(program)) return program;
  const operands = args.filter((arg) => !arg.startsWith('-'));
  if (INTERPRETER.test(program))
    return [
      program,
      ...(args.includes('--test') ? ['--test'] : operands.slice(0, 1).filter((arg) => !/\s/.test(arg))),
    ].join(' ');
  const verbs = args.findIndex((arg) => !/^[a-z][\w:-]*$/i.test(arg));
  return [
    program,
    ...args.slice(0, verbs < 0 ? undefined : verbs).slice(0, /^(?:run|exec)$/.test(args[0] ?? '') ? 2 : 1),
  ].join(' ');
}

/** Tests, linters and builds. */
export function isCheck(name: string): boolean {
  return CHECK.test(name) && !name.startsWith('git ');
}

/** Whether the transcript shows that the action at this place passed. */
export function isSeenToPass(run: Run, at: number): boolean {
  return at < run.passed && !run.unseen?.includes(at);
}

/** The command in a line that its failure is put down to: a check if there is one, else the last. */
function blamedFor(run: Run): string[] | undefined {
  const suspects = run.actions.slice(run.passed);
  return suspects.find((words) => isCheck(commandName(words))) ?? suspects.at(-1);
}

/** Only a check's arguments select: `git commit` with another message is the same command. */
function identify(words: string[]): { name: string; reach: Reach } {
  const name = commandName(words);
  return { name, reach: reachOf(isCheck(name) ? words : [], name) };
}

export function findStruggles(events: SessionEvent[]): Struggle[] {
  const struggles: Struggle[] = [];
  const open = new Set<Open>();

  function ran(words: string[], run: Run, hasPassed: boolean): void {
    const { name, reach } = identify(words);
    for (const state of open) {
      if (state.struggle.name !== name) {
        if (isCheck(name)) continue;
        state.struggle.remedies = unique([...state.struggle.remedies, name]);
        state.changed = true;
      } else if (hasPassed && covers(reach, state.reach)) {
        state.struggle.fixedBy = run;
        open.delete(state);
      }
    }
  }

  function failed(words: string[], run: Run): void {
    const { name, reach } = identify(words);
    const known = [...open].find(
      (one) => one.struggle.name === name && (covers(one.reach, reach) || covers(reach, one.reach)),
    );
    const state: Open = known ?? {
      struggle: { name, failures: [], edited: [], remedies: [], failedTries: 0 },
      reach,
      changed: false,
    };
    const { struggle } = state;
    if (!known) struggles.push(struggle);
    if (state.changed) struggle.failedTries++;
    if (covers(reach, state.reach)) state.reach = reach;
    struggle.failures.push(run);
    struggle.remedies = [];
    state.changed = false;
    open.add(state);
  }

  for (const event of events) {
    if (event.type === 'edit') {
      for (const state of open) {
        state.struggle.edited = unique([...state.struggle.edited, event.path]);
        state.changed = true;
      }
    } else if (event.type === 'run') {
      for (const [at, words] of event.actions.slice(0, event.passed).entries())
        ran(words, event, isSeenToPass(event, at));
      const blamed = event.failed ? blamedFor(event) : undefined;
      if (blamed) failed(blamed, event);
    }
  }
  return struggles;
}
