import { createScanner, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { detectEol } from '../util/editable';

/* Edits JSON with comments. jsonc-parser only parses here, since its edits reformat the lines touched. */

export const nodeEnd = (node: Node): number => node.offset + node.length;
const splice = (text: string, from: number, to: number, put = ''): string =>
  text.slice(0, from) + put + text.slice(to);

export function parseJsonTree(text: string): Node {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (first) {
    const cause = printParseErrorCode(first.error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw new Error(
      `it is not valid JSON (line ${text.slice(0, first.offset).split('\n').length}: ${cause})`,
    );
  }
  if (root?.type !== 'object') throw new Error('it holds no JSON object');
  return root;
}

/** Finds the value at a path of keys. If two members have the same name, the last one counts. */
export function nodeAt(root: Node, at: string[]): Node | undefined {
  return at.reduce<Node | undefined>(
    (node, key) =>
      node?.children?.findLast(({ type, children }) => type === 'property' && children?.[0]?.value === key)
        ?.children?.[1],
    root,
  );
}

/** Where the comma after a member is, if it has one. Comments may lie between. */
function commaAfter(text: string, node: Node): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(nodeEnd(node));
  scanner.scan();
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : undefined;
}

/** Where the white space that ends at `offset` begins. */
function spaceBefore(text: string, offset: number): number {
  let start = offset;
  while (/[ \t\r\n]/.test(text[start - 1] ?? '')) start--;
  return start;
}

const indentAt = (text: string, offset: number): string =>
  /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset) + 1, offset))?.[0] ?? '';

/** Adds a last member, laid out like its neighbours. */
export function appendMember(
  text: string,
  parent: Node,
  key: string | undefined,
  value: unknown,
): [text: string, filler?: string] {
  const eol = detectEol(text);
  const unit = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const last = parent.children?.at(-1);
  const at = spaceBefore(text, nodeEnd(parent) - 1);
  const isOpen = /[\r\n]/.test(text.slice(at, nodeEnd(parent)));
  const outer = indentAt(text, parent.offset);
  const indent =
    last && text.lastIndexOf('\n', last.offset) > parent.offset ? indentAt(text, last.offset) : outer + unit;
  const name = key === undefined ? '' : `${JSON.stringify(key)}: `;
  const member =
    last && !isOpen
      ? ` ${name}${JSON.stringify(value)}`
      : `\n${name}${JSON.stringify(value, null, unit)}`.replaceAll('\n', eol + indent);
  if (!last) {
    const filler = isOpen ? undefined : eol + outer;
    return [splice(text, at, at, member + (filler ?? '')), filler];
  }
  if (commaAfter(text, last) !== undefined) return [splice(text, at, at, `${member},`)];
  return [splice(splice(text, at, at, member), nodeEnd(last), nodeEnd(last), ',')];
}

function endsInLineComment(gap: string): boolean {
  const scanner = createScanner(gap, false);
  while (scanner.getPosition() < gap.length) scanner.scan();
  return gap.startsWith('//', scanner.getTokenOffset());
}

export function removeMember(text: string, member: Node, filler = ''): string {
  const siblings = member.parent?.children ?? [];
  const previous = siblings[siblings.indexOf(member) - 1];
  const comma = commaAfter(text, member);
  const rest = comma === undefined ? text : splice(text, comma, comma + 1);
  const end =
    nodeEnd(member) + (siblings.length === 1 && rest.startsWith(filler, nodeEnd(member)) ? filler.length : 0);
  const start = spaceBefore(rest, member.offset);
  // A comment on the line before must not swallow what follows on this one.
  const wouldJoin =
    endsInLineComment(rest.slice(previous ? nodeEnd(previous) : member.parent?.offset, start)) &&
    !/^[ \t]*[\r\n]/.test(rest.slice(end));
  const without = splice(rest, wouldJoin ? member.offset : start, end);
  const spare = comma === undefined && previous ? commaAfter(text, previous) : undefined;
  return spare === undefined ? without : splice(without, spare, spare + 1);
}

/** Sets the value at a path of keys, or with undefined removes it. All other text stays as it is. */
export function setJsonValue(text: string, at: string[], value: unknown): string {
  const root = parseJsonTree(text);
  const node = nodeAt(root, at);
  if (value === undefined) return node?.parent ? removeMember(text, node.parent) : text;
  if (node) return splice(text, node.offset, nodeEnd(node), JSON.stringify(value));
  const [above, key = ''] = [at.slice(0, -1), at.at(-1)];
  const parent = nodeAt(root, above);
  if (!parent) return setJsonValue(text, above, { [key]: value });
  if (parent.type !== 'object') throw new Error(`its "${above.join('.')}" is not an object`);
  return appendMember(text, parent, key, value)[0];
}
