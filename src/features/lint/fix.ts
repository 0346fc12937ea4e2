import type { Project } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import type { Index } from '../../core/index/reader';
import { openFreshIndex } from '../../core/index/refresh';
import { withStoreLock } from '../../core/store/lock';
import { applyEntryEdits } from '../../core/store/writer';
import {
  collectFindings,
  type FindingWithEdits,
  isFailing,
  type LintFinding,
  type LintResult,
  type LintSettings,
} from './lint';
import type { LintPage } from './page';

/** One fix can uncover another, as when a mistyped key names a file that has moved. */
const MAX_ROUNDS = 5;

export function lintAndFix(project: Project, index: Index, settings: LintSettings): LintResult {
  const fixed: LintFinding[] = [];
  const unwritten = new Map<string, string>();
  for (let round = 0; ; round++) {
    const { checked, found } = collectFindings(
      project,
      round === 0 ? index : openFreshIndex(project),
      settings,
    );
    const due = found.filter(({ finding }) => finding.fixable && !unwritten.has(finding.file));
    if (due.length === 0 || round === MAX_ROUNDS) {
      const findings = found.map(({ finding }) => ({
        ...finding,
        fixable: finding.fixable && !unwritten.has(finding.file),
      }));
      return { ok: !findings.some(isFailing), checked, findings, fixed, unwritten: [...unwritten.values()] };
    }
    withStoreLock(project, () => applyFixes(project, due, fixed, unwritten));
  }
}

function applyFixes(
  project: Project,
  due: FindingWithEdits[],
  fixed: LintFinding[],
  unwritten: Map<string, string>,
): void {
  const byPage = new Map<LintPage, FindingWithEdits[]>();
  for (const one of due) {
    const others = (one.page && byPage.get(one.page)) ?? [];
    const taken = others.flatMap(({ edits = [] }) => edits);
    // Of two fixes at one place, the second waits for the next round.
    const collides = one.edits?.some((edit) =>
      taken.some(({ start, end }) => edit.start <= end && start <= edit.end),
    );
    if (one.page && !collides) byPage.set(one.page, [...others, one]);
  }
  for (const [{ file, text }, found] of byPage) {
    const edits = found.flatMap((one) => one.edits ?? []);
    try {
      if (!applyEntryEdits(project, file, text, edits))
        throw new HeedError(
          'busy',
          `${file} has just changed, or its encoding cannot hold the fix. Edit the file itself.`,
        );
      fixed.push(...found.map(({ finding }) => finding));
    } catch (error) {
      if (!(error instanceof HeedError)) throw error;
      unwritten.set(file, error.message);
    }
  }
}
