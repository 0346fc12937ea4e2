import {
  type Declaration,
  type Declare,
  field,
  first,
  type Language,
  locals,
  splitPath,
  typed,
} from '../language';

const TYPES = ['type_identifier', 'scoped_type_identifier', 'generic_type'];

function declareType(kind: Declaration['kind']): Declare {
  return (node) => ({
    kind,
    name: node.get('name'),
    bases: node.children
      .filter(({ type }) => /^(?:superclass|super_interfaces|extends_interfaces)$/.test(type))
      .flatMap((clause) => clause.find(TYPES)),
  });
}

const declareVariables: Declare = (node) =>
  node.all('declarator').map((one) => ({
    kind: 'variable',
    name: one.get('name'),
    type: node.get('type')?.text === 'var' ? one.get('value') : node.get('type'),
  }));

export const java: Language = {
  name: 'Java',
  family: 'java',
  extensions: ['java'],
  grammar: 'java',
  declares: {
    class_declaration: declareType('class'),
    record_declaration: declareType('class'),
    interface_declaration: declareType('interface'),
    enum_declaration: declareType('enum'),
    annotation_type_declaration: 'interface',
    method_declaration: typed('method'),
    constructor_declaration: 'constructor',
    compact_constructor_declaration: 'constructor',
    enum_constant: 'field',
    field_declaration: declareVariables,
    constant_declaration: declareVariables,
    local_variable_declaration: declareVariables,
    formal_parameter: (node) =>
      typed(node.parent?.parent?.type === 'record_declaration' ? 'field' : 'local')(node),
    spread_parameter: (node) => locals(node.child('variable_declarator')?.all('name')),
    catch_formal_parameter: 'local',
    resource: typed('local'),
    enhanced_for_statement: typed('local'),
    instanceof_expression: typed('local', 'right'),
    lambda_expression: (node) => locals(node.get('parameters')?.find(['identifier'], ['name', 'type'])),
    type_parameter: (node) => ({
      kind: 'local',
      name: first(node),
      type: node.child('type_bound')?.children[0],
    }),
  },
  imports: {
    package_declaration: () => [],
    import_declaration: (node) => {
      const path = splitPath(node.child('scoped_identifier', 'identifier'));
      return [{ name: node.child('asterisk') ? '*' : (path.at(-1) ?? ''), path }];
    },
  },
  names: ['identifier', 'type_identifier'],
  labels: ['element_value_pair.key'],
  members: { field_access: ['object', 'field'], method_invocation: ['object', 'name'] },
  calls: { method_invocation: '', object_creation_expression: 'type' },
  standsFor: { generic_type: first, parenthesized_expression: first, cast_expression: field('type') },
  // The grammar gives `Cart::total` and `Outer.Inner` no fields.
  joins: ['method_reference', 'scoped_type_identifier'],
  blocks: ['block', 'lambda_expression', 'for_statement', 'enhanced_for_statement', 'catch_clause'],
  isExported: (node) =>
    node.hasModifier(/\b(?:public|protected)\b/) || node.parent?.type === 'interface_body',
  isEntry: (node, name) => name === 'main' || node.hasModifier(/@(?!Deprecated|SuppressWarnings|interface)/),
  packageOf: (root) => root.child('package_declaration')?.child('scoped_identifier', 'identifier')?.text,
  self: ['this'],
  base: 'super',
  space: 'global',
};
