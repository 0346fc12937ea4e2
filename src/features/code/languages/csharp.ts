import {
  type Declaration,
  type Declare,
  field,
  first,
  type Language,
  locals,
  splitPath,
  typed,
  unwrapGeneric,
} from '../language';

function declareType(kind: Declaration['kind']): Declare {
  return (node) => ({
    kind,
    name: node.get('name'),
    bases: node.child('base_list')?.children.filter(({ type }) => type !== 'argument_list'),
  });
}

const declareVariables: Declare = (node) => {
  const declaration = node.child('variable_declaration') ?? node;
  const type = declaration.get('type');
  return declaration.children
    .filter((one) => one.type === 'variable_declarator' && !one.get('name')?.isTaken)
    .map((one) => ({
      kind: 'variable',
      name: one.get('name'),
      type: type?.text === 'var' ? one.children[1] : type,
    }));
};

export const csharp: Language = {
  name: 'C#',
  family: 'csharp',
  extensions: ['cs'],
  grammar: 'c-sharp',
  declares: {
    namespace_declaration: 'namespace',
    class_declaration: declareType('class'),
    record_declaration: declareType('class'),
    struct_declaration: declareType('struct'),
    interface_declaration: declareType('interface'),
    enum_declaration: 'enum',
    delegate_declaration: 'type',
    enum_member_declaration: 'field',
    method_declaration: (node) => ({
      kind: 'method',
      name: node.get('name'),
      type: node.get('returns'),
      standsAlone: node
        .get('parameters')
        ?.child('parameter')
        ?.hasModifier(/\bthis\b/),
    }),
    local_function_statement: typed('function'),
    constructor_declaration: 'constructor',
    property_declaration: (node) => ({
      kind: 'field',
      name: node.get('name'),
      type: node.get('type'),
      body: node.get('accessors') ?? node.get('value'),
    }),
    field_declaration: declareVariables,
    event_field_declaration: declareVariables,
    variable_declaration: declareVariables,
    parameter: (node) => typed(node.parent?.parent?.type === 'record_declaration' ? 'field' : 'local')(node),
    implicit_parameter: (node) => locals([node]),
    type_parameter: 'local',
    catch_declaration: typed('local'),
    declaration_expression: typed('local'),
    declaration_pattern: typed('local'),
    foreach_statement: (node) => ({ kind: 'local', name: node.get('left'), type: node.get('type') }),
  },
  imports: {
    file_scoped_namespace_declaration: () => [],
    using_directive: (node) => [
      {
        name: node.get('name')?.text ?? '*',
        path: splitPath(node.children.at(-1)),
        ...(node.text.startsWith('global') && { isGlobal: true }),
      },
    ],
  },
  names: ['identifier'],
  labels: ['argument.name'],
  members: { member_access_expression: ['expression', 'name'], qualified_name: ['qualifier', 'name'] },
  calls: { invocation_expression: 'function', object_creation_expression: 'type' },
  standsFor: {
    nullable_type: field('type'),
    cast_expression: field('type'),
    primary_constructor_base_type: field('type'),
    parenthesized_expression: first,
    await_expression: first,
    postfix_unary_expression: first,
    member_binding_expression: field('name'),
    generic_name: unwrapGeneric(/^(?:Value)?Task$/),
  },
  joins: ['conditional_access_expression'],
  blocks: [
    'block',
    'lambda_expression',
    'for_statement',
    'foreach_statement',
    'catch_clause',
    'global_statement',
  ],
  isExported: (node) =>
    node.hasModifier(/\b(?:public|protected)\b/) || node.parent?.parent?.type === 'interface_declaration',
  isEntry: (node, name) =>
    name === 'Main' || Boolean(node.child('attribute_list')) || node.hasModifier(/\boverride\b/),
  packageOf: (root) => root.child('file_scoped_namespace_declaration')?.get('name')?.text,
  self: ['this'],
  base: 'base',
  space: 'global',
};
