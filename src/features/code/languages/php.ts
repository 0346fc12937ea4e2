import { type Binding, ELEMENT } from '../facts';
import { type Declaration, type Declare, first, type Language, locals, OUTSIDE, unquote } from '../language';
import type { Node } from '../syntax';
import { readType } from './php-comments';
import {
  findNamespace,
  GLOBAL,
  locatePhp,
  readUses,
  spellName,
  spellQualified,
  splitAbsolute,
} from './php-names';

const NAMES = ['name', 'qualified_name', 'relative_name'];
const FUNCTIONS = ['function_definition', 'method_declaration', 'anonymous_function', 'arrow_function'];

const variablesIn = (node: Node | undefined): Node[] => node?.find(['variable_name']) ?? [];
const propertyName = (node: Node): Node | undefined => variablesIn(node.get('name'))[0]?.children[0];
const isInFunction = ({ parent }: Node): boolean =>
  parent !== undefined && (FUNCTIONS.includes(parent.type) || isInFunction(parent));

function declareType(kind: Declaration['kind']): Declare {
  return (node) => {
    const traits = node.get('body')?.children.filter(({ type }) => type === 'use_declaration') ?? [];
    // A trait's method takes the place of an inherited one.
    const clauses = [...traits, node.child('base_clause'), node.child('class_interface_clause')];
    return {
      kind,
      name: node.get('name') ?? 'class@anonymous',
      detached: !node.get('name'),
      bases: clauses.flatMap((clause) => clause?.children.filter(({ type }) => NAMES.includes(type)) ?? []),
    };
  };
}

const declareAssigned: Declare = (node) => {
  const [name, type] = [node.get('left'), node.get('right')];
  if (name?.type === 'list_literal') return locals(variablesIn(name));
  if (name?.type === 'variable_name') return { kind: isInFunction(node) ? 'variable' : 'local', name, type };
  const isProperty = name?.type === 'member_access_expression' && name.get('object')?.text === '$this';
  return isProperty && name.get('name')?.type === 'name'
    ? { kind: 'field', name: name.get('name'), type, onSelf: true }
    : undefined;
};

const declareFunction: Declare = (node) => ({
  kind: node.get('name')?.text === '__construct' ? 'constructor' : 'function',
  name: node.get('name'),
  ...readType(node.get('return_type'), node, '@return'),
});

function declareParameter(node: Node): Declaration {
  const [name] = variablesIn(node.get('name'));
  return { kind: 'local', name, ...readType(node.get('type'), node.parent?.parent, '@param', name?.text) };
}

const declareLoop: Declare = ({ children: [type, target] }) => {
  const value = target?.type === 'pair' ? target.children[1] : target;
  return variablesIn(target).map((name) => ({
    kind: 'local',
    name,
    ...(name === value && { type, pick: ELEMENT }),
  }));
};

function readRequire(node: Node): Binding[] | undefined {
  const path =
    node.children[0]?.get('left')?.text === '__DIR__' ? node.children[0].get('right') : first(node);
  const isLiteral = path?.children.length === 1 && path.children[0]?.type === 'string_content';
  return isLiteral ? [{ name: '', from: unquote(path), path: [] }] : undefined;
}

/** `[$this, 'total']` and `[Cart::class, 'total']` name a method. */
function readCallable(node: Node): string[][] {
  const [object, name, more] = node.children.map((one) =>
    one.children.length === 1 ? first(one) : undefined,
  );
  const method = name?.child('string_content')?.text ?? '';
  if (!object || more || !/^\w+$/.test(method)) return [];
  if (object.text === '$this') return [['$this', method]];
  return object.text.endsWith('::class') ? [[...spellQualified(node, object.text.slice(0, -7)), method]] : [];
}

export const php: Language = {
  name: 'PHP',
  family: 'php',
  extensions: ['php', 'phtml'],
  interpreter: /^php[\d.]*$/,
  embedsOthers: true,
  grammar: 'php',
  declares: {
    namespace_definition: (node) =>
      node.get('body') && node.get('name') && { kind: 'namespace', name: `${node.get('name')?.text}\\` },
    class_declaration: declareType('class'),
    anonymous_class: declareType('class'),
    interface_declaration: declareType('interface'),
    trait_declaration: declareType('trait'),
    enum_declaration: declareType('enum'),
    enum_case: 'field',
    function_definition: declareFunction,
    method_declaration: declareFunction,
    const_declaration: (node) =>
      node.find(['const_element']).map((one) => ({ kind: 'variable', name: first(one) })),
    property_declaration: (node) =>
      node.find(['property_element']).map((one) => ({
        kind: 'field',
        name: propertyName(one),
        ...readType(node.get('type'), node, '@var'),
      })),
    property_promotion_parameter: (node) => [
      declareParameter(node),
      { ...declareParameter(node), kind: 'field', name: propertyName(node), onSelf: true },
    ],
    simple_parameter: declareParameter,
    variadic_parameter: 'local',
    assignment_expression: declareAssigned,
    foreach_statement: declareLoop,
    catch_clause: (node) => {
      const [type, other] = node.get('type')?.children ?? [];
      return { kind: 'local', name: node.get('name'), type: other ? undefined : type };
    },
  },
  imports: {
    namespace_definition: (node) => (node.get('body') ? undefined : []),
    namespace_use_declaration: (node) =>
      readUses(node).map(([name, full]) => ({ name, path: splitAbsolute(full) })),
    require_expression: readRequire,
    require_once_expression: readRequire,
    include_expression: readRequire,
    include_once_expression: readRequire,
  },
  names: [...NAMES, 'variable_name'],
  spells: {
    name: spellName,
    qualified_name: spellName,
    relative_name: spellName,
    relative_scope: ({ text }) => [text],
    // In `Cart::$count`, the sign is no part of the property's name.
    variable_name: ({ text, field, parent }) => [
      field === 'name' && parent?.type === 'scoped_property_access_expression' ? text.slice(1) : text,
    ],
  },
  labels: ['argument.name', 'namespace_name', 'declare_directive', 'named_label_statement'],
  members: {
    member_access_expression: ['object', 'name'],
    nullsafe_member_access_expression: ['object', 'name'],
    member_call_expression: ['object', 'name'],
    nullsafe_member_call_expression: ['object', 'name'],
    scoped_call_expression: ['scope', 'name'],
    scoped_property_access_expression: ['scope', 'name'],
  },
  joins: ['class_constant_access_expression'],
  calls: {
    function_call_expression: 'function',
    member_call_expression: '',
    nullsafe_member_call_expression: '',
    scoped_call_expression: '',
  },
  standsFor: {
    named_type: first,
    optional_type: first,
    parenthesized_expression: first,
    clone_expression: first,
    object_creation_expression: first,
    union_type: ({ children }) => {
      const [type, other] = children.filter(({ text }) => !/^(?:null|false)$/i.test(text));
      return other ? undefined : type;
    },
  },
  collections: { subscript_expression: (node) => [first(node), ELEMENT] },
  loose: { array_creation_expression: readCallable },
  blocks: ['anonymous_function', 'arrow_function'],
  isExported: (node) => node.child('visibility_modifier')?.text !== 'private',
  isEntry: (node, name) => name.startsWith('__') || !node.get('name') || Boolean(node.get('attributes')),
  packageOf: (root) =>
    root.child('namespace_definition')?.get('body') ? undefined : findNamespace(root) || undefined,
  self: ['$this', 'self', 'static'],
  base: 'parent',
  space: 'namespace',
  locate: locatePhp,
  rootModule: (name) => (name === GLOBAL ? '.' : name.endsWith('\\') ? OUTSIDE : undefined),
};
