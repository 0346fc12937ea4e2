import { type AST, RegExpParser } from '@eslint-community/regexpp';

/** Literals of which every match holds at least one. */
export type AnyOf = string[];

/** Expanding `(a|b)(c|d)` stops at this many literals. */
const MAX_EXPANDED = 24;
/** A literal of this length is about as rare as a longer one. */
const RARE_LENGTH = 8;

const parser = new RegExpParser({ ecmaVersion: 2023 });

/**
 * Finds what a text must hold for an expression to match it. There is one item for each top-level alternative: its
 * requirements, the rarest first, in lower case. An empty item means that the alternative may match any text.
 */
export function findRequiredLiterals(pattern: string): AnyOf[][] {
  return parser.parsePattern(pattern).alternatives.map(({ elements }) => listRequirements(elements));
}

function listRequirements(elements: AST.Element[]): AnyOf[] {
  const found: AnyOf[] = [];
  let run: AnyOf = [''];
  for (const element of elements) {
    const texts = expand(element);
    if (texts && run.length * texts.length <= MAX_EXPANDED) {
      run = run.flatMap((start) => texts.map((text) => start + text));
      continue;
    }
    found.push(run, ...(texts ? [] : listInnerRequirements(element)));
    run = texts ?? [''];
  }
  return [...found, run]
    .filter((literals) => !literals.includes(''))
    .sort((a, b) => rateRarity(b) - rateRarity(a));
}

/** Every text that an element matches, if those are few. An assertion matches the empty text. */
function expand(element: AST.Element): AnyOf | undefined {
  if (element.type === 'Assertion') return [''];
  // Case folds differently outside ASCII, so only ASCII is relied on.
  if (element.type === 'Character')
    return element.value < 128 ? [String.fromCharCode(element.value).toLowerCase()] : undefined;
  if (element.type === 'Quantifier') {
    const once = element.max === 1 ? expand(element.element) : undefined;
    return once && (element.min === 0 ? ['', ...once] : once);
  }
  if (element.type === 'CharacterClass')
    return element.negate || element.elements.length > 3 || element.elements.length === 0
      ? undefined
      : concatAll(element.elements.map((one) => (one.type === 'Character' ? expand(one) : undefined)));
  if (element.type !== 'Group' && element.type !== 'CapturingGroup') return undefined;
  return concatAll(element.alternatives.map(({ elements }) => expandSequence(elements)));
}

function expandSequence(elements: AST.Element[]): AnyOf | undefined {
  return elements.reduce<AnyOf | undefined>(
    (starts, element) => {
      const texts = starts && expand(element);
      return texts && starts.length * texts.length <= MAX_EXPANDED
        ? starts.flatMap((start) => texts.map((text) => start + text))
        : undefined;
    },
    [''],
  );
}

/** What an element that cannot be expanded still requires. */
function listInnerRequirements(element: AST.Element): AnyOf[] {
  if (element.type === 'Quantifier') return element.min > 0 ? listRequirements([element.element]) : [];
  if (element.type !== 'Group' && element.type !== 'CapturingGroup') return [];
  const rarest = concatAll(element.alternatives.map(({ elements }) => listRequirements(elements)[0]));
  return rarest ? [rarest] : [];
}

function concatAll(lists: (AnyOf | undefined)[]): AnyOf | undefined {
  return lists.every((one) => one !== undefined) ? lists.flat() : undefined;
}

/** A set is as common as its shortest literal, and a little more so for each further one. */
function rateRarity(literals: AnyOf): number {
  return Math.min(RARE_LENGTH, ...literals.map(({ length }) => length)) - Math.log2(literals.length) / 4;
}
