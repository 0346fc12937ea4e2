import { COMMANDS } from '../entries/checklist';
import { idFor } from '../entries/id';
import type { Project } from '../state/project';
import type { Session } from '../transcripts/session';
import { COMMAND_CHARS, describeFailure, describeRefusal, type Lesson } from './command-lessons';
import { holdsWord, type Invocation, parseInvocations, shortenWords } from './invocation';
import { noteObservation, type Observation } from './observation';
import { defuse } from './quote';
import { findWorkingCommand, listSteps, type Step, works } from './working-command';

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
    note(describeFailure(project, step.run, failed, worked), step.run.at, failed.words);
  }
  for (const blocked of session.blocked ?? []) {
    const invocations = parseInvocations(blocked.call, project.root, project.root);
    const named = invocations.find(({ words: [program = ''] }) => holdsWord(blocked.reason, program));
    const refused = named ?? invocations.find(({ acts }) => acts) ?? invocations[0];
    if (refused) note(describeRefusal(project, blocked, refused, invocations), blocked.at, refused.words);
  }
  return [...all.values()];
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
  return acting.find(names) ?? invocations.find(names) ?? acting[0] ?? invocations[0];
}
