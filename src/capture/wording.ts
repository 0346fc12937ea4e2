import { type Project, projectPath } from '../state/project';
import { clip, count, unique } from '../state/text';
import { cleanText } from '../store/writer';
import type { Run, SessionEvent } from '../transcripts/session';
import type { Moment } from './moments';
import { commandName, findStruggles, isCheck, isSeenToPass, type Struggle } from './struggles';

const MAX_ITEMS = 10;

/** Redacted before it is shortened: half a secret would no longer be recognised. */
export function quoted(project: Project, text: string, limit = 240): string {
  return clip(cleanText(project, text), limit);
}

/** Inline code, so that text from a transcript stays text in the page. */
function code(project: Project, text: string): string {
  return `\`${quoted(project, text, 160).replaceAll('`', "'")}\``;
}

/** With no link, image or HTML left in it. */
function asText(text: string): string {
  return text
    .replace(/`[^`]*`|[<[\]]/g, (part) => (part.length > 1 ? part : `\\${part}`))
    .replaceAll('**', '');
}

export function filesIn(project: Project, files: string[]): string[] {
  return unique(files.flatMap((file) => projectPath(project, file, project.root) ?? []));
}

function fileList(project: Project, files: string[]): string {
  const names = filesIn(project, files);
  const shown = names
    .slice(0, 4)
    .map((name) => code(project, name))
    .join(', ');
  return names.length > 4 ? `${shown} and ${names.length - 4} more` : shown;
}

function describeStruggle(project: Project, { name, failures, edited, remedies, fixedBy }: Struggle): string {
  const errors = unique(failures.flatMap(({ error }) => error ?? [])).slice(0, 3);
  const shown =
    errors.length > 0 ? ` with ${errors.map((error) => code(project, error)).join(', then ')}` : '';
  const failed = `${code(project, name)} failed ${failures.length === 1 ? 'once' : count(failures.length, 'time')}${shown}`;
  if (!fixedBy) return `${failed}, and was not seen to pass.`;
  const files = fileList(project, edited);
  const steps = [
    files && `edits to ${files}`,
    ...remedies.slice(-2).map((remedy) => code(project, remedy)),
  ].filter(Boolean);
  if (steps.length > 0) return `${failed}. It passed after ${steps.join(' and ')}.`;
  const wordsIn = (run?: Run): string => String(run?.actions.find((words) => commandName(words) === name));
  const isSame = wordsIn(fixedBy) === wordsIn(failures.at(-1));
  return `${failed}. It passed with ${isSame ? 'no change' : 'other arguments'}.`;
}

/** The last edit before the command passed, if it is short. For a draft only: code stays out of summaries. */
export function describeFix(
  project: Project,
  events: SessionEvent[],
  { failures, fixedBy }: Struggle,
): string {
  const after = events.slice(events.indexOf(failures.at(-1) as SessionEvent) + 1);
  const passedAt = after.indexOf(fixedBy as SessionEvent);
  const { change, path = '' } =
    after.slice(0, Math.max(0, passedAt)).findLast((event) => event.type === 'edit') ?? {};
  if (!change || filesIn(project, [path]).length === 0 || /(?:^|[\\/])\.env/.test(path)) return '';
  const side = (sign: string, text: string): string[] =>
    text
      ? cleanText(project, text)
          .trimEnd()
          .split('\n')
          .map((line) => `    ${sign} ${line}`)
      : [];
  return [
    `The last edit, in ${fileList(project, [path])}:`,
    '',
    ...side('-', change.removed),
    ...side('+', change.added),
  ].join('\n');
}

export function describeMoment(project: Project, { kind, quote, files, struggle }: Moment): string {
  if (struggle)
    return `${describeStruggle(project, struggle)}${kind === 'recurrence' ? ' An earlier session met this too.' : ''}`;
  if (kind === 'revert') return `Work on ${fileList(project, files) || 'a file'} was reverted.`;
  const leads: Partial<Record<Moment['kind'], string>> = {
    correction: 'The person corrected the agent',
    refusal: 'The person refused a call',
    remember: 'The person said',
    'root-cause': 'The agent named a cause',
  };
  return `${leads[kind]}: "${quoted(project, quote)}"`;
}

/** The body of a summary. It holds none of the person's words, because it is committed. */
export function describeWork(
  project: Project,
  stretches: SessionEvent[][],
  moments: Moment[],
  edited: string[],
): string {
  const struggles = stretches.flatMap(findStruggles).filter(({ name, fixedBy }) => fixedBy || isCheck(name));
  const reverts = moments.filter(({ kind }) => kind === 'revert');
  const tried = [
    ...struggles.map((struggle) => describeStruggle(project, struggle)),
    ...reverts.map((revert) => describeMoment(project, revert)),
  ];
  const events = stretches.flat().sort((a, b) => a.at - b.at);
  const failing = new Set(findStruggles(events).flatMap(({ name, fixedBy }) => (fixedBy ? [] : [name])));
  const checks = describeChecks(project, events, failing);
  // A cause that no passing check followed may be one more guess.
  const lastCheck = events.findLast(
    (event) => event.type === 'run' && event.actions.map(commandName).some(isCheck),
  );
  const isConfirmed =
    lastCheck?.type === 'run' &&
    !lastCheck.failed &&
    lastCheck.actions
      .map(commandName)
      .every((name, at) => !isCheck(name) || (isSeenToPass(lastCheck, at) && !failing.has(name)));
  const causes = moments.filter(({ kind }) => kind === 'root-cause' && isConfirmed);
  const section = (heading: string, items: string[]): string =>
    items.length > 0
      ? `## ${heading}\n\n${unique(items)
          .slice(-MAX_ITEMS)
          .map((item) => `- ${item}`)
          .join('\n')}`
      : '';
  if (edited.length + tried.length + checks.length === 0) return '';
  return [
    section('Changed by the agent', edited.length > 0 ? [fileList(project, edited)] : []),
    section(
      'Cause, as the agent saw it',
      causes.map(({ quote }) =>
        asText(quoted(project, quote.replace(/^root/, 'The root').split(/\n\s*\n(?<!:\W*)/)[0] ?? '', 400)),
      ),
    ),
    section('Tried', tried),
    section(
      'Tested',
      checks.length > 0 ? checks : ['No test, lint or build command was seen for this commit.'],
    ),
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** The last result of each check, and whether it still spoke for the code as committed. */
function describeChecks(project: Project, events: SessionEvent[], failing: Set<string>): string[] {
  const lastEdit = events.findLastIndex(
    (event) => event.type === 'edit' && filesIn(project, [event.path]).length > 0,
  );
  const results = new Map<string, string>();
  events.forEach((event, i) => {
    if (event.type !== 'run') return;
    const names = event.actions.map(commandName);
    const tally = event.tally && names.filter(isCheck).length === 1 ? ` (${event.tally})` : '';
    // When a line fails, the transcript does not say which of its commands did.
    const suspects = names.slice(event.passed).filter((name) => !name.startsWith('git '));
    const failed = suspects.length > 1 ? 'was part of a command that failed' : 'failed';
    names.forEach((name, at) => {
      const passed = failing.has(name)
        ? 'failed, and then passed only on a narrower or different selection'
        : 'passed';
      const isUnknown = event.endedAt === undefined || (at < event.passed && !isSeenToPass(event, at));
      const outcome = isUnknown
        ? 'was run, with no result on record'
        : `${at < event.passed ? passed : failed}${tally}`;
      const result = `${outcome}${i < lastEdit ? ', before the last edit' : ''}`;
      if (isCheck(name)) results.set(name, `${code(project, name)} ${result}.`);
    });
  });
  return [...results.values()];
}
