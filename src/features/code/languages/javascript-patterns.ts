import { ROOT } from '../facts';
import type { Declaration } from '../language';
import type { Node } from '../syntax';

const NAME = /^[\w$]+$/;
const DOTTED = /^[\w$]+(?:\.[\w$]+)*$/;

export const namesIn = (pattern: Node | undefined): Node[] =>
  pattern?.find(['identifier', 'shorthand_property_identifier_pattern'], ['right', 'key']) ?? [];

/** The names in a pattern, each with the member of `type` that it takes. */
export function declareParts(
  kind: Declaration['kind'],
  pattern: Node | undefined,
  type?: Node,
): Declaration[] {
  return namesIn(pattern).map((name) => {
    if (name === pattern) return { kind, name, type };
    const part = wholeElement(name);
    const pick = part.parent === pattern && pattern?.type === 'object_pattern' && elementKey(part);
    return pick ? { kind, name, type, pick } : { kind, name };
  });
}

/** `const { total } = cart` refers to `cart.total`. */
export function pickedChains(node: Node): string[][] {
  const steps = stepsTo(node.type === 'pair_pattern' ? node : wholeElement(node));
  return steps ? [steps] : [];
}

/** Finds the whole element of a pattern around this node: `a = 1`, `key: a` or `key: a = 1`. */
function wholeElement(node: Node): Node {
  const { parent } = node;
  return parent && /^(?:pair|assignment|object_assignment)_pattern$/.test(parent.type)
    ? wholeElement(parent)
    : node;
}

function elementKey(part: Node): string | undefined {
  const { text } = part.get('key') ?? part.get('left') ?? part;
  return NAME.test(text) ? text : undefined;
}

function stepsTo(part: Node): string[] | undefined {
  const key = elementKey(part);
  if (!key || !part.parent) return undefined;
  const whole = wholeElement(part.parent);
  if (whole.type === 'pair_pattern') return [...(stepsTo(whole) ?? [ROOT.unknown]), key];
  const holder = whole.parent?.type === 'for_in_statement' ? undefined : whole.parent;
  const source =
    (holder?.get('type')?.children[0] ?? holder?.get('value') ?? holder?.get('right'))?.text ?? '';
  return [...(DOTTED.test(source) ? source.split('.') : [ROOT.unknown]), key];
}
