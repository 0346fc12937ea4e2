import { STORE } from '../base/project/project';
import type { Problem } from '../base/util/problem';
import { clip, formatCount } from '../base/util/text';
import type { PackEntry } from '../features/packs/changes';
import type { PackListing, PackUpdate, UpdatePlan } from '../features/packs/packs';
import type { PackProposal } from '../features/packs/propose';
import { bold, changeStyle, dim, good, warning } from './style';
import { capList, formatTable, joinPresent } from './text';

/** Text shows at most this many rows for each sort of change. `--json` has them all. */
const MAX_ROWS = 30;

export const NO_PACKS = 'No packs. Add one with `heed pack add URL`.';

const shortSha = (commit: string): string => commit.slice(0, 7);

function describePackProblems(pack: string, problems: Problem[]): string[] {
  const lines = problems.map(({ file, cause }) => `  ${pack}/${file}: ${warning(cause)}`);
  return capList(lines, MAX_ROWS, (n) => `  and ${n} more`);
}

export function describePackUpdate(update: PackUpdate): string {
  const { name, url, from, commit, added, changed, removed, contradictions, problems, warnings } = update;
  if (from === commit) return `${bold(name)} is at ${shortSha(commit)}; nothing changed.`;
  const rows = (verb: string, all: PackEntry[]): string[][] => {
    const label = `  ${changeStyle(verb)(verb)}`;
    const cells = all.map(({ kind, title, path }) => [label, `${kind}: ${clip(title, 60)}`, dim(path)]);
    return capList(cells, MAX_ROWS, (n) => [label, `and ${n} more`, '']);
  };
  const changes = [...rows('added', added), ...rows('changed', changed), ...rows('removed', removed)];
  const conflicts = contradictions.flatMap(({ id, title, with: others }) => [
    `  "${clip(title, 60)}" ${warning('may contradict')} ${others.map((own) => `"${clip(own.title, 60)}" (${own.file || own.id})`).join(', ')}.`,
    `    The agent is told that yours wins. To stop the pack's being sent: heed pack mute ${id}`,
  ]);
  return [
    `${bold(name)}: ${from ? `${shortSha(from)} -> ` : `${url} at `}${shortSha(commit)}`,
    changes.length > 0 ? formatTable(changes) : from ? '  No entry changes.' : '  It has no entries yet.',
    ...describePackProblems(name, problems),
    ...update.replaced.map(
      ({ title, by }) => `  "${clip(title, 60)}" is not sent here: ${by} takes its place.`,
    ),
    ...conflicts,
    ...warnings,
  ].join('\n');
}

export function describePacks(packs: PackListing[]): string {
  if (packs.length === 0) return NO_PACKS;
  const rows = packs.map(({ name, url, ref, folder, commit, personal, fetched, entries, muted }) => [
    bold(name) + (personal ? ' (yours)' : ''),
    shortSha(commit),
    fetched ? `${formatCount(entries, 'entry')}${muted > 0 ? `, ${muted} muted` : ''}` : warning('missing'),
    dim(joinPresent(', ', [url, folder && `folder ${folder}`, ref && `follows ${ref}`])),
  ]);
  return [
    formatTable(rows),
    ...packs.flatMap(({ name, problems }) => describePackProblems(name, problems)),
    ...(packs.every(({ fetched }) => fetched) ? [] : ['`heed pack fetch` fetches what is missing.']),
  ].join('\n');
}

export function describeProposal(proposal: PackProposal): string {
  const { outcome, title, url, file, branch, text, dropped, isScoped } = proposal;
  const name = `"${clip(title, 60)}"`;
  const opening = {
    pushed: `${good('Pushed')} ${name} to the branch ${branch} of ${url}, as ${file}.\nOpen a pull request there. Once it is merged, \`heed pack update\` brings it to each project.`,
    waiting: `${name} is already waiting on the branch ${branch} of ${url}.`,
    present: `${url} already has ${name}, as ${file}.`,
    'dry-run': `${text}\nWould push this to the branch ${branch} of ${url}, as ${file}.`,
  }[outcome];
  if (outcome === 'present') return opening;
  return joinPresent('\n', [
    opening,
    dropped.length > 0 && `Left out, as this project's own: ${dropped.join(', ')}.`,
    !isScoped &&
      'It has no scope there, so it is sent only when its words match. --paths, --when, --commands or --always give it one.',
  ]);
}

/** Says whether the new commit was pinned, and in which file. */
export function describePin({ update: { applied, file }, apply }: UpdatePlan): string {
  if (!applied) return apply ? `${file} is unchanged.` : '';
  const share = file.startsWith(`${STORE}/`)
    ? ' `heed commit` shares that; teammates then run `heed pack fetch`.'
    : '';
  return `${good('Pinned')} in ${file}.${share}`;
}

type FetchedPack = Pick<PackListing, 'name' | 'url' | 'commit'> & { downloaded: boolean };

export function describeFetch({ name, url, commit, downloaded }: FetchedPack): string {
  return downloaded
    ? `${good('Fetched')} ${bold(name)} at ${shortSha(commit)} from ${url}.`
    : `${bold(name)} is here already.`;
}
