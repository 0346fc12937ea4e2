import { type Declaration, type Declare, field, first, type Language, locals, unquote } from '../language';
import type { Node } from '../syntax';
import { locateGo } from './go-modules';

/** Of several results, the first is the one that gets used as a value. */
const firstResult = (node: Node): Node | undefined =>
  node.get('result')?.child('parameter_declaration')?.get('type') ?? node.get('result');

function declareEach(kind: Declaration['kind']): Declare {
  return (node) =>
    (node.get('left')?.children ?? node.all('name')).map((name, at) => ({
      kind,
      name,
      type: node.get('type') ?? (node.get('value') ?? node.get('right'))?.children[at],
    }));
}

const declareFunction: Declare = (node) => ({
  kind: 'function',
  name: node.get('name'),
  type: firstResult(node),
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
    type: node.type === 'type_alias' ? type : undefined,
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
    field_declaration: declareEach('field'),
    var_spec: declareEach('variable'),
    const_spec: declareEach('variable'),
    short_var_declaration: declareEach('variable'),
    parameter_declaration: declareEach('local'),
    type_parameter_declaration: declareEach('local'),
    variadic_parameter_declaration: 'local',
    range_clause: (node) => locals(node.get('left')?.children),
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
  },
  loose: {
    // The key in `Cart{Total: 1}` is a field of that type.
    identifier: ({ parent, text }) => {
      const type = parent?.field === 'key' ? parent.parent?.parent?.parent?.get('type') : undefined;
      return type && /^(?:type_identifier|qualified_type)$/.test(type.type)
        ? [[...type.text.split('.'), text]]
        : undefined;
    },
  },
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
  space: 'folder',
  hidesImports: true,
  locate: locateGo,
};
