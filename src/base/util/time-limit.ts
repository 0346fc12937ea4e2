import { systemCode } from './errors';

let runner: { script: import('node:vm').Script; context: { work?: () => unknown } } | undefined;

/** Runs synchronous work, such as a regular expression. If that takes too long, returns undefined. */
export function withTimeLimit<T>(ms: number, work: () => T): T | undefined {
  // The module is loaded here and not imported, since most hook runs never need it.
  const vm = process.getBuiltinModule('node:vm');
  runner ??= { script: new vm.Script('work()'), context: vm.createContext({}) };
  runner.context.work = work;
  try {
    return runner.script.runInContext(runner.context, { timeout: Math.ceil(ms) });
  } catch (error) {
    if (systemCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  }
}
