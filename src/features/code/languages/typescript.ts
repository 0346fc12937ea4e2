import {
  blank,
  type Declare,
  field,
  first,
  type Language,
  last,
  locals,
  typed,
  unwrapGeneric,
} from '../language';
import type { Node } from '../syntax';
import { declareClass, declareFunction, declareMethod, declareValue, javascript } from './javascript';
import { declareParts, namesIn } from './javascript-patterns';

/** The grammar lacks `override accessor`, `export type *` and `<in T>`. Blanking them changes no symbol. */
const NEWER_THAN_GRAMMAR =
  /\boverride(?= accessor )|\btype(?= \*)(?<=export type)|\b(?:in out|in|out)(?= [A-Z]\w*(?:[,>]| extends | = ))(?<=[<,]\s*[a-z ]+)/g;

const SIGNATURES = ['function_type', 'constructor_type', 'call_signature', 'construct_signature'];

/** Members of an anonymous type, such as a parameter's, are no symbols. */
function ifInNamedType(declare: Declare): Declare {
  return (node) => {
    const isNamed =
      node.parent?.type !== 'object_type' || node.parent.parent?.type === 'type_alias_declaration';
    return isNamed
      ? declare(node)
      : locals(node.get('parameters')?.children.flatMap((one) => namesIn(one.get('pattern'))));
  };
}

const declareParameter: Declare = (node) => {
  const [pattern, type] = [node.get('pattern'), node.get('type') ?? node.get('value')];
  const isProperty = /\b(?:public|private|protected|readonly)\s+$/.test(
    node.source.slice(node.start, pattern?.start),
  );
  return [
    ...declareParts('local', pattern, type),
    ...(isProperty ? [{ kind: 'field' as const, name: pattern, type, onSelf: true }] : []),
  ];
};

/** `Cart | undefined` has the members of `Cart`. */
function onlyType(union: Node): Node | undefined {
  const [only, other] = union.children.filter(({ text }) => text !== 'null' && text !== 'undefined');
  return other ? undefined : only;
}

export const typescript: Language = {
  ...javascript,
  interpreter: /^(?:tsx|ts-node)$/,
  name: 'TypeScript',
  extensions: ['ts', 'mts', 'cts'],
  grammar: 'typescript',
  prepare: (text) => text.replace(NEWER_THAN_GRAMMAR, blank),
  declares: {
    ...javascript.declares,
    function_signature: declareFunction,
    abstract_class_declaration: declareClass,
    abstract_method_signature: declareMethod,
    method_signature: ifInNamedType(declareMethod),
    property_signature: ifInNamedType(typed('field')),
    public_field_definition: (node) => declareValue(node.get('name'), node.get('value'), node.get('type')),
    interface_declaration: (node) => ({
      ...declareClass(node),
      kind: 'interface',
      bases: node.child('extends_type_clause')?.children,
    }),
    type_alias_declaration: (node) => {
      const type = node.get('value');
      const bases = type?.type === 'intersection_type' ? type.children : [];
      return { kind: 'type', name: node.get('name'), type, bases };
    },
    enum_declaration: 'enum',
    enum_assignment: 'field',
    property_identifier: (node) =>
      node.parent?.type === 'enum_body' ? { kind: 'field', name: node } : undefined,
    internal_module: 'module',
    formal_parameters: () => undefined,
    required_parameter: declareParameter,
    optional_parameter: declareParameter,
    type_parameter: typed('local', 'constraint'),
    mapped_type_clause: 'local',
    index_signature: 'local',
  },
  members: {
    ...javascript.members,
    nested_type_identifier: ['module', 'name'],
    nested_identifier: ['object', 'property'],
  },
  standsFor: {
    ...javascript.standsFor,
    type_annotation: first,
    constraint: first,
    parenthesized_type: first,
    type_query: first,
    non_null_expression: first,
    satisfies_expression: first,
    as_expression: last,
    instantiation_expression: field('function'),
    union_type: onlyType,
    generic_type: unwrapGeneric(/^(?:Promise|Readonly|Partial|Required|NonNullable)$/),
  },
  blocks: [...javascript.blocks, ...SIGNATURES],
  wrappers: [...(javascript.wrappers ?? []), 'ambient_declaration'],
};

export const tsx: Language = { ...typescript, extensions: ['tsx'], grammar: 'tsx' };
