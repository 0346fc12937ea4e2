import { clip } from '../base/util/text';
import type { Hit } from '../core/search/search';
import type { RecordResult } from '../core/store/record';
import type { WhyAnswer } from '../features/why/why';
import { describeHits } from './search';
import { bad, bold, dim } from './style';
import { formatTable, joinPresent } from './text';
import { describeWhy } from './why';

export interface ServedProject {
  name: string;
  /** Without credentials. */
  url: string;
  /** Null until it has been fetched. */
  commit: string | null;
  /** Why the last fetch failed, if it did. */
  failure: string | null;
}

export interface ServedKey {
  name: string;
  /** Null stands for every project. */
  projects: string[] | null;
  write: boolean;
}

export interface ServedProposal extends Pick<RecordResult, 'recorded' | 'rejected' | 'redacted'> {
  project: string;
  /** `waiting`: an earlier request pushed these very entries. `rejected`: none of them could be kept. */
  outcome: 'pushed' | 'waiting' | 'rejected';
  branch: string | null;
}

export function describeServedProjects(projects: ServedProject[]): string {
  if (projects.length === 0) return 'No projects yet. Add one with `heed serve add URL --name NAME`.';
  return formatTable(
    projects.map(({ name, url, commit, failure }) => [
      bold(name),
      url,
      joinPresent('  ', [dim(commit?.slice(0, 7) ?? 'not fetched yet'), failure && bad(failure)]),
    ]),
  );
}

export function describeKeyRights({ projects, write }: ServedKey): string {
  return `${write ? 'reads and records in' : 'reads'} ${projects ? projects.join(', ') || 'no project' : 'every project'}`;
}

export function describeServedKeys(keys: ServedKey[]): string {
  if (keys.length === 0) return 'No keys yet. Add one with `heed serve key add NAME`.';
  return formatTable(keys.map((key) => [bold(key.name), describeKeyRights(key)]));
}

export function describeMissingProjects(missing: string[]): string {
  return missing.length > 0 ? `Left out, as the server has not fetched them: ${missing.join(', ')}.` : '';
}

export function describeProjectHits(hits: (Hit & { project: string; alsoIn: string[] })[]): string {
  if (hits.length === 0) return describeHits([]);
  return hits
    .map((hit) => {
      const id = !hit.file && hit.id.includes(':') && `Read it by the id ${hit.id}.`;
      const copies = hit.alsoIn.length > 0 && `Also in ${clip(hit.alsoIn.join(', '), 200)}.`;
      return joinPresent('\n  ', [`[${hit.project}] ${describeHits([hit])}`, id, copies]);
    })
    .join('\n\n');
}

export function describeProjectWhys(answers: (WhyAnswer & { project: string })[]): string {
  if (answers.length === 0) return 'No project has wisdom or a commit for that.';
  return answers.map((answer) => `# ${answer.project}\n\n${describeWhy(answer)}`).join('\n\n');
}

export function describeServedProposal(proposal: ServedProposal): string {
  const { project, outcome, branch, recorded, rejected, redacted } = proposal;
  const lead = {
    pushed: `Pushed the branch ${branch} to ${project}. It counts once a person has reviewed and merged it.`,
    waiting: `The branch ${branch} of ${project} already holds this, and waits for review.`,
    rejected: 'Nothing was pushed.',
  };
  return joinPresent('\n', [
    lead[outcome],
    ...recorded.map(({ id, file }) => `  ${id}  ${file}`),
    ...recorded.flatMap(({ id, mayContradict }) =>
      mayContradict.map((other) => `${id} may contradict "${clip(other.title, 60)}" (${other.id}).`),
    ),
    outcome === 'pushed' && redacted.length > 0 && `Redacted: ${redacted.join(', ')}.`,
    ...rejected.map(({ title, reason }) => `Rejected "${clip(title, 60)}": ${reason}`),
  ]);
}
