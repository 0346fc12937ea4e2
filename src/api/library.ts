/* The package's main file: `import { openHeed } from 'heed'`. It prints nothing, and never exits. */
import path from 'node:path';
import { requireProject } from '../base/project/project';
import { explainError, HeedError, systemCode, UsageError } from '../base/util/errors';
import { tryStat } from '../base/util/files';
import { Api } from './api';
import type * as contract from './types';

export { HeedError };

export const openHeed: typeof contract.openHeed = async (folder = '.', { onProblems, onProgress } = {}) => {
  const cwd = path.resolve(folder);
  if (!tryStat(cwd)?.isDirectory())
    throw new HeedError('not-found', `${cwd} is no folder. Give one in a project.`);
  const api = new Api(requireProject(cwd), { cwd, onProblems, onProgress });
  const running = new Set<Promise<unknown>>();
  let isClosed = false;

  async function run<T>(work: () => T | Promise<T>): Promise<T> {
    if (isClosed) throw new UsageError('This heed is closed. Call openHeed again.');
    const result = Promise.resolve().then(work);
    running.add(result);
    try {
      // As with `--json`, the caller gets plain data of its own, without the keys that have no value.
      return JSON.parse(JSON.stringify(await result));
    } catch (error) {
      throw systemCode(error) ? new HeedError('file-failed', explainError(error), { cause: error }) : error;
    } finally {
      running.delete(result);
    }
  }

  return {
    // Which kind of hit it gives follows from `in`, as the contract's overloads say.
    search: (query: string, options?: unknown) => run(() => api.search(query, options)) as never,
    read: (entry) => run(() => api.readAnywhere(entry)),
    list: (options) => run(() => api.list(options)),
    record: (input) =>
      run(() => api.record(Object(input).title === undefined ? input : { entries: [input] })),
    revise: (revision) => run(() => api.revise(revision)),
    explain: (options) => run(() => api.explain(options)),
    check: (options) => run(() => api.check(options)),
    why: (target, options) => run(() => api.why(target, options)),
    status: (options) => run(() => api.status(options)),
    async close() {
      isClosed = true;
      await Promise.allSettled(running);
    },
  };
};
