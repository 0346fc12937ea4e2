import { type AST, RegExpParser, visitRegExpAST } from '@eslint-community/regexpp';
import { withTimeLimit } from '../../base/util/time-limit';

/** Backtracking that is exponential never ends on a line of this length. Milder kinds are left to the time limit of the hook. */
const PROBE_CHARS = 120;
/** The second, longer try tells a busy machine from a slow expression. */
const LIMITS_MS = [100, 400];
const SAMPLE_CHARS = [...'a0 _-./\\"\'(),;:=<>{}[]A\t\n'];

/** Whether an expression backtracks without end on some line. Each repeat is fed what it matches, and then made to fail. */
export function runsAway(pattern: string, flags: string): boolean {
  const probes: string[] = [];
  visitRegExpAST(new RegExpParser({ ecmaVersion: 2023 }).parsePattern(pattern), {
    onQuantifierEnter(repeat) {
      if (repeat.max < 8) return;
      const units =
        'alternatives' in repeat.element ? repeat.element.alternatives.map(sample) : [sample(repeat.element)];
      for (const unit of units.filter(Boolean))
        probes.push(`${sampleBefore(repeat)}${unit.repeat(PROBE_CHARS / unit.length)}\u0001`);
    },
  });
  const expression = new RegExp(pattern, flags);
  const finishes = (): boolean[] => probes.map((probe) => expression.test(probe));
  return probes.length > 0 && !LIMITS_MS.some((limit) => withTimeLimit(limit, finishes));
}

/** A short text that a part of an expression matches. */
function sample(node: AST.Node): string {
  if (node.type === 'Character') return String.fromCodePoint(node.value);
  if (node.type === 'Alternative') return node.elements.map(sample).join('');
  if (node.type === 'Quantifier')
    return node.max > 1 || node.min > 0 ? sample(node.element).repeat(Math.min(node.min || 1, 50)) : '';
  if (node.type === 'Group' || node.type === 'CapturingGroup')
    return node.alternatives[0] ? sample(node.alternatives[0]) : '';
  if (node.type !== 'CharacterClass' && node.type !== 'CharacterSet') return '';
  const matches = new RegExp(node.raw);
  return [...SAMPLE_CHARS, ...node.raw].find((char) => matches.test(char)) ?? '';
}

/** A text that takes a match as far as this part. */
function sampleBefore(node: AST.Node): string {
  const { parent } = node;
  if (!parent) return '';
  const earlier = parent.type === 'Alternative' ? parent.elements.filter(({ end }) => end <= node.start) : [];
  return sampleBefore(parent) + earlier.map(sample).join('');
}
