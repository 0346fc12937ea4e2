import { systemCode } from './errors';

/** A script with a time limit reaches its work through a global, as a context of its own would take a millisecond to make. */
const shared = globalThis as { heedTimedWork?: () => unknown };
let script: import('node:vm').Script | undefined;

/** Runs synchronous work, such as a regular expression. If that takes too long, returns undefined. */
export function withTimeLimit<T>(ms: number, work: () => T): T | undefined {
  // The module is loaded here and not imported, since most hook runs never need it.
  script ??= new (process.getBuiltinModule('node:vm').Script)('heedTimedWork()');
  shared.heedTimedWork = work;
  try {
    return script.runInThisContext({ timeout: Math.ceil(ms) });
  } catch (error) {
    if (systemCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    shared.heedTimedWork = undefined;
  }
}
