import { readAddedLines } from '../../base/git/diff';
import { unlessGitFails } from '../../base/git/failure';
import { readGitLog } from '../../base/git/log';
import type { GitProject, Project } from '../../base/project/project';
import { isGit, STORE } from '../../base/project/project';
import { cleanQuote } from '../../base/redact/project';
import { findShellEffects } from '../../base/shell/effects';
import { addTo } from '../../base/util/collections';
import { clip } from '../../base/util/text';
import { withTimeLimit } from '../../base/util/time-limit';
import { CandidateSessions } from '../../core/capture/candidates';
import { spanOfLines } from '../../core/scope/waiver';
import { compileTriggers, listLiteralRows } from '../../core/triggers/compile';
import { filterByLiterals } from '../../core/triggers/grams';
import type { CompiledExpression, TriggerMatcher } from '../../core/triggers/matcher';
import { looksInFile, MAX_LINE_CHARS, mayMatch, TRIGGER_FLAGS } from '../../core/triggers/matcher';
import type { Triggers } from '../../core/triggers/triggers';

export interface NoisyExpression {
  expression: string;
  /** It matched this many of the commits, or of the commands, that it was tried on. */
  matched: number;
  of: 'commits' | 'commands';
  /** One line that it matched, redacted. */
  example: string;
}

const MAX_COMMITS = 100;
const MAX_SESSIONS = 20;
const MAX_TRANSCRIPT_BYTES = 8 * 1024 * 1024;
/** A commit of more files than this is an import or a reformatting, and no ordinary work. */
const MAX_FILES = 200;
const MAX_CHARS = 20_000;
const LIMIT_MS = 10_000;
/** A section is noisy if its expressions together match this share. Each that matched `count` times is reported. */
const NOISY = { count: 2, commits: 0.05, commands: 0.03 };

/** The lines that one commit added to one file, or one command. Samples of one commit have the same `unit`. */
interface Sample {
  unit: string;
  file?: string;
  text: string;
}

/** Tries expressions on the project's recent commits and sessions. `noisy` is by their place in `all`. */
export function tryOnRecentWork(
  project: Project,
  all: Triggers[],
): { tried: { commits: number; commands: number }; noisy: Map<number, NoisyExpression[]> } {
  const matchers = all.map((triggers) => compileTriggers(triggers.skip ? {} : triggers));
  const tried = { commits: 0, commands: 0 };
  const noisy = new Map<number, NoisyExpression[]>();
  for (const [of, key, collect] of [
    ['commits', 'when', collectAddedLines],
    ['commands', 'whenCommand', collectCommands],
  ] as const) {
    const rows = Uint32Array.from(
      matchers.flatMap((matcher, i) => matcher[key].flatMap((one) => listLiteralRows(one, i))),
    );
    const samples = isGit(project) && rows.length > 0 ? collect(project) : [];
    const units = new Set<string>();
    const matches = new Map<CompiledExpression, { at: number; units: Set<string>; example: string }>();
    withTimeLimit(LIMIT_MS, () => {
      for (const { unit, file, text } of samples) {
        units.add(unit);
        const lower = text.toLowerCase();
        for (const at of filterByLiterals([rows], lower)) {
          const matcher = matchers[at] as TriggerMatcher;
          for (const expression of file === undefined || looksInFile(matcher, file) ? matcher[key] : []) {
            const match =
              mayMatch(expression, lower) && new RegExp(expression.pattern, TRIGGER_FLAGS).exec(text);
            if (!match) continue;
            const known = matches.get(expression) ?? {
              at,
              units: new Set(),
              example: text.slice(...spanOfLines(text, match.index, match[0])),
            };
            matches.set(expression, { ...known, units: known.units.add(unit) });
          }
        }
      }
    });
    tried[of] = units.size;
    const bySection = new Map<number, string[]>();
    for (const { at, units } of matches.values()) for (const unit of units) addTo(bySection, at, unit);
    const isNoisy = (at: number): boolean => new Set(bySection.get(at)).size >= NOISY[of] * tried[of];
    for (const [{ pattern }, { at, units, example }] of matches)
      if (units.size >= NOISY.count && isNoisy(at))
        addTo(noisy, at, {
          expression: pattern,
          matched: units.size,
          of,
          example: clip(cleanQuote(project, example), 100),
        });
  }
  return { tried, noisy };
}

function collectAddedLines({ root }: GitProject): Sample[] {
  const commits = readGitLog(root, [`-${MAX_COMMITS}`, '--no-merges', 'HEAD', '--']).filter(
    ({ files }) => files.length <= MAX_FILES,
  );
  return commits.flatMap(({ sha, files }) => {
    // In a partial copy of a repository, an old commit's content may be missing.
    const added = unlessGitFails([], () =>
      readAddedLines(
        root,
        [sha],
        files.filter((file) => !file.startsWith(`${STORE}/`)),
      ),
    );
    return Array.from(added?.get(sha) ?? [], ([file, lines]) => ({
      unit: sha,
      file,
      text: lines
        .map(({ text }) => text.slice(0, MAX_LINE_CHARS))
        .join('\n')
        .slice(0, MAX_CHARS),
    }));
  });
}

function collectCommands(project: GitProject): Sample[] {
  const candidates = new CandidateSessions(project);
  const recent = candidates
    .all()
    .filter(({ bytes }) => bytes <= MAX_TRANSCRIPT_BYTES)
    .slice(-MAX_SESSIONS);
  const commands = recent
    .flatMap((one) => candidates.read(one)?.events ?? [])
    .flatMap((event) => (event.type === 'run' ? event.command : []));
  return commands
    .filter((command) => !findShellEffects(command, project.root).readOnly)
    .map((command, i) => ({ unit: String(i), text: command.slice(0, MAX_LINE_CHARS) }));
}
