import fs from 'node:fs';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { correctTypo } from '../../base/util/typos';
import type { BlockedCall, Obstacle, RunEvent } from '../transcripts/session';
import { holdsWord, type Invocation, nameInvocation, shortenWords } from './invocation';
import type { Observation } from './observation';
import { quoteCode, quoteWords, sanitise } from './quote';
import { findNamedOperand } from './working-command';

/** The checklist text for a wrong command. `key` tells one mistake from another. */
export type CommandLesson = Pick<
  Observation,
  'title' | 'example' | 'remedy' | 'needs' | 'isLocal' | 'retry'
> & {
  key: string[];
};

/** A failure, and the parts from which each kind of lesson is put together. */
interface CommandFailure extends Partial<Obstacle> {
  project: Project;
  run: RunEvent;
  failed: Invocation;
  subject: string;
  cause: string;
  /** The cause, quoted. */
  says: string;
  /** The failed command's set-up, redacted. */
  setUp: string[];
  /** Set if another command then worked. */
  next?: Invocation;
  worked?: Required<Pick<CommandLesson, 'example' | 'remedy'>>;
}

export const COMMAND_CHARS = 70;
const CAUSE_CHARS = 120;
const REFUSAL_CHARS = 150;
/** Matches a long quotation that ends in the middle of a sentence, and captures its whole sentences. */
const CUT_SENTENCE = /^(.{60,})(?:\.| —) [^"]*…"$/;

/** Returns undefined if the failure teaches nothing: its cause is unknown, and no other command worked. */
export function describeFailure(
  project: Project,
  run: RunEvent,
  failed: Invocation,
  next?: Invocation,
): CommandLesson | undefined {
  const { kind, subject = '', cause = run.error ?? '' }: Partial<Obstacle> = run.obstacle ?? {};
  const failure: CommandFailure = {
    project,
    run,
    failed,
    next,
    kind,
    subject,
    cause,
    says: quoteWords(project, cause, CAUSE_CHARS),
    setUp: failed.setUp.map((part) => sanitise(project, part, COMMAND_CHARS)),
    worked: next && {
      example: `Worked: ${describeInvocation(project, next, failed)}.`,
      remedy: sanitise(project, `${nameInvocation(next)} ${next.folder}`, COMMAND_CHARS),
    },
  };
  const lesson = describeMissingTool(failure) ?? describeShellError(failure);
  // What fails in another repository, or in a scratch folder, says nothing about this one.
  if (lesson || failed.folder === undefined) return lesson;
  return describeWrongFolder(failure) ?? describeMissingModule(failure) ?? describeWrongCall(failure);
}

function describeMissingTool(failure: CommandFailure): CommandLesson | undefined {
  const { project, failed, next, kind, subject, says, setUp, worked } = failure;
  if (kind !== 'tool' || subject.includes('/')) return undefined;
  const [program = ''] = failed.words;
  const isDirect = program === subject;
  const other = next?.words[0] ?? '';
  const isTypo = !other.startsWith(program) && correctTypo(program, [other]) !== undefined;
  const caller = isDirect ? [] : nameInvocation(failed).split(' ');
  return {
    key: [kind, subject, ...caller],
    title: isDirect ? `Not installed: ${says}.` : `${describeInvocation(project, failed)} fails: ${says}.`,
    ...worked,
    // Backticks in a message also run words that nobody meant as a command.
    needs: isDirect && !isTypo && !failed.isNested ? 1 : 2,
    isLocal: true,
    retry: { program, words: caller, setUp },
  };
}

function describeShellError({
  project,
  run,
  kind,
  subject,
  cause,
  says,
}: CommandFailure): CommandLesson | undefined {
  if (kind === 'glob') {
    const general = quoteWords(project, cause.replace(`: ${subject}`, ''), CAUSE_CHARS);
    const title = `An unquoted * or [ ] that matches no file fails: ${general}.`;
    return { key: [kind], title, needs: 2, isLocal: true };
  }
  if (kind !== 'shell') return undefined;
  const named = [cause.split(' ')[0] ?? '', cause.split(' ').at(-1) ?? ''].filter(
    (word) => !/^[a-z]+:?$/.test(word) || cause.endsWith(`: ${word}`),
  );
  const culprit = run.command.split(/[\s;]+/).find((word) => named.some((one) => word.includes(one)));
  const syntax = culprit ? quoteCode(project, culprit.replace(/^(\w+=).+/, '$1…'), 30) : 'some syntax';
  const key = [kind, withoutParticulars(cause).replace(/(\W)\1+/g, '$1')];
  return { key, title: `The shell refuses ${syntax}: ${says}.`, needs: 2, isLocal: true };
}

function describeWrongFolder({
  project,
  run,
  kind,
  subject,
  says,
}: CommandFailure): CommandLesson | undefined {
  if (kind !== 'path' || !isMeantFromRoot(project, run, subject)) return undefined;
  const title = 'After a cd the shell stays in that folder, and paths from the root fail.';
  return { key: ['folder'], title, example: `As in ${says}.`, needs: 2 };
}

/** Only an inline script counts: it can use only what is installed, while a file's import may be a slip. */
function describeMissingModule(failure: CommandFailure): CommandLesson | undefined {
  const { project, run, failed, kind, subject, says, setUp, worked } = failure;
  const { words } = failed;
  const flag = words.findIndex((word) => /^(?:-[cem]?|--eval)$/.test(word));
  const isInline = (flag > 0 || run.command.includes('<<')) && holdsWord(run.command, subject);
  if (kind !== 'module' || !isInline || /^\.|\.\w+$/.test(subject)) return undefined;
  const interpreter = words.slice(0, flag > 0 ? flag : undefined);
  return {
    key: [kind, ...interpreter, subject],
    title: `${quoteCode(project, shortenWords(interpreter), COMMAND_CHARS)}: ${says}.`,
    ...worked,
    needs: interpreter.length === 1 ? 1 : 2,
    isLocal: true,
    retry: { program: words[0] ?? '', words: [subject], setUp },
  };
}

/** Describes a missing script, option or variable, or any other failure that another command avoided. */
function describeWrongCall(failure: CommandFailure): CommandLesson | undefined {
  const { project, failed, next, kind, subject, cause, says, setUp, worked } = failure;
  const isStated = kind === 'script' || kind === 'option' || kind === 'variable';
  if (!isStated && !(worked && cause)) return undefined;
  const [program = '', ...args] = failed.words;
  const name = nameInvocation(failed);
  const option = args.find((arg) => arg.startsWith('-') && arg.includes(subject))?.split('=')[0] ?? subject;
  const replaced = findNamedOperand(failed, cause);
  // The end of an error varies with the file or test. A name that had to be replaced is the mistake itself.
  const gist =
    replaced && !next?.words.includes(replaced)
      ? replaced
      : withoutParticulars(cause).split(' ').slice(0, 3).join(' ');
  const words = sanitise(project, shortenWords(failed.words), 300).split(' ');
  const keys = { script: [program, cause], option: [program, cause], variable: [subject], module: [program] };
  return {
    key: kind && kind in keys ? [kind, ...keys[kind as keyof typeof keys]] : ['failure', name, gist],
    // Without the command that worked, this line could talk the agent out of a check.
    title: `${describeInvocation(project, failed, undefined, subject)} fails: ${says}.${worked ? ` ${worked.example}` : ''}`,
    remedy: worked?.remedy,
    needs: isStated && worked ? 1 : 2,
    retry:
      kind === 'option'
        ? { program, words: [...name.split(' '), option], setUp }
        : { program, words, setUp, folder: failed.folder },
  };
}

/** Whether a path that was not found begins at the work tree's root, where the shell no longer stood. */
function isMeantFromRoot({ root }: Project, { folder = root }: RunEvent, file: string): boolean {
  const [top = ''] = file.replace(/^\.\//, '').split('/');
  return /^\.?\w/.test(top) && fs.existsSync(path.join(root, top)) && !fs.existsSync(path.join(folder, top));
}

export function describeRefusal(
  project: Project,
  { call, reason }: BlockedCall,
  all: Invocation[],
): CommandLesson {
  // A refusal often repeats the call, which is particular to one task.
  const echoes = all
    .map(({ words }) => words.join(' '))
    .filter((echo) => echo.length > 16 && !echo.startsWith('edit '));
  const general = echoes.reduce((text, echo) => text.replaceAll(echo, '…'), reason);
  const mentions = ({ words }: Invocation): number => words.filter((word) => holdsWord(general, word)).length;
  const [likeliest] = all.toSorted((a, b) => mentions(b) - mentions(a));
  // To blame the wrong part of a line would talk the agent out of a build or a test.
  const refused = likeliest && mentions(likeliest) > 0 ? [likeliest] : all;
  const { words = [] } = refused.at(-1) ?? {};
  const shown =
    refused.map((one) => shortenWords(one.words)).join('; ') + (refused.at(-1) === all.at(-1) ? '' : ' …');
  // A refusal that only repeats the call gives no rule, and may have been one person's answer at one time.
  const givesNoRule = reason.includes(call);
  const names = givesNoRule ? refused.map(nameInvocation) : [];
  return {
    key: ['refused', withoutParticulars(general).slice(0, 28), ...names],
    title: `${quoteCode(project, shown, COMMAND_CHARS)} is refused: ${quoteWords(project, general, REFUSAL_CHARS).replace(CUT_SENTENCE, '$1…"')}`,
    needs: givesNoRule ? 2 : 1,
    retry: {
      program: words[0] ?? '',
      words: sanitise(project, shown, 300).split(' '),
      setUp: [],
      folder: '',
    },
  };
}

function withoutParticulars(cause: string): string {
  return cause.replace(/"[^"]*"|\S*[/\\]\S*|\d+/g, '…');
}

/** Given `other`, this also shows the set-up that it lacked, and says "at the root" if it ran elsewhere. */
function describeInvocation(
  project: Project,
  { words, setUp, folder }: Invocation,
  other?: Invocation,
  kept?: string,
): string {
  const added = other ? setUp.filter((part) => !other.setUp.includes(part)) : [];
  const line = [...added, shortenWords(words, kept)].join(' ');
  const command = quoteCode(project, line, COMMAND_CHARS + 20 * added.length);
  if (folder) return `${command} in ${quoteCode(project, folder, 40)}`;
  return other?.folder && folder === '' ? `${command} at the root` : command;
}
