import { type Binding, COLLECTION, ELEMENT } from '../facts';
import { type Declaration, first, type Language, locals, splitPath } from '../language';
import type { Node } from '../syntax';
import { locatePython, pythonSubmodule } from './python-modules';

const COMPREHENSIONS = ['list', 'set', 'dictionary'].map((kind) => `${kind}_comprehension`);
const WRAPPERS = /^(?:\w+\.)?(?:Optional|Type|type|Final|ClassVar|Annotated|Awaitable)$/;
const SEQUENCES =
  /^(?:\w+\.)*(?:[Ll]ist|[Ss]et|frozenset|[Dd]eque|(?:Mutable)?Sequence|Collection|(?:Async)?Itera(?:ble|tor))$/;
/** Decorators that do not register a function with a framework. */
const PLAIN_DECORATOR =
  /^@(?:\w+\.)?(?:staticmethod|classmethod|property|cached_property|dataclass|cache|lru_cache)\b/;

function namesIn(pattern: Node | undefined): Node[] {
  const parts = pattern?.find(['identifier', 'attribute', 'subscript']) ?? [];
  return parts.filter(({ type }) => type === 'identifier');
}

const readDocstring = (node: Node): string | undefined =>
  node.get('body')?.children[0]?.child('string')?.child('string_content')?.text;

function declareAssigned(node: Node): Declaration[] {
  const [left, type] = [node.get('left'), node.get('type') ?? node.get('right')];
  if (left?.get('object')?.text === 'self')
    return [{ kind: 'field', name: left.get('attribute'), type, onSelf: true }];
  // In `a = b = 1`, `b` is no member of `a`.
  const spills = type?.type === 'assignment';
  const declared = { kind: 'variable', spills, isSeenInBody: Boolean(node.get('right')) } as const;
  return namesIn(left).map((name) => ({ ...declared, name, type: name === left ? type : undefined }));
}

function declareLoop(node: Node): Declaration[] {
  const left = node.get('left');
  if (left?.type !== 'identifier') return locals(namesIn(left));
  return [{ kind: 'local', name: left, type: node.get('right'), pick: ELEMENT }];
}

function readSubscript(node: Node): [Node | undefined, string] | undefined {
  const [value, index] = [node.get('value'), node.get('subscript')];
  if (node.parent?.field === 'superclasses' || index?.type === 'slice' || WRAPPERS.test(value?.text ?? ''))
    return undefined;
  return SEQUENCES.test(value?.text ?? '') ? [index, COLLECTION] : [value, ELEMENT];
}

/** A class's members are not visible by their bare names in its methods, nor in a class inside it. */
function isInInnerBody({ parent, field }: Node, owner: Node): boolean {
  if (!parent || parent === owner) return false;
  return (field === 'body' && /_definition$|^lambda$/.test(parent.type)) || isInInnerBody(parent, owner);
}

function readImport(node: Node): Binding[] {
  const from = node.get('module_name')?.text;
  if (node.child('wildcard_import')) return [{ name: '*', from, path: [] }];
  return node.all('name').flatMap((item): Binding[] => {
    const [parts, alias] = [splitPath(item.get('name') ?? item), item.get('alias')?.text];
    const [head = ''] = parts;
    if (from) return [{ name: alias ?? head, from, path: parts }];
    const whole = { name: alias ?? '', from: parts.join('.'), path: [] };
    return alias ? [whole] : [whole, { name: head, from: head, path: [] }];
  });
}

/** A function's defaults and annotations, and a comprehension's first iterable, are evaluated outside it. */
function precedes(node: Node, block: Node): boolean {
  if (block.type === 'class_definition' && isInInnerBody(node, block)) return true;
  const { start } = node;
  const source = block.child('for_in_clause')?.get('right');
  return source ? source.start <= start && start < source.end : start < (block.get('body')?.start ?? 0);
}

export const python: Language = {
  name: 'Python',
  family: 'python',
  extensions: ['py', 'pyi'],
  interpreter: /^python[\d.]*$/,
  grammar: 'python',
  declares: {
    function_definition: (node) => ({
      kind: node.get('name')?.text === '__init__' ? 'constructor' : 'function',
      name: node.get('name'),
      type: node.get('return_type'),
      isSeenInBody: true,
      body: node.child('comment', 'block'),
      doc: readDocstring(node),
    }),
    class_definition: (node) => ({
      kind: 'class',
      isSeenInBody: true,
      name: node.get('name'),
      bases: node.get('superclasses')?.children.filter(({ type }) => type !== 'keyword_argument'),
      body: node.child('comment', 'block'),
      doc: readDocstring(node),
    }),
    assignment: declareAssigned,
    parameters: (node) =>
      node.children.map((one) => ({ kind: 'local', name: namesIn(one)[0], type: one.get('type') })),
    lambda_parameters: (node) => locals(node.children.flatMap((one) => namesIn(one).slice(0, 1))),
    for_statement: declareLoop,
    for_in_clause: declareLoop,
    named_expression: 'local',
    global_statement: (node) => locals(node.children).map((one) => ({ ...one, isGlobal: true })),
    as_pattern: (node) =>
      namesIn(node.get('alias')).map((name) => ({ kind: 'local', name, type: first(node) })),
  },
  imports: {
    import_statement: readImport,
    import_from_statement: readImport,
    future_import_statement: () => [],
  },
  names: ['identifier', 'string_content'],
  labels: ['keyword_argument.name'],
  members: { attribute: ['object', 'attribute'] },
  calls: { call: 'function' },
  standsFor: {
    type: first,
    await: first,
    parenthesized_expression: first,
    string: (node) => (isTypeName(node) ? node.child('string_content') : undefined),
    binary_operator: (node) => (node.get('right')?.type === 'none' ? node.get('left') : undefined),
    generic_type: (node) =>
      WRAPPERS.test(first(node)?.text ?? '') ? node.children[1]?.children[0] : first(node),
    subscript: (node) => {
      if (WRAPPERS.test(node.get('value')?.text ?? '')) return node.get('subscript');
      return node.parent?.field === 'superclasses' ? node.get('value') : undefined;
    },
  },
  collections: {
    generic_type: (node) =>
      SEQUENCES.test(first(node)?.text ?? '') ? [node.children[1]?.children[0], COLLECTION] : undefined,
    subscript: readSubscript,
  },
  loose: { string_content: (node) => (isTypeName(node.parent) ? undefined : []) },
  blocks: ['lambda', 'generator_expression', ...COMPREHENSIONS],
  wrappers: ['decorated_definition', 'expression_statement'],
  isExported: (_, name) => !name.startsWith('_'),
  isEntry: (node, name) =>
    /^__\w+__$/.test(name) ||
    (node.field === 'definition' &&
      Boolean(node.parent?.children.some((one) => one !== node && !PLAIN_DECORATOR.test(one.text)))),
  self: ['self', 'cls'],
  base: 'super',
  hoists: true,
  precedes,
  rebinds: true,
  space: 'file',
  locate: locatePython,
  submodule: pythonSubmodule,
};

/** A forward reference: `cart: "Cart"`. */
function isTypeName(string: Node | undefined): boolean {
  const holder = string?.field === 'subscript' ? string.parent : string;
  const isInType = holder?.parent?.type === 'type' && !/Literal$/.test(holder.get('value')?.text ?? '');
  return isInType && /^["'][\w.]+["']$/.test(string?.text ?? '');
}
