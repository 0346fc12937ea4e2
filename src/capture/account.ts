import { unique } from '../state/collections';
import type { Project } from '../state/project';
import type { SessionEvent } from '../transcripts/session';
import type { Moment } from './moments';
import { commandName, findStruggles, isCheck, isSeenToPass } from './struggles';
import { code, describeMoment, describeStruggle, fileList, filesIn, quoted } from './wording';

const MAX_ITEMS = 10;

/** With no link, image or HTML left in it. */
function asText(text: string): string {
  return text
    .replace(/`[^`]*`|[<[\]]/g, (part) => (part.length > 1 ? part : `\\${part}`))
    .replaceAll('**', '');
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
