/** What a check was told to look at. With neither targets nor filters, that is everything. */
export interface CheckTargets {
  /** Files, folders and tests. */
  targets: string[];
  /** Options that leave some out, with their values. */
  filters: string[];
}

const FILTER_WITH_VALUE =
  /^-(?:[kmtgp]|run|skip|Dtest|-(?:grep|filter|tests?|test-?name-?pattern|test-?path-?patterns?|ignore|exclude|deselect|skip|project|package|workspace|shard|example|tag))$/i;
const FILTER = /^--?(?:lf|last-failed|only-?\w*|changed\w*|lib|doc|short|no-run|collect-only|list\w*)$/i;
/** Options whose value says how to run or report, and is no target. */
const SETTING =
  /^--?(?:[njW]|reporter|format|tb|color|\w*timeout|\w*workers|jobs|count|maxfail|max-warnings|log-?level)$/i;

/** `given` is what follows the name of the check. */
export function parseCheckTargets(given: string[]): CheckTargets {
  // In `vitest run`, the second word is no folder.
  const args = given.slice(given[0] === 'run' ? 1 : 0);
  const reach: CheckTargets = { targets: [], filters: [] };
  for (let arg = args.shift(); arg !== undefined; arg = args.shift()) {
    const [option = '', ...value] = arg.split('=');
    const takeValue = (): string | undefined => (value.length > 0 ? value.join('=') : args.shift());
    if (!arg.startsWith('-')) reach.targets.push(arg.replace(/^\.\/|\/?\.\.\.$|\/$|^\.$/g, ''));
    else if (FILTER_WITH_VALUE.test(option)) reach.filters.push(`${option}=${takeValue()}`);
    else if (FILTER.test(option)) reach.filters.push(arg);
    else if (SETTING.test(option)) takeValue();
  }
  return reach.targets.includes('') ? { ...reach, targets: [] } : reach;
}

/** Whether `wide` includes everything that `narrow` does. False when in doubt. */
export function covers(wide: CheckTargets, narrow: CheckTargets): boolean {
  const isTakenIn = (target: string): boolean =>
    wide.targets.some(
      (one) => target === one || target.startsWith(`${one}/`) || target.startsWith(`${one}:`),
    );
  return (
    wide.filters.every((filter) => narrow.filters.includes(filter)) &&
    (wide.targets.length === 0 || (narrow.targets.length > 0 && narrow.targets.every(isTakenIn)))
  );
}
