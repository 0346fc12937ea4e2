import { systemCode } from './errors';

let runner: { script: import('node:vm').Script; context: { work?: () => unknown } } | undefined;

/** Stops synchronous work that runs too long, such as a runaway regular expression, and then returns undefined. */
export function withinTime<T>(ms: number, work: () => T): T | undefined {
  // Loaded here, not imported: most hook runs never need it.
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
