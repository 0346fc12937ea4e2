import { type Declaration, field, first, type Language, locals } from '../language';
import type { Node } from '../syntax';
import { EXPORTS, isExportsObject, scriptImports, setsExport } from './javascript-imports';
import { locateScript } from './javascript-modules';
import { declareParts, namesIn, pickedChains } from './javascript-patterns';

const FUNCTIONS = ['arrow_function', 'function_expression', 'generator_function'];

function findBases(node: Node): Node[] {
  const clauses = node.child('class_heritage')?.children ?? [];
  return clauses
    .flatMap((clause) => (clause.type.endsWith('_clause') ? clause.children : clause))
    .filter(({ type }) => type !== 'type_arguments');
}

/** Declares a name for a value: a function or a class if the value is one, and else a variable. */
export function declareValue(name: Declaration['name'], value?: Node, type?: Node): Declaration {
  const body = value?.get('body');
  if (value?.type === 'class') return { kind: 'class', name, body, bases: findBases(value) };
  if (FUNCTIONS.includes(value?.type ?? ''))
    return { kind: 'function', name, body, type: value?.get('return_type') };
  // In `exports.a = exports.b = 1`, `b` is no member of `a`.
  return { kind: 'variable', name, type: type ?? value, spills: setsExport(value) };
}

const exportedAs = (node: Node): string | undefined =>
  node.parent?.type === 'export_statement' &&
  /\bdefault\s+$/.test(node.source.slice(node.parent.start, node.start))
    ? 'default'
    : undefined;

export const declareFunction = (node: Node): Declaration => ({
  kind: 'function',
  name: node.get('name'),
  type: node.get('return_type'),
  bodiless: !node.get('body'),
  exportedAs: exportedAs(node),
});

export const declareClass = (node: Node): Declaration => ({
  kind: 'class',
  name: node.get('name'),
  bases: findBases(node),
  exportedAs: exportedAs(node),
});

/** A function in an object literal can be named from outside only if the object can. */
function declareInObject(node: Node, declared: Declaration): Declaration {
  if (isExportsObject(node.parent)) return { ...declared, kind: 'function' };
  let holder = node.parent?.parent;
  while (holder && /^(?:as|satisfies)_/.test(holder.type)) holder = holder.parent;
  return { ...declared, kind: 'method', detached: holder?.type !== 'variable_declarator' };
}

export function declareMethod(node: Node): Declaration {
  const kind = node.get('name')?.text === 'constructor' ? 'constructor' : 'method';
  const declared: Declaration = { ...declareFunction(node), kind };
  return node.parent?.type === 'object' ? declareInObject(node, declared) : declared;
}

function declareAssigned(node: Node): Declaration | undefined {
  const [left, value] = [node.get('left'), node.get('right')];
  if (left?.type !== 'member_expression') return undefined;
  const [object = '', declared] = [left.get('object')?.text, declareValue(left.get('property'), value)];
  if (object === 'this') return { ...declared, onSelf: true };
  if (EXPORTS.test(object)) return declared;
  if (declared.kind === 'variable') return undefined;
  if (EXPORTS.test(left.text)) return { ...declared, name: value?.get('name') ?? 'default', exportedAs: '=' };
  const owner = /^([\w$]+)\.prototype$/.exec(object)?.[1];
  return owner ? { ...declared, owner: [owner] } : undefined;
}

export const javascript: Language = {
  name: 'JavaScript',
  family: 'javascript',
  extensions: ['js', 'jsx', 'mjs', 'cjs'],
  interpreter: /^node$/,
  grammar: 'javascript',
  declares: {
    function_declaration: declareFunction,
    generator_function_declaration: declareFunction,
    class_declaration: declareClass,
    method_definition: declareMethod,
    field_definition: (node) => declareValue(node.get('property'), node.get('value')),
    assignment_expression: declareAssigned,
    export_statement: (node) => {
      const value = node.get('value');
      return value && { ...declareValue('default', value), exportedAs: 'default' };
    },
    variable_declarator: (node) => {
      const [name, value, type] = [node.get('name'), node.get('value'), node.get('type')];
      return name?.type === 'identifier'
        ? declareValue(name, value, type)
        : declareParts('variable', name, type ?? value);
    },
    pair: (node) => {
      const declared = declareValue(node.get('key'), node.get('value'));
      return declared.kind === 'function' ? declareInObject(node, declared) : undefined;
    },
    formal_parameters: (node) => locals(namesIn(node)),
    arrow_function: (node) => locals(node.all('parameter')),
    function_expression: (node) => locals(node.all('name').filter(({ isTaken }) => !isTaken)),
    catch_clause: (node) => locals(namesIn(node.get('parameter'))),
    for_in_statement: (node) => locals(namesIn(node.get('left'))),
  },
  imports: scriptImports,
  names: ['identifier', 'type_identifier', 'shorthand_property_identifier'],
  labels: ['jsx_closing_element'],
  members: { member_expression: ['object', 'property'] },
  calls: {
    call_expression: 'function',
    new_expression: 'constructor',
    jsx_opening_element: 'name',
    jsx_self_closing_element: 'name',
  },
  standsFor: {
    parenthesized_expression: first,
    await_expression: first,
    assignment_expression: field('right'),
  },
  loose: {
    pair_pattern: pickedChains,
    shorthand_property_identifier_pattern: pickedChains,
    // `<div>` is no variable.
    identifier: (node) =>
      node.field === 'name' && /^jsx_/.test(node.parent?.type ?? '') && /^[a-z]/.test(node.text)
        ? []
        : undefined,
  },
  blocks: [...FUNCTIONS, 'statement_block', 'for_statement', 'for_in_statement', 'catch_clause'],
  wrappers: ['export_statement', 'lexical_declaration', 'variable_declaration', 'expression_statement'],
  decorator: 'decorator',
  isExported: (node, name) => {
    const { type = '', parent } = node.parent ?? {};
    if (/_body$|^object/.test(type)) return !name.startsWith('#') && !node.hasModifier(/\bprivate\b/);
    const statement = /_declaration$/.test(type) ? parent?.type : type;
    return [statement, node.type].includes('export_statement') || node.type === 'assignment_expression';
  },
  isEntry: (node) => [node.children[0], node.previous].some((near) => near?.type === 'decorator'),
  self: ['this'],
  base: 'super',
  hoists: true,
  space: 'file',
  hidesImports: true,
  locate: locateScript,
};
