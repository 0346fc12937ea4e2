/** Unicode has a superscript and a subscript form of each of these. */
const FIGURES = '0123456789+-−=()';

const FORMS = {
  sup: { figures: '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾', sign: '^' },
  sub: { figures: '₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎', sign: '_' },
};

/** The end of an ordinal, a footnote in brackets, or a mark such as ®. */
const SAME_ON_THE_LINE = /^(?:st|nd|rd|th|\[.*\]|[^\p{L}\p{N}]*)$/u;

/** Writes a superscript or subscript inline, so that 10⁶ does not become 106. Undefined if it can stay. */
export function inlineScript(tag: keyof typeof FORMS, given: string): string | undefined {
  const { figures, sign } = FORMS[tag];
  const text = given.trim();
  const forms = Array.from(text, (character) => figures[FIGURES.indexOf(character)]);
  if (forms.every(Boolean)) return given.replace(text, forms.join(''));
  return SAME_ON_THE_LINE.test(text) ? undefined : given.replace(text, () => `${sign}(${text})`);
}
