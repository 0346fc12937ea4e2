import { type Binding, WHOLE_MODULE } from '../facts';
import { type Language, unquote } from '../language';
import type { Node } from '../syntax';

export const EXPORTS = /^(?:module\.)?exports$/;

/** Whether this is the object in `module.exports = { … }`. */
export function isExportsObject(node: Node | undefined): boolean {
  return node?.type === 'object' && node.field === 'right' && EXPORTS.test(node.previous?.text ?? '');
}

/** Whether this is `exports.a = …`. */
export function setsExport(node: Node | undefined): boolean {
  return node?.type === 'assignment_expression' && EXPORTS.test(node.get('left')?.get('object')?.text ?? '');
}

/** tsc opens a file with `exports.a = exports.b = void 0`, and defines the exports further down. */
function isPlaceholder(node: Node | undefined): boolean {
  return setsExport(node) ? isPlaceholder(node?.get('right')) : node?.text === 'void 0';
}

const nameText = (node: Node | undefined): string =>
  node?.type === 'string' ? unquote(node) : (node?.text ?? '');

function readSpecifiers(clause: Node, from?: string): Binding[] {
  return clause.find(['import_specifier', 'export_specifier']).map((item) => {
    const name = nameText(item.get('name')) || 'default';
    const alias = nameText(item.get('alias')) || (/\sas\s/.test(item.text) ? 'default' : name);
    return { name: alias, from, path: [name] };
  });
}

/** Reads what `require('a').b` or `await import('a')` loads. With `orName`, a plain name counts too. */
function readRequire(node: Node | undefined, orName = false): Pick<Binding, 'from' | 'path'> | undefined {
  if (orName && node?.type === 'identifier') return { path: [node.text] };
  if (node?.type === 'await_expression') return readRequire(node.children[0]);
  if (node?.type === 'member_expression') {
    const object = readRequire(node.get('object'));
    return object && { ...object, path: [...object.path, nameText(node.get('property'))] };
  }
  if (node?.type !== 'call_expression') return undefined;
  const [callee, source] = [node.get('function'), node.get('arguments')?.children[0]];
  const isLoad = source?.type === 'string' && (callee?.type === 'import' || callee?.text === 'require');
  return isLoad ? { from: unquote(source), path: [] } : undefined;
}

function bindExport(name: string, value: Node | undefined): Binding[] | undefined {
  const target = readRequire(value, true);
  return target && [{ name, ...target, isExport: true }];
}

/** ES modules, CommonJS, and TypeScript's mixtures of the two. */
export const scriptImports: Language['imports'] = {
  import_statement: (node) => {
    const required = node.child('import_require_clause');
    const from = unquote((required ?? node).get('source'));
    if (required) return [{ name: nameText(required.children[0]), from, path: [] }];
    const bindings = node.child('import_clause')?.children.flatMap((part): Binding[] => {
      if (part.type === 'identifier') return [{ name: part.text, from, path: ['default'] }];
      return part.type === 'namespace_import'
        ? [{ name: nameText(part.children[0]), from, path: [] }]
        : readSpecifiers(part, from);
    });
    return bindings?.length ? bindings : [{ name: '', from, path: [] }];
  },
  export_statement: (node) => {
    const [clause, source] = [node.child('export_clause'), node.get('source')];
    const from = source && unquote(source);
    if (clause) return readSpecifiers(clause, from).map((binding) => ({ ...binding, isExport: true }));
    const name = nameText(node.child('namespace_export')?.children[0]) || '*';
    if (from) return [{ name, from, path: [], isExport: true }];
    return bindExport(node.get('value') ? 'default' : WHOLE_MODULE, node.child('identifier'));
  },
  variable_declarator: (node) => {
    const [name, target] = [node.get('name'), readRequire(node.get('value'))];
    if (!name || !target) return undefined;
    if (name.type === 'identifier') return [{ name: name.text, ...target }];
    return name.children.map((item) => {
      const key = nameText(item.get('key') ?? item.get('left') ?? item);
      return { name: item.get('value')?.text ?? key, from: target.from, path: [...target.path, key] };
    });
  },
  call_expression: (node) => {
    const target = readRequire(node);
    return target && [{ name: '', ...target }];
  },
  assignment_expression: (node) => {
    const left = node.get('left');
    if (left?.type !== 'member_expression') return undefined;
    if (EXPORTS.test(left.text)) return bindExport(WHOLE_MODULE, node.get('right'));
    if (!setsExport(node)) return undefined;
    return isPlaceholder(node) ? [] : bindExport(nameText(left.get('property')), node.get('right'));
  },
  pair: (node) =>
    isExportsObject(node.parent) ? bindExport(nameText(node.get('key')), node.get('value')) : undefined,
  spread_element: (node) => (isExportsObject(node.parent) ? bindExport('*', node.children[0]) : undefined),
  shorthand_property_identifier: (node) =>
    isExportsObject(node.parent) ? [{ name: node.text, path: [node.text], isExport: true }] : undefined,
};
