import path from 'node:path';
import type { Project } from '../../base/project/project';
import { COMMANDS_CHECKLIST } from '../entries/checklist';
import { deriveId } from '../entries/id';
import type { Session } from '../transcripts/session';
import { COMMAND_CHARS, type CommandLesson, describeFailure, describeRefusal } from './command-lessons';
import { type Invocation, parseInvocations, shortenWords } from './invocation';
import { noteObservation, type Observation } from './observation';
import { sanitise } from './quote';
import { didWork, findWorkingCommand, type ParsedRun, parseRuns } from './working-command';

/** Lists the commands of a session that could not work here, each with the one that then did. */
export function observeWrongCommands(project: Project, session: Session): Observation[] {
  const steps = parseRuns(project, session);
  const all = new Map<string, Observation>();
  const note = (lesson: CommandLesson | undefined, at: number, words: string[]): void => {
    if (!lesson) return;
    const { key, ...rest } = lesson;
    const where = sanitise(project, shortenWords(words), COMMAND_CHARS);
    const id = deriveId('checklist', COMMANDS_CHECKLIST, ...key);
    noteObservation(all, { ...rest, id, checklist: COMMANDS_CHECKLIST, where, at, times: 1 });
  };
  for (const [place, step] of steps.entries()) {
    const failed = didWork(step.run) ? undefined : findBlamedInvocation(step);
    if (!failed) continue;
    const worked = findWorkingCommand(steps, place, failed);
    note(describeFailure(project, step.run, failed, worked), step.run.at, failed.words);
  }
  for (const blocked of session.blocked ?? []) {
    const call = blocked.call.replace(`edit ${project.root}${path.sep}`, 'edit ');
    const invocations = parseInvocations(call, project.root, project.root);
    if (invocations[0])
      note(describeRefusal(project, blocked, invocations), blocked.at, invocations[0].words);
  }
  return [...all.values()];
}

function findBlamedInvocation({ run: { obstacle, error }, invocations }: ParsedRun): Invocation | undefined {
  const { kind, subject = '' } = obstacle ?? {};
  const holdsSubject = (word: string): boolean =>
    word.includes(subject) && (subject.length > 1 || /^-\w/.test(word));
  const names = ({ words }: Invocation): boolean =>
    kind === 'tool' ? words[0] === subject : words.slice(1).some(holdsSubject);
  const acting = invocations.filter(({ acts }) => acts);
  // Most programs begin their errors with their own name.
  const signer = invocations.find(({ words }) => error?.startsWith(`${words[0]}: `));
  if (!obstacle) return signer ?? (acting.length === 1 ? acting[0] : undefined);
  return acting.find(names) ?? invocations.find(names) ?? acting[0] ?? invocations[0];
}
