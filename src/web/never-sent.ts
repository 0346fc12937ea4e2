import path from 'node:path';
import { tryStat } from '../base/util/files';
import { compareText, formatCount } from '../base/util/text';
import { describeChecklist } from '../core/entries/checklist';
import { isUnconfirmed } from '../core/entries/source-traits';
import type { IndexedEntry } from '../core/index/format';
import { BRIEF_BUDGET } from '../core/inject/brief';
import { whyOnlySearched } from '../core/inject/explain';
import { scopeAfterMoves } from '../core/staleness/citation';
import { LINT_RULES, type LintRule } from '../features/lint/fault';
import { WorkTreeFiles } from '../features/lint/files';
import { type LintFinding, lint } from '../features/lint/lint';
import { SKIP_REASON_TEXT } from '../report/explanation';
import { createScopeTest } from './places';
import { type RouteQuery, takePage } from './query';
import { listScopeItems, toEntryRow } from './rows';
import type { Snapshot } from './snapshot';

/** The faults that can keep an entry from being sent. */
const BLOCKING_RULES: LintRule[] = ['unreadable', 'key', 'scope', 'always', 'example'];

const SKIP_TEXT = {
  ...SKIP_REASON_TEXT,
  named: 'too long, so only named',
  listed: 'only its title, at the start',
};

/** Lists the entries that a hook could send but no recorded session received, each with its cause. */
export function getNeverSent(snapshot: Snapshot, { limit }: RouteQuery) {
  const { index, traces } = snapshot;
  const sendable = index.entries().filter((entry) => !isUnconfirmed(entry) && !whyOnlySearched(index, entry));
  const findFault = snapshot.remember(createFaultFinder);
  const explain = createExplainer(snapshot);
  const unsent = sendable
    // Before a checklist's line was shared, it was sent under the id of the clone's own line.
    .filter(({ id, line }) => [id, line?.id ?? id].every((one) => traces.listSendings(one).length === 0))
    .map((entry) => ({ entry, fault: findFault(entry), day: snapshot.findDay(entry) }))
    .sort((a, b) => Number(!a.fault) - Number(!b.fault) || compareText(a.day, b.day));
  const rows = takePage(unsent, limit, ({ entry, fault }) => ({
    ...toEntryRow(snapshot, entry),
    why: fault?.cause ?? explain(entry),
    fix: fault?.fix,
    needsMending: Boolean(fault),
  }));
  return { ...rows, sendable: sendable.length, sessions: traces.sessions().length };
}

/** Returns a function that says what has to be mended in an entry, if anything. */
function createFaultFinder(
  snapshot: Snapshot,
): (entry: IndexedEntry) => { cause: string; fix?: string } | undefined {
  const { project, index } = snapshot;
  const skip = LINT_RULES.filter((rule) => !BLOCKING_RULES.includes(rule));
  const { findings } = lint(project, index, { skip, briefBudget: BRIEF_BUDGET });
  const firstFaults = new Map<string, LintFinding>(findings.toReversed().map((one) => [one.file, one]));
  const files = new WorkTreeFiles(project);
  return (entry) => {
    if (snapshot.staleness(entry).gone) return { cause: SKIP_REASON_TEXT.gone };
    if (firstFaults.has(entry.file)) return firstFaults.get(entry.file);
    // Lint leaves out the entries that this repository does not own, and those about ignored files.
    const { paths } = scopeAfterMoves(entry);
    const hasOnlyPaths = paths.length > 0 && paths.length === listScopeItems(entry).length;
    const isIdle = hasOnlyPaths && paths.every((glob) => files.findMatching(glob).size === 0);
    return isIdle ? { cause: 'no file matches its paths' } : undefined;
  };
}

/** Returns a function that says why a sound entry was not sent. What happened before it last changed is no cause. */
function createExplainer({ project, index, traces }: Snapshot): (entry: IndexedEntry) => string {
  const touched = traces.listTouchedFiles();
  const lastActive = traces.sessions()[0]?.ended;
  const departed = traces.listSentPieces().filter(({ id }) => !index.find(id));
  return (entry) => {
    if (lastActive === undefined) return 'no session has run here';
    // An entry that states no id is known by its file, so moving that starts its record again.
    const former =
      entry.id.includes(':') && departed.find(({ id, title }) => id.includes(':') && title === entry.title);
    if (former) return `sent before it moved from ${former.at.replace(/:\d+(?:-\d+)?$/, '')}, and not since`;

    const changed = (entry.file && tryStat(path.resolve(project.root, entry.file))?.ctimeMs) || 0;
    const skips = traces.listSkips(entry).filter(({ cause, time }) => time > changed && cause !== 'gone');
    if (skips[0]) return `came up in ${formatCount(skips.length, 'session')}: ${SKIP_TEXT[skips[0].cause]}`;
    if (changed > lastActive) return 'no session has run since it was written or changed';
    if (entry.line) {
      const { checklist } = entry.line;
      const fits = index.checklist(checklist)?.lines.some(({ id }) => id === entry.id);
      return `${fits ? 'no session has since needed' : 'other lines push it out of'} the checklist for ${describeChecklist(checklist)}`;
    }
    if (entry.always && !index.sectionsOf(entry).some(({ number }) => index.matcher(number)))
      return 'no session has started with it yet';

    const isInScope = createScopeTest(entry);
    const [file, time = 0] = touched.find(([one]) => isInScope(one)) ?? [];
    if (file && time < changed) return `written or changed after a session last touched ${file}`;
    if (index.sectionsOf(entry).some(({ number }) => index.matcher(number)))
      return SKIP_TEXT['not-triggered'];
    if (file) return `a session touched ${file}, but ${whyNotAtFile(entry)}`;
    return listScopeItems(entry).length > 0
      ? 'no session touched its scope'
      : 'no scope, and no call matched its words';
  };
}

function whyNotAtFile({ when, forbid, symbols }: IndexedEntry): string {
  if (forbid.length + when.length > 0) return 'no edit added the text that it looks for';
  return symbols.length > 0 ? 'not its symbol' : 'it did not apply then';
}
