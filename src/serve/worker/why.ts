import { Api } from '../../api/api';
import { HeedError, isHeedError } from '../../base/util/errors';
import type { WhyAnswer, WhyOptions } from '../../features/why/why';
import { loadState, type State, toProject } from '../mirror/state';

export type StatePlace = Pick<State, 'name' | 'folder'>;
export type ProjectWhy = WhyAnswer & { project: string };

export function requireState({ name, folder }: StatePlace): State {
  const state = loadState(name, folder);
  if (state) return state;
  throw new HeedError('busy', `${name} is being fetched again. Try again shortly.`);
}

/** Asks each project. Among several, those that do not know the target, or have nothing on it, are left out. */
export function askWhy(input: { states: StatePlace[]; target?: string; options: WhyOptions }): ProjectWhy[] {
  const { states, target, options } = input;
  const isAlone = states.length === 1;
  return states.flatMap((place) => {
    const project = toProject(place.folder);
    try {
      const answer = new Api(project, { cwd: project.root, index: requireState(place).index }).why(
        target,
        options,
      );
      const isEmpty = answer.entries.length + answer.commits.length === 0;
      return isEmpty && !isAlone ? [] : { project: place.name, ...answer };
    } catch (error) {
      if (!isAlone && isHeedError(error) && ['not-found', 'invalid-input'].includes(error.code)) return [];
      throw error;
    }
  });
}
