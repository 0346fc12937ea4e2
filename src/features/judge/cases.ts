/* Gathers what is to be judged: each governing decision's text, and the part of the diff that it governs. */
import { listChangedFiles } from '../../base/git/change';
import { GIT_LOG } from '../../base/git/log';
import { git } from '../../base/git/run';
import type { DiffSides } from '../../base/git/versions';
import type { GitProject } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { HeedError } from '../../base/util/errors';
import { clip } from '../../base/util/text';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { splitSymbol } from '../../core/staleness/citation';
import { joinSections } from '../../core/store/known-entries';
import { type GoverningDecision, listNames } from '../check/check';
import { readHunks } from '../distil/diff';
import { type Case, ROOM } from './question';

const MAX_FILES = 1_000;
const SHAPE = { context: 8, maxChars: 8_000 };

export function gatherCases(
  project: GitProject,
  index: Index,
  sides: DiffSides,
  decisions: GoverningDecision[],
): (Case & { isCut: boolean })[] {
  const named = decisions.map(({ governs }) => new Set(governs.map((target) => splitSymbol(target)[0])));
  const changed = decisions.length > 0 ? listChangedFiles(project.root, sides) : [];
  // A decision on a symbol names its file as it was before a rename.
  const governed = named.map((names) =>
    changed.filter((one) => listNames(one).some((name) => names.has(name))),
  );
  const wanted = new Set(governed.flat());
  if (wanted.size > MAX_FILES)
    throw new HeedError(
      'too-large',
      `Decisions govern ${wanted.size} changed files, and at most ${MAX_FILES} are judged. Give a shorter range.`,
    );
  const hunks = readHunks(
    project,
    changed.filter((one) => wanted.has(one)),
    sides.tip,
    SHAPE,
  );
  return decisions.map(({ id, title }, i) => {
    const files = new Set(governed[i]?.map(({ file }) => file));
    const text = cleanText(project, readDecision(index, index.find(id) as IndexedEntry));
    return {
      id,
      title: cleanText(project, title),
      text: text.slice(0, ROOM.decision),
      isCut: text.length > ROOM.decision,
      hunks: hunks.filter(({ file }) => files.has(file)),
    };
  });
}

/** A long record would be cut before it says what was decided, so there those sections come first. */
function readDecision(index: Index, entry: IndexedEntry): string {
  const sections = index.sectionsOf(entry);
  const first = entry.chars > ROOM.decision ? sections.filter((_, i) => entry.outcome?.includes(i)) : [];
  return joinSections(entry, [...first, ...sections.filter((section) => !first.includes(section))]);
}

/** For each decision that a commit of the change waives with `heed-allow: ID REASON`, that line. */
export function findWaivers(
  root: string,
  { base, tip }: DiffSides,
  decisions: GoverningDecision[],
): Map<string, string> {
  const last = typeof tip === 'object' ? tip.commit : 'HEAD';
  const log = base
    ? git(root, [...GIT_LOG, '--format=%B', '--grep=heed-allow:', `${base}..${last}`, '--'])
    : '';
  const waivers = new Map<string, string>();
  for (const [, line = ''] of log.matchAll(/^\s*heed-allow:[ \t]*(.*)/gm)) {
    for (const { id, file } of decisions) {
      const name = [id, file].find(
        (one) => one && line.startsWith(one) && /^[:,]? +\S/.test(line.slice(one.length)),
      );
      if (name) waivers.set(id, clip(line.slice(name.length + 1), 300));
    }
  }
  return waivers;
}
