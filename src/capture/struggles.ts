import { unique } from '../state/text';
import type { Run, SessionEvent } from '../transcripts/session';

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
  fixed: boolean;
}

const INTERPRETER = /^(?:node|python[\d.]*|ruby|bash|sh|deno|tsx|php|perl)$/;
const CHECK =
  /(?:^|[ :/_.-])(?:\w*tests?|spec|rspec|jest|mocha|phpunit|\w*lint|\w*check|tsc|mypy|pyright|ruff|biome|clippy|vet|build|verify|ci)(?:$|[ :/_.-])/;

/** What stays the same when a command is run again with other options: `npm run lint`, `pytest`. */
export function commandName([program = '', ...args]: string[]): string {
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

/** The command in a line that its failure is put down to: a check if there is one, else the last. */
function blamedFor(run: Run): string | undefined {
  const names = run.actions.slice(run.passed).map(commandName);
  return names.find(isCheck) ?? names.at(-1);
}

export function findStruggles(events: SessionEvent[]): Struggle[] {
  const struggles: Struggle[] = [];
  /** By name: those not yet fixed, and whether anything was changed since their last failure. */
  const open = new Map<string, { struggle: Struggle; changed: boolean }>();

  function passed(name: string): void {
    const own = open.get(name);
    if (own) own.struggle.fixed = true;
    open.delete(name);
    for (const state of isCheck(name) ? [] : open.values()) {
      state.struggle.remedies = unique([...state.struggle.remedies, name]);
      state.changed = true;
    }
  }

  function failed(name: string, run: Run): void {
    const known = open.get(name);
    const struggle = known?.struggle ?? {
      name,
      failures: [],
      edited: [],
      remedies: [],
      failedTries: 0,
      fixed: false,
    };
    if (!known) struggles.push(struggle);
    if (known?.changed) struggle.failedTries++;
    struggle.failures.push(run);
    struggle.remedies = [];
    open.set(name, { struggle, changed: false });
  }

  for (const event of events) {
    if (event.type === 'edit') {
      for (const state of open.values()) {
        state.struggle.edited = unique([...state.struggle.edited, event.path]);
        state.changed = true;
      }
    } else if (event.type === 'run') {
      for (const words of event.actions.slice(0, event.passed)) passed(commandName(words));
      const name = event.failed ? blamedFor(event) : undefined;
      if (name !== undefined) failed(name, event);
    }
  }
  return struggles;
}
