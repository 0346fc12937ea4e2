import { unique } from '../state/text';
import type { Run, SessionEvent } from '../transcripts/session';

/** One command's failures, up to the run that passed. */
export interface Struggle {
  name: string;
  failures: Run[];
  /** Files edited along the way, absolute. */
  edited: string[];
  /** Other commands that were run after the last failure. */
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
  const names = run.actions.map(commandName);
  return names.find(isCheck) ?? names.at(-1);
}

export function findStruggles(events: SessionEvent[]): Struggle[] {
  const struggles: Struggle[] = [];
  const open = new Map<string, { struggle: Struggle; changed: boolean }>();
  for (const event of events) {
    if (event.type === 'edit') {
      for (const state of open.values()) {
        state.struggle.edited = unique([...state.struggle.edited, event.path]);
        state.changed = true;
      }
    }
    if (event.type !== 'run' || event.endedAt === undefined) continue;
    const name = blamedFor(event);
    if (name === undefined) continue;
    if (event.failed) {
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
      struggle.failures.push(event);
      struggle.remedies = [];
      open.set(name, { struggle, changed: false });
      continue;
    }
    const passed = event.actions.map(commandName);
    for (const [failing, state] of open) {
      const before = passed.includes(failing)
        ? event.actions.slice(0, passed.indexOf(failing))
        : event.actions;
      const remedies = before.filter((words) => !isCheck(commandName(words))).map((words) => words.join(' '));
      state.struggle.remedies.push(...remedies);
      state.changed ||= remedies.length > 0;
      if (!passed.includes(failing)) continue;
      state.struggle.fixed = true;
      open.delete(failing);
    }
  }
  return struggles;
}
