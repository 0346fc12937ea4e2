import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import type { RunEvent, SessionEvent } from '../transcripts/session';
import { checksNothing, readRunCommands } from './checks';
import { isUtility, type ToolCommand, toolKey } from './commands';
import { classifyStruggle, findConfirmedCause, findReverted } from './outcomes';
import { findStruggles, isSeenToPass, type Struggle } from './struggles';
import { describeStruggle, formatFiles, inlineCode, keepProjectPaths, redactAndClip } from './wording';

/** What a summary tells of the work behind a commit. */
export interface WorkAccount {
  /** This Markdown is committed, so it holds none of the person's words. */
  text: string;
  /** Whether it tells of a cause or a failure, and not only of checks that passed. */
  isNotable: boolean;
}

/** The most items in each section. The latest are kept. */
const MAX_ITEMS = { tried: 5, fixed: 3, tested: 10 };

/** Escapes links, images and HTML, and removes bold marks. */
function escapeMarkdown(text: string): string {
  return text
    .replace(/`[^`]*`|[<[\]]/g, (part) => (part.length > 1 ? part : `\\${part}`))
    .replaceAll('**', '');
}

function formatSection(heading: string, items: string[], limit = 1): string {
  const lines = unique(items)
    .slice(-limit)
    .map((item) => `- ${item}`);
  return lines.length > 0 ? `## ${heading}\n\n${lines.join('\n')}` : '';
}

/** `stretches` holds each session's events since its last commit. `own` is the `checks` setting. */
export function describeWork(project: Project, stretches: SessionEvent[][], own: string[]): WorkAccount {
  const events = stretches.flat().sort((a, b) => a.at - b.at);
  const struggles = findStruggles(events, own);
  const weighed = struggles
    .filter((struggle) => isWorthTelling(project, struggle))
    .map((struggle) => ({ struggle, weight: classifyStruggle(struggle, events) }));
  const describe = (wanted: string): string[] =>
    weighed.flatMap(({ struggle, weight }) =>
      weight === wanted ? describeStruggle(project, withFindings(struggle)) : [],
    );
  const reverted = formatFiles(project, findReverted(events));
  const causes = stretches
    .flatMap((stretch) => findConfirmedCause(stretch, own) ?? [])
    .map((cause) => escapeMarkdown(redactAndClip(project, cause, 400)));
  const tried = [...describe('dead-end'), ...(reverted ? [`Work on ${reverted} was reverted.`] : [])];
  const told = [
    formatSection('Cause, as the agent saw it', causes),
    formatSection('Tried', tried, MAX_ITEMS.tried),
    formatSection('Fixed', describe('fixed'), MAX_ITEMS.fixed),
    formatSection('Failed', describe('failing'), MAX_ITEMS.fixed),
  ].filter(Boolean);
  const tested = formatSection('Tested', describeChecks(project, events, struggles, own), MAX_ITEMS.tested);
  return { text: [...told, tested].filter(Boolean).join('\n\n'), isNotable: told.length > 0 };
}

/** A linter's first finding says more than its banner, such as "Some errors were emitted". */
function withFindings(struggle: Struggle): Struggle {
  const failures = struggle.failures.map((run) => {
    const { findings = [], error = '' } = run;
    const isQuoted = findings.some(
      ({ file, message }) => file && error.includes(file) && error.includes(message),
    );
    if (!findings[0] || isQuoted) return run;
    const { file, message, rule } = findings[0];
    return { ...run, error: `${file && `${file}: `}${message}${rule && ` (${rule})`}` };
  });
  return { ...struggle, failures };
}

/** A slip in a command that is no check, such as a wrong option of git's, says nothing about the change. */
function isWorthTelling(project: Project, { isCheck, tool, fixedBy, edited, remedies }: Struggle): boolean {
  const wasMended = fixedBy !== undefined && keepProjectPaths(project, edited).length + remedies.length > 0;
  return isCheck || (wasMended && !isUtility(tool.split(' ')[0] ?? ''));
}

/** Gives the last result of each check, and says so if the code was edited after it. */
function describeChecks(
  project: Project,
  events: SessionEvent[],
  struggles: Struggle[],
  own: string[],
): string[] {
  const failing = new Set(
    struggles.flatMap(({ tool, selection, fixedBy }) => (fixedBy ? [] : [tool, ...selection].join(' '))),
  );
  const lastEdit = events.findLastIndex(
    (event) => event.type === 'edit' && keepProjectPaths(project, [event.path]).length > 0,
  );
  // Once a script's output has shown it to be a check, it counts as one even when it prints nothing.
  const runs = events.flatMap((run, i) =>
    run.type === 'run' ? { run, i, commands: readRunCommands(run, own) } : [],
  );
  const checks = new Set(
    runs.flatMap(({ commands }) => commands.filter((one) => one.isCheck).map(({ tool }) => toolKey(tool))),
  );
  const results = new Map<string, string>();
  for (const { run, i, commands } of runs) {
    // A count of packages is unreliable: it covers only the lines that `tail` or `grep` let through.
    const isTallied =
      run.tally && !run.tally.includes('package') && commands.filter(({ isCheck }) => isCheck).length === 1;
    const tally = isTallied ? ` (${run.tally})` : '';
    commands.forEach((command, at) => {
      const tool = toolKey(command.tool);
      if (!checks.has(tool) || checksNothing(command)) return;
      const key = [tool, ...command.selection].join(' ');
      const outcome = describeOutcome(run, commands, at, failing.has(key));
      const result = outcome ? `${outcome}${tally}` : 'was run, with no result on record';
      const when = i < lastEdit ? ', before the last edit' : '';
      results.set(key, `${inlineCode(project, labelCheck(command, run))} ${result}${when}.`);
    });
  }
  return [...results.values()];
}

/** Undefined if the transcript shows no result. `stillFails` means that an earlier failure was not fixed. */
function describeOutcome(
  run: RunEvent,
  commands: ToolCommand[],
  at: number,
  stillFails: boolean,
): string | undefined {
  if (run.endedAt === undefined || (at < run.passed && !isSeenToPass(run, at))) return undefined;
  if (at < run.passed)
    return stillFails ? 'failed, and then passed only on a narrower or different selection' : 'passed';
  // When a line fails, the transcript does not say which of its commands did.
  const suspects = commands.slice(run.passed).filter(({ tool }) => tool[0] !== 'git');
  return suspects.length > 1 ? 'was part of a command that failed' : 'failed';
}

/** The check as a reader would type it, without its arguments, which can hold passwords. */
function labelCheck({ runners, tool, selection }: ToolCommand, { command }: RunEvent): string {
  const [program = '', ...rest] = [...runners, ...tool];
  const isScriptPath = (word: string): boolean =>
    /^[\w.][\w./-]*$/.test(word) && word.endsWith(`/${program}`);
  return [command.split(/[\s;&|()]+/).find(isScriptPath) ?? program, ...selection, ...rest].join(' ');
}
