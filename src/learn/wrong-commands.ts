import fs from 'node:fs';
import path from 'node:path';
import { COMMANDS } from '../entries/checklist';
import { idFor } from '../entries/id';
import type { Project } from '../state/project';
import type { Obstacle } from '../transcripts/obstacle';
import type { Blocked, Run, Session } from '../transcripts/session';
import { type Invocation, nameInvocation, parseInvocations, shortenWords } from './invocation';
import { noteObservation, type Observation, type Retry } from './observation';
import { defuse, quoteCode, quoteWords } from './quote';
import { findWorkingCommand, listSteps, type Step, works } from './working-command';

/** What tells one wrong command from another, and how it is told. */
type Lesson = Pick<Observation, 'title' | 'example' | 'remedy' | 'needs' | 'isLocal' | 'retry'> & {
  key: string[];
};

const CAUSE_CHARS = 100;
const REFUSAL_CHARS = 150;
const COMMAND_CHARS = 70;

/** The commands of a session that could not work here, each with the one that then did. */
export function observeWrongCommands(project: Project, session: Session): Observation[] {
  const steps = listSteps(project, session);
  const all = new Map<string, Observation>();
  const note = (lesson: Lesson | undefined, at: number, words: string[]): void => {
    if (!lesson) return;
    const { key, ...rest } = lesson;
    const where = defuse(project, shortenWords(words), COMMAND_CHARS);
    const id = idFor('checklist', COMMANDS, ...key);
    noteObservation(all, { ...rest, id, checklist: COMMANDS, where, at, times: 1 });
  };
  for (const [place, step] of steps.entries()) {
    const failed = works(step.run) ? undefined : blame(step);
    if (!failed) continue;
    const worked = findWorkingCommand(steps, place, failed);
    note(lessonOfFailure(project, step.run, failed, worked), step.run.at, failed.words);
  }
  for (const blocked of session.blocked ?? []) {
    const invocations = parseInvocations(blocked.call, project.root, project.root);
    const named = invocations.find(({ words: [program = ''] }) => holdsWord(blocked.reason, program));
    const refused = named ?? invocations.find(({ acts }) => acts) ?? invocations[0];
    if (refused) note(lessonOfRefusal(project, blocked, refused, invocations), blocked.at, refused.words);
  }
  return [...all.values()];
}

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

function holdsWord(text: string, word: string): boolean {
  return text.split(/[^\w@/-]+/).includes(word) || text.split(/\s+/).includes(word);
}

/** The command in a line that its failure is put down to. */
function blame({ run: { obstacle }, invocations }: Step): Invocation | undefined {
  const { kind, subject = '' } = obstacle ?? {};
  const names = ({ words }: Invocation): boolean =>
    kind === 'tool'
      ? words[0] === subject
      : words
          .slice(1)
          .some((word) =>
            subject.length > 1 ? word.includes(subject) : /^-\w/.test(word) && word.includes(subject),
          );
  const acting = invocations.filter(({ acts }) => acts);
  if (!obstacle) return acting.length === 1 ? acting[0] : undefined;
  return acting.find(names) ?? invocations.find(names) ?? acting[0];
}

function lessonOfFailure(
  project: Project,
  run: Run,
  failed: Invocation,
  worked?: Invocation,
): Lesson | undefined {
  const { kind, subject = '', cause = run.error ?? '' }: Partial<Obstacle> = run.obstacle ?? {};
  const [program = '', ...args] = failed.words;
  const says = quoteWords(project, cause, CAUSE_CHARS);
  const remedy = worked && `${nameInvocation(worked)} ${worked.folder}`;
  const example = worked && `Worked: ${describeInvocation(project, worked, failed)}.`;
  const setUp = failed.setUp.map((part) => defuse(project, part, COMMAND_CHARS));
  if (kind === 'tool' && !subject.includes('/')) {
    // Backticks in a message also run words that nobody meant as a command.
    const needs = program === subject && !failed.isNested ? 1 : 2;
    const title = `Not installed: ${says}.`;
    const retry = { program, words: program === subject ? [] : args.slice(0, 1), setUp };
    return { key: [kind, subject], title, example, remedy, needs, isLocal: true, retry };
  }
  if (kind === 'glob') {
    const title = `An unquoted * or [ ] that matches no file fails: ${quoteWords(project, cause.replace(`: ${subject}`, ''), 40)}.`;
    return { key: [kind], title, needs: 2, isLocal: true };
  }
  if (failed.folder === undefined) return undefined;
  if (kind === 'path' && isMeantFromRoot(project, run, subject)) {
    const title = `After a cd the shell stays in that folder, and paths from the root fail.`;
    return { key: ['folder'], title, example: `As in ${quoteWords(project, cause, 70)}.`, needs: 2 };
  }
  // A script on the command line can only use what is installed. A file's import may just be a slip.
  const isInline =
    kind === 'module' && /^(?:-[cemp]?|--eval)$/.test(args[0] ?? '-') && holdsWord(run.command, subject);
  if (isInline && !/^\.|\.\w+$/.test(subject)) {
    const title = `${quoteCode(project, program, 40)}: ${says}.`;
    const retry = { program, words: [subject], setUp };
    return {
      key: ['module', program, subject],
      title,
      needs: 1,
      isLocal: true,
      retry,
      ...(args[0] === '-m' && { example, remedy }),
    };
  }
  const isStated = kind === 'script' || kind === 'option' || kind === 'variable';
  if (!isStated && !(worked && cause)) return undefined;
  const shown = defuse(project, shortenWords(failed.words, subject), 200).split(' ');
  const option = args.find((arg) => arg.startsWith('-') && arg.includes(subject))?.split('=')[0] ?? subject;
  return {
    key: isStated
      ? [kind, kind === 'variable' ? subject : program, cause]
      : ['failure', nameInvocation(failed), withoutParticulars(cause)],
    title: `${describeInvocation(project, failed, undefined, subject)} fails: ${says}.${example ? ` ${example}` : ''}`,
    remedy,
    needs: isStated && worked ? 1 : 2,
    retry:
      kind === 'option'
        ? { program, words: [...nameInvocation(failed).split(' '), option], setUp }
        : { program, words: shown, setUp, folder: failed.folder },
  };
}

/** Whether a path that was not found begins at the work tree's root, where the shell no longer stood. */
function isMeantFromRoot({ root }: Project, { folder = root }: Run, file: string): boolean {
  const [top = ''] = file.replace(/^\.\//, '').split('/');
  return /^\.?\w/.test(top) && fs.existsSync(path.join(root, top)) && !fs.existsSync(path.join(folder, top));
}

function lessonOfRefusal(
  project: Project,
  { call: line, reason }: Blocked,
  refused: Invocation,
  all: Invocation[],
): Lesson {
  // A refusal often repeats the call, which is particular to one task.
  const echoes = all.map(({ words }) => words.join(' ')).filter(({ length }) => length > 16);
  const general = echoes.reduce((text, echo) => text.replaceAll(echo, '…'), reason);
  const call = all.slice(all.indexOf(refused)).length > 1 ? [...refused.words, ''] : refused.words;
  const shown = defuse(project, shortenWords(call), COMMAND_CHARS);
  return {
    key: ['refused', nameInvocation(refused), withoutParticulars(general).slice(0, 24)],
    title: `${quoteCode(project, shown, COMMAND_CHARS)} is refused: ${quoteWords(project, general, REFUSAL_CHARS).replace(/^(.{60,})(?:\.| —) [^"]*…"$/, '$1…"')}`,
    // A refusal that only repeats the call gives no rule, and may have been one person's answer at one time.
    needs: reason.includes(line) ? 2 : 1,
    retry: { program: refused.words[0] ?? '', words: shown.split(' '), setUp: [], folder: '' },
  };
}

function withoutParticulars(cause: string): string {
  return cause.replace(/\S*[/\\]\S*|\d+/g, '…');
}

/** Beside `other`, it shows the set-up that the other lacked, and the root if the other ran elsewhere. */
function describeInvocation(
  project: Project,
  { words, setUp, folder }: Invocation,
  other?: Invocation,
  kept?: string,
): string {
  const added = other ? setUp.filter((part) => !other.setUp.includes(part)) : [];
  const command = quoteCode(
    project,
    [...added, shortenWords(words, kept)].join(' '),
    COMMAND_CHARS + 20 * added.length,
  );
  if (folder) return `${command} in ${quoteCode(project, folder, 40)}`;
  return other?.folder && folder === '' ? `${command} at the root` : command;
}
