import { TRAITS_PER_ENTRY } from '../index/format';
import type { Index } from '../index/reader';
import { extractTerms } from '../index/terms';
import { languageOfFile } from '../scope/languages';
import { findNewLines } from '../scope/rules';
import type { RankedSection } from './confidence';
import type { Cue } from './cue';

/** This is enough for a section to be sent, but not to hold a call. */
const CONFIDENCE = 0.3;
/** A word in more titles than this is the project's subject, and singles out no entry. */
const MAX_ENTRIES_PER_TOOL = 2;

/**
 * The ranker treats one shared word as coincidence. This finds the exceptions: a short entry whose title
 * names the tool that is run, or that rules out the code that is added.
 */
export function findMentioned(index: Index, cue: Cue): RankedSection[] {
  if (cue.silence || index.meta.mentions.length === 0) return [];
  const entries =
    cue.event === 'edit' ? findRuledOut(index, cue) : cue.event === 'command' ? findByTool(index, cue) : [];
  return entries.flatMap((number) =>
    index.sectionsOf(index.entry(number)).map((section) => ({ section, confidence: CONFIDENCE })),
  );
}

function findByTool({ meta }: Index, { commands, query }: Cue): number[] {
  // Later words are arguments, unless they name what a runner starts.
  const names = commands.flatMap(([program = '', verb = '', script = '']) => [
    program,
    `${program} ${verb}`,
    ...(/^(?:cargo|go|npx|bunx|pnpm|yarn|git|make|just|docker|dotnet|mix|rake)$/.test(program) ? [verb] : []),
    ...(/^(?:run|exec|dlx|-m)$/.test(verb) ? [script] : []),
  ]);
  return names.filter(Boolean).flatMap((name) => {
    const holders = meta.mentions.filter(({ tools }) => `,${tools},`.includes(`,${name},`));
    // The query leaves out commands that only read, such as the `tail` of a pipeline.
    const isRun = (): boolean => extractTerms(name).every((term) => query().has(term));
    const isMatch = holders.length > 0 && holders.length <= MAX_ENTRIES_PER_TOOL && isRun();
    return isMatch ? holders.map(({ entry }) => entry) : [];
  });
}

function findRuledOut(index: Index, { added, replaced, paths }: Cue): number[] {
  const language = paths.reduce((all, file) => all | languageOfFile(file), 0);
  const isAdded = (pattern: RegExp): boolean =>
    pattern.test(added) &&
    [...findNewLines(added, replaced?.() ?? '')].some(
      (line) => !/^(?:\/[/*]|[*#] |-- )/.test(line) && pattern.test(line),
    );
  return index.meta.mentions.flatMap(({ entry, code }) => {
    if (!code.some((source) => isAdded(new RegExp(source)))) return [];
    const limitedTo = index.traits[entry * TRAITS_PER_ENTRY + 1];
    return limitedTo && !(limitedTo & language) ? [] : entry;
  });
}
