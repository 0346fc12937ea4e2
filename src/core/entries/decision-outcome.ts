import { type Entry, type Section, SHORT_ENTRY_CHARS } from './entry';
import { isInStore } from './source-traits';

/* The headings of decision records: Nygard's template, MADR, their variants and their translations. */

const anyOf = (...alternatives: string[]): string => `(?:${alternatives.join('|')})`;

const DECISION = anyOf(
  '(?:(?:the|our|final|architectur(?:e|al)|design) )?decisions?(?: (?:outcome|made|taken|summary|statement|details?))?',
  'outcome',
  '(?:chosen|selected|accepted) (?:option|solution|approach|alternative)',
  '(?:ergebnis der )?entscheidung(?:sergebnis)?',
  '(?:r[eé]sulta(?:t|do) (?:de la|da) )?d[eé]cis(?:i[oó]ne?|ão)(?: (?:prise|tomada))?',
  'besluit|beslissing|beslut(?:ning)?|decyzja|(?:принятое )?решение',
  '[決决][定策](?:事項|内容|結果|结果)?|결정(?: ?사항)?',
);
/** A heading may go on to name what was decided, but "Decision drivers" is another part of the record. */
const headingPattern = (name: string): RegExp => new RegExp(`^${name}(?:$| ?[:：(/&–—] ?| - | and | \\d)`);
/** A later pattern counts only in a record where no earlier one matches. */
const OUTCOME_HEADINGS = [
  headingPattern(DECISION),
  headingPattern('(?:(?:the|proposed) )?(?:solution|resolution|proposal|conclusion|recommendation|verdict)'),
];
const OPTIONS = new RegExp(
  anyOf(
    '^(?:(?:other|possible|evaluated|the) )?(?:options?|optionen|opci[oó]n(?:es)?|opç(?:ão|ões)|opzion[ei]|candidates?|positions)(?![a-z])',
    '(?:of|der|des) (?:the )?options?|alternati[vef]|considered|betrachtete|envisagées|rejected|discarded|^why not|pros\\W.{0,4}cons',
    'вариант|альтернатив|選択肢|代替案|[备候可]选方案|대안',
  ),
);
const CHOSEN = /(?<!not )\b(?:chosen|selected|accepted)\b/;
/** MADR puts these under its outcome, and they do not say what to do. */
const AFTERMATH = /consequences|confirmation|validation|konsequenzen|cons[eé][cq]u[eê]nc/;
const CONTEXT = /^[ck]ontext/;

/**
 * Returns the indexes of the sections of a decision record that may be sent: what was decided, and never the
 * case for a losing option. Returns undefined for any other entry, or a record with no such structure.
 */
export function findOutcomeSections({ kind, source }: Entry, sections: Section[]): number[] | undefined {
  const trails = headingTrails(sections);
  const placesWhere = (test: (trail: string[], section: Section) => boolean): number[] =>
    sections.flatMap((section, i) => (test(trails[i] ?? [], section) ? [i] : []));
  const isOption = (heading: string): boolean => OPTIONS.test(heading) && !CHOSEN.test(heading);
  const others = placesWhere((trail) => !trail.some(isOption));
  const hasOptions = others.length < sections.length;
  const isShort = sections.reduce((sum, { text }) => sum + text.length, 0) <= SHORT_ENTRY_CHARS;
  // Someone wrote a short entry of heed's own to be sent whole.
  if (isInStore({ source }) && isShort && !hasOptions) return undefined;

  const under = (name: RegExp): number[] =>
    placesWhere((trail) => {
      const at = trail.findIndex((heading) => name.test(heading));
      const isAside = (heading: string, i: number): boolean =>
        i !== at && (isOption(heading) || (i > at && AFTERMATH.test(heading)));
      return at >= 0 && !trail.some(isAside);
    });
  const [decided = [], proposed = []] = OUTCOME_HEADINGS.map(under);
  if (kind !== 'decision') {
    const isRecord = decided.length > 0 && trails.some(([heading = '']) => CONTEXT.test(heading));
    return isRecord ? decided : undefined;
  }
  const stated = placesWhere((_, { text }) => /^\W*(?:chosen option|decision)\W*:/im.test(text));
  const chosen = placesWhere((trail) =>
    trail.some((heading) => OPTIONS.test(heading) && CHOSEN.test(heading)),
  );
  const rest = others.filter((i) => trails[i]?.[0] !== 'status');
  return [decided, proposed, stated.filter((i) => others.includes(i)), chosen, hasOptions ? rest : []].find(
    (places) => places.length > 0,
  );
}

/** Each section's headings from the top down, in lower case, without the title, numbering or ornaments. */
function headingTrails(sections: Section[]): string[][] {
  const trails = sections.map(({ parents, heading }) => [...parents, heading].filter(Boolean));
  const hasTitle = new Set(trails.flatMap((trail) => trail.slice(0, 1))).size === 1;
  return trails.map((trail) =>
    trail.slice(hasTitle ? 1 : 0).map((heading) =>
      heading
        .toLowerCase()
        .replace(/<!--.*|\{#.*/, '')
        .replace(/^\P{L}+|[\s:*_.]+$/gu, ''),
    ),
  );
}
