import { type Project, projectPath } from '../../base/project/project';
import { cleanQuote } from '../../base/redact/project';
import { unique } from '../../base/util/collections';
import { clip, formatCount } from '../../base/util/text';
import type { RunEvent, SessionEvent } from '../transcripts/session';
import { commandName } from './commands';
import type { Moment } from './moments';
import type { Struggle } from './struggles';

/** Redacts the text before shortening it, since half a secret would no longer be recognised. */
export function redactAndClip(project: Project, text: string, limit = 240): string {
  return clip(cleanQuote(project, text), limit);
}

/** Formats the text as inline code, so that nothing from a transcript is rendered as markup. */
export function inlineCode(project: Project, text: string): string {
  return `\`${redactAndClip(project, text, 160).replaceAll('`', "'")}\``;
}

export function keepProjectPaths(project: Project, files: string[]): string[] {
  return unique(files.flatMap((file) => projectPath(project, file, project.root) ?? []));
}

export function formatFiles(project: Project, files: string[]): string {
  const names = keepProjectPaths(project, files);
  const shown = names.slice(0, 4).map((name) => inlineCode(project, name));
  return shown.join(', ') + (names.length > 4 ? ` and ${names.length - 4} more` : '');
}

export function describeStruggle(
  project: Project,
  { name, failures, edited, remedies, fixedBy }: Struggle,
): string {
  const errors = unique(failures.flatMap(({ error }) => error ?? [])).slice(0, 3);
  const shown =
    errors.length > 0 ? ` with ${errors.map((error) => inlineCode(project, error)).join(', then ')}` : '';
  const failed = `${inlineCode(project, name)} failed ${failures.length === 1 ? 'once' : formatCount(failures.length, 'time')}${shown}`;
  if (!fixedBy) return `${failed}, and was not seen to pass.`;
  const files = formatFiles(project, edited);
  const steps = [
    files && `edits to ${files}`,
    ...remedies.slice(-2).map((remedy) => inlineCode(project, remedy)),
  ].filter(Boolean);
  if (steps.length > 0) return `${failed}. It passed after ${steps.join(' and ')}.`;
  const wordsIn = (run?: RunEvent): string =>
    String(run?.actions.find((words) => commandName(words) === name));
  const isSame = wordsIn(fixedBy) === wordsIn(failures.at(-1));
  return `${failed}. It passed with ${isSame ? 'no change' : 'other arguments'}.`;
}

/** Shows the last edit before the command passed, if it is short. Only drafts hold code, never summaries. */
export function describeFix(
  project: Project,
  events: SessionEvent[],
  { failures, fixedBy }: Struggle,
): string {
  const after = events.slice(events.indexOf(failures.at(-1) as SessionEvent) + 1);
  const passedAt = after.indexOf(fixedBy as SessionEvent);
  const { change, path = '' } =
    after.slice(0, Math.max(0, passedAt)).findLast((event) => event.type === 'edit') ?? {};
  if (!change || keepProjectPaths(project, [path]).length === 0 || /(?:^|[\\/])\.env/.test(path)) return '';
  const side = (sign: string, text: string): string[] => {
    const lines = text ? cleanQuote(project, text).trimEnd().split('\n') : [];
    return lines.map((line) => `    ${sign} ${line}`);
  };
  const diff = [...side('-', change.removed), ...side('+', change.added)];
  return [`The last edit, in ${formatFiles(project, [path])}:`, '', ...diff].join('\n');
}

export function describeMoment(project: Project, { kind, quote, files, command, struggle }: Moment): string {
  if (struggle)
    return `${describeStruggle(project, struggle)}${kind === 'recurrence' ? ' An earlier session met this too.' : ''}`;
  const words = `"${redactAndClip(project, quote)}"`;
  if (kind !== 'refusal')
    return `The person ${kind === 'correction' ? 'corrected the agent' : 'said'}: ${words}`;
  const file = formatFiles(project, files);
  const call = command ? inlineCode(project, command) : file ? `an edit of ${file}` : 'a call';
  return `The person refused ${call}: ${words}`;
}
