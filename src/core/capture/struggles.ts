import { unique } from '../../base/util/collections';
import type { RunEvent, SessionEvent } from '../transcripts/session';
import { type CheckTargets, covers, parseCheckTargets } from './check-targets';
import { readRunCommands } from './checks';
import { nameToolCommand, type ToolCommand, toolKey } from './commands';

/** One command's failures, up to the run that passed. */
export interface Struggle {
  name: string;
  /** This is the same for one tool, whichever runner started it. */
  tool: string;
  /** The packages of a monorepo that it was first run for. */
  selection: string[];
  isCheck: boolean;
  failures: RunEvent[];
  /** The absolute paths of the files that were edited along the way. */
  edited: string[];
  /** The other commands run after the last failure. Only names are kept: arguments can hold passwords. */
  remedies: string[];
  /** How many changes were made that did not fix it. */
  failedTries: number;
  /** The run that passed. For a check, it covered everything that had failed. */
  fixedBy?: RunEvent;
}

interface OpenStruggle {
  struggle: Struggle;
  /** The widest targets with which it failed. */
  targets: CheckTargets;
  /** Whether anything was changed since its last failure. */
  changed: boolean;
}

/** These commands are run along the way, and fix nothing. */
const NO_REMEDY = /^(?:export|set|git (?:add|commit|push))$/;

export function isSeenToPass(run: RunEvent, at: number): boolean {
  return at < run.passed && !run.unseen?.includes(at);
}

/** Picks the command to blame for a line's failure: a check if there is one, or else the last. */
function findBlamedCommand(run: RunEvent, commands: ToolCommand[]): ToolCommand | undefined {
  const suspects = commands.slice(run.passed);
  const checks = suspects.filter(({ isCheck }) => isCheck);
  const testsFailed = /failed/.test(run.tally ?? '') || /\bFAIL/.test(run.error ?? '');
  const test = testsFailed ? checks.find(({ tool }) => /test|spec|jest/.test(tool.join(' '))) : undefined;
  return test ?? checks[0] ?? suspects.at(-1);
}

/** Only a check's arguments count as targets: `git commit` with another message is the same command. */
function identifyCommand({ tool, selection, args, isCheck }: ToolCommand): {
  tool: string;
  reach: CheckTargets;
} {
  const { targets, filters } = parseCheckTargets(isCheck ? args : []);
  return { tool: toolKey(tool), reach: { targets, filters: [...selection, ...filters] } };
}

/** `own` holds the commands that the setting `checks` names. */
export function findStruggles(events: SessionEvent[], own: string[] = []): Struggle[] {
  const struggles: Struggle[] = [];
  const open = new Set<OpenStruggle>();

  function ran(command: ToolCommand, run: RunEvent, hasPassed: boolean): void {
    const { tool, reach } = identifyCommand(command);
    for (const state of open) {
      if (state.struggle.tool !== tool) {
        if (command.isCheck || NO_REMEDY.test(tool)) continue;
        state.struggle.remedies = unique([...state.struggle.remedies, nameToolCommand(command)]);
        state.changed = true;
      } else if (hasPassed && covers(reach, state.targets)) {
        state.struggle.fixedBy = run;
        open.delete(state);
      }
    }
  }

  function failed(command: ToolCommand, run: RunEvent): void {
    const { tool, reach } = identifyCommand(command);
    let state = [...open].find(
      (one) => one.struggle.tool === tool && (covers(one.targets, reach) || covers(reach, one.targets)),
    );
    if (!state) {
      const { selection, isCheck } = command;
      const identity = { name: nameToolCommand(command), tool, selection, isCheck };
      const struggle = { ...identity, failures: [], edited: [], remedies: [], failedTries: 0 };
      state = { struggle, targets: reach, changed: false };
      struggles.push(struggle);
      open.add(state);
    }
    if (state.changed) state.struggle.failedTries++;
    if (covers(reach, state.targets)) state.targets = reach;
    state.struggle.failures.push(run);
    state.struggle.remedies = [];
    state.changed = false;
  }

  for (const event of events) {
    if (event.type === 'edit') {
      for (const state of open) {
        state.struggle.edited = unique([...state.struggle.edited, event.path]);
        state.changed = true;
      }
    } else if (event.type === 'run') {
      const commands = readRunCommands(event, own);
      for (const [at, command] of commands.slice(0, event.passed).entries())
        ran(command, event, isSeenToPass(event, at));
      const blamed = event.failed ? findBlamedCommand(event, commands) : undefined;
      if (blamed) failed(blamed, event);
    }
  }
  return struggles;
}
