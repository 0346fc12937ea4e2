import { COLLECTION, ELEMENT, ROOT } from '../facts';
import { type Declaration, type Declare, field, first, type Language, locals, unquote } from '../language';
import type { Node } from '../syntax';
import { locateGo } from './go-modules';

/** Of several results, the first is the one that gets used as a value. */
const firstResult = (node: Node): Node | undefined =>
  node.get('result')?.child('parameter_declaration')?.get('type') ?? node.get('result');

const COLLECTIONS = ['slice_type', 'array_type', 'implicit_length_array_type', 'map_type'];

const elementOf = (type: Node | undefined): Node | undefined => type?.get('element') ?? type?.get('value');

/** `new(Cart)`, `make(Carts)` and `append(carts, cart)` have the type of their first argument. */
const withoutBuiltIn = (value: Node | undefined): Node | undefined =>
  /^(?:new|make|append)$/.test(value?.get('function')?.text ?? '')
    ? value?.get('arguments')?.children[0]
    : value;

function countParameters(list: Node | undefined): number {
  if (list?.type !== 'parameter_list') return list ? 1 : 0;
  const parameters = list.children.filter(({ type }) => type !== 'comment');
  return parameters.reduce((sum, one) => sum + (one.all('name').length || 1), 0);
}

/** The type of a `{…}`, which inside a slice or a map may be left out. */
function findLiteralType(literal: Node | undefined): Node | undefined {
  const { parent } = literal ?? {};
  if (parent?.type === 'composite_literal') return parent.get('type');
  const outer = parent?.parent?.type === 'keyed_element' ? parent.parent.parent : parent?.parent;
  const type = outer && findLiteralType(outer);
  return parent?.field === 'key' ? type?.get('key') : elementOf(type);
}

/** The key in `Cart{Total: 1}` is a field of that type. In a map or a slice, it is an ordinary value. */
function readKey({ parent, text }: Node): string[][] | undefined {
  if (parent?.field !== 'key') return undefined;
  const type = findLiteralType(parent.parent?.parent);
  if (type && COLLECTIONS.includes(type.type)) return undefined;
  const name = /^\*?([\p{L}\d_.]+)(?:\[|$)/u.exec(type?.text ?? '')?.[1];
  return [[...(name?.split('.') ?? [ROOT.unknown]), text]];
}

function declareEach(kind: Declaration['kind']): Declare {
  return (node) =>
    (node.get('left')?.children ?? node.all('name')).map((name, at) => ({
      kind,
      name,
      type: node.get('type') ?? withoutBuiltIn((node.get('value') ?? node.get('right'))?.children[at]),
    }));
}

const declareFunction: Declare = (node) => ({
  kind: 'function',
  name: node.get('name'),
  type: firstResult(node),
  arity: `${countParameters(node.get('parameters'))} ${countParameters(node.get('result'))}`,
  owner: node
    .get('receiver')
    ?.find(['type_identifier'])
    .slice(0, 1)
    .map(({ text }) => text),
});

const declareType: Declare = (node) => {
  const type = node.get('type');
  const parts = (type?.child('field_declaration_list') ?? type)?.children ?? [];
  const embedded = parts.filter(
    (part) => /^(?:field_declaration|type_elem)$/.test(part.type) && !part.get('name'),
  );
  const kinds: Record<string, Declaration['kind']> = { struct_type: 'struct', interface_type: 'interface' };
  return {
    kind: kinds[type?.type ?? ''] ?? 'type',
    name: node.get('name'),
    type: node.type === 'type_alias' || COLLECTIONS.includes(type?.type ?? '') ? type : undefined,
    bases: embedded.flatMap((part) => part.children.slice(0, 1)),
  };
};

export const go: Language = {
  name: 'Go',
  family: 'go',
  extensions: ['go'],
  grammar: 'go',
  declares: {
    function_declaration: declareFunction,
    method_declaration: declareFunction,
    method_elem: declareFunction,
    type_spec: declareType,
    type_alias: declareType,
    // An embedded type is also a field, with that type's name.
    field_declaration: (node) =>
      node.get('name')
        ? declareEach('field')(node)
        : { kind: 'field', name: node.find(['type_identifier'])[0]?.text, type: node.get('type') },
    var_spec: declareEach('variable'),
    const_spec: declareEach('variable'),
    short_var_declaration: declareEach('variable'),
    parameter_declaration: declareEach('local'),
    type_parameter_declaration: declareEach('local'),
    variadic_parameter_declaration: 'local',
    range_clause: (node) =>
      (node.get('left')?.children ?? []).map((name, at) => ({
        kind: 'variable',
        name,
        ...(at === 1 && { type: node.get('right'), pick: ELEMENT }),
      })),
    type_switch_statement: (node) => locals(node.get('alias')?.children),
  },
  imports: {
    package_clause: () => [],
    import_spec: (node) => {
      const [from, alias] = [unquote(node.get('path')), node.get('name')?.text];
      if (alias)
        return [{ name: { '.': '*', _: '' }[alias.length === 1 ? alias : ''] ?? alias, from, path: [] }];
      return [{ name: /([^/]+?)(?:[/.]v\d+)?$/.exec(from)?.[1] ?? from, from, path: [], isGuess: true }];
    },
  },
  names: ['identifier', 'type_identifier', 'package_identifier'],
  members: { selector_expression: ['operand', 'field'], qualified_type: ['package', 'name'] },
  calls: { call_expression: 'function', composite_literal: 'type' },
  standsFor: {
    pointer_type: first,
    parenthesized_expression: first,
    generic_type: field('type'),
    unary_expression: field('operand'),
    type_assertion_expression: field('type'),
    slice_expression: field('operand'),
  },
  collections: {
    ...Object.fromEntries(COLLECTIONS.map((type) => [type, (node: Node) => [elementOf(node), COLLECTION]])),
    index_expression: (node) => [node.get('operand'), ELEMENT],
  },
  loose: { identifier: readKey },
  blocks: [
    'block',
    'func_literal',
    'function_type',
    'if_statement',
    'for_statement',
    'type_switch_statement',
  ],
  wrappers: ['type_declaration'],
  isExported: (_, name) => /^\p{Lu}/u.test(name),
  // The standard library calls these methods through interfaces that no type names.
  isEntry: (_, name) =>
    /^(?:main|init|_|String|Error|Unwrap|Len|Less|Swap|ServeHTTP|(?:Unm|M)arshal\w+)$/.test(name),
  packageOf: (root) => root.child('package_clause')?.children[0]?.text,
  self: [],
  isStructural: true,
  space: 'folder',
  hidesImports: true,
  locate: locateGo,
};
