import { posix } from 'node:path';
import { CALL } from '../facts';
import {
  blank,
  type Declaration,
  type Declare,
  field,
  first,
  type Language,
  locals,
  splitPath,
  unquote,
  unwrapGeneric,
} from '../language';
import type { Node } from '../syntax';

const NAME = /identifier$|^(?:destructor_name|operator_name|operator_cast|template_function)$/;
const ONLY_IN_CPP =
  /\b(?:new|delete|class|template|this|namespace|private|public|operator|try|catch|throw|using|friend|virtual)\b/g;

const MACRO = String.raw`\b[A-Z][A-Z\d]*_[A-Z\d_]+\b(?:\((?:"[^"\n]*"|[^()";]){0,300}\))?`;
const MACROS = String.raw`${MACRO}(?:\s${MACRO}){0,3}`;
const FUNCTION_HEAD = String.raw`(?!const \*|(?:if|for|while|return|else)\b)[\w:]+(?:<[^;(){}\n]{0,200}>)?[ *&]{1,9}[\w:~][\w *&:<>]{0,200}\(`;
/** Macros that decorate a declaration: `class DESK_API Loan {`, or `DESK_API int close()`. */
const DECORATING = new RegExp(
  [
    String.raw`${MACROS}(?<=\b(?:class|struct) ${MACROS})(?=\s+\w+\s*(?:final\b|[{:]))`,
    String.raw`${MACROS}(?<=^[ \t]*(?:(?:static|extern|inline|virtual|constexpr) )*${MACROS})(?=\s+${FUNCTION_HEAD})`,
  ].join('|'),
  'gm',
);
/** `extern "C" {` and its `}` are each inside their own `#ifdef`, so no grammar can pair them. */
const FOR_CPP = /^#if(?:def | defined ?\(?)__cplusplus\)?\n(?:extern "C" \{|\}).*\n#endif/gm;

const prepare = (text: string): string => text.replace(FOR_CPP, blank).replace(DECORATING, blank);

/** Looks through `*`, `&`, `[]` and `=` for the name that is declared. */
function readDeclarator(node: Node, declarator: Node | undefined): Declaration | undefined {
  let name = declarator;
  while (name && !NAME.test(name.type)) name = name.get('declarator') ?? name.children.at(-1);
  if (!name) return undefined;
  const type = node.get('type')?.text === 'auto' ? declarator?.get('value') : node.get('type');
  // `typedef struct cart { … } cart_t;` declares two types, side by side.
  const spills = Boolean(type?.get('body') && (type.get('name') || type.type === 'enum_specifier'));
  if (node.type === 'type_definition') return { kind: 'type', name, type, spills };
  if (/parameter|range_loop/.test(node.type)) return { kind: 'local', name, type };
  // In a function, `Cart cart(items);` makes an object.
  const isFunction =
    name.parent?.type === 'function_declarator' &&
    (node.get('body') || node.parent?.type !== 'compound_statement');
  const owner: string[] = [];
  for (; name.type === 'qualified_identifier'; name = name.get('name') ?? node) {
    owner.push(...splitPath(name.get('scope')));
    name.isTaken = true;
  }
  name = name.type === 'template_function' ? name.get('name') : name;
  if (!isFunction)
    return { kind: 'variable', name, owner, type, spills, bodiless: node.hasModifier(/\bextern\b/) };
  const isConstructor =
    !type &&
    name?.type === 'identifier' &&
    (owner.length > 0 || node.parent?.type === 'field_declaration_list');
  return { kind: isConstructor ? 'constructor' : 'function', name, owner, type, bodiless: !node.get('body') };
}

const declareAll: Declare = (node) =>
  node.all('declarator').flatMap((one) => readDeclarator(node, one) ?? []);

function declareType(kind: Declaration['kind']): Declare {
  return (node) => {
    const bases = node.child('base_class_clause')?.children.filter(({ type }) => type !== 'access_specifier');
    const name = node.get('name');
    const spills = kind === 'enum' && !node.hasModifier(/\b(?:class|struct)\b/);
    return (
      node.get('body') && { kind, name: name?.type === 'template_type' ? first(name) : name, bases, spills }
    );
  };
}

/** `#ifndef A` and then `#define A`. */
const isGuard = (node: Node): boolean => !node.get('value') && node.previous?.text === node.get('name')?.text;

export const cpp: Language = {
  name: 'C++',
  family: 'c',
  extensions: ['cpp', 'cc', 'cxx', 'c++', 'h', 'hpp', 'hh', 'hxx', 'inl'],
  grammar: 'cpp',
  prepare,
  hiddenNames: (text) =>
    [...text.matchAll(DECORATING)].flatMap(({ 0: all, index }) =>
      Array.from(all.matchAll(/\b[A-Z]\w*_\w+/g), ([name]): [number, string] => [index, name]),
    ),
  declares: {
    function_definition: declareAll,
    declaration: declareAll,
    field_declaration: declareAll,
    type_definition: declareAll,
    parameter_declaration: declareAll,
    optional_parameter_declaration: declareAll,
    for_range_loop: declareAll,
    class_specifier: declareType('class'),
    struct_specifier: declareType('struct'),
    union_specifier: declareType('struct'),
    enum_specifier: declareType('enum'),
    enumerator: 'variable',
    alias_declaration: (node) => ({ kind: 'type', name: node.get('name'), type: node.get('type') }),
    namespace_definition: (node) => ({ kind: 'namespace', name: splitPath(node.get('name')).join('.') }),
    preproc_def: (node) =>
      isGuard(node) ? locals(node.all('name')) : { kind: 'macro', name: node.get('name') },
    preproc_function_def: 'macro',
    preproc_params: (node) => locals(node.children),
    type_parameter_declaration: (node) => locals(node.children),
  },
  imports: {
    preproc_include: (node) => [{ name: '', from: unquote(node.get('path')), path: [] }],
    using_declaration: (node) => {
      const path = splitPath(node.children.at(-1));
      return [{ name: /^using\s+namespace\b/.test(node.text) ? '*' : (path.at(-1) ?? ''), path }];
    },
    namespace_alias_definition: (node) => [
      { name: node.get('name')?.text ?? '', path: splitPath(node.children.at(-1)) },
    ],
  },
  names: ['identifier', 'type_identifier', 'namespace_identifier', 'field_identifier'],
  members: { field_expression: ['argument', 'field'], qualified_identifier: ['scope', 'name'] },
  calls: { call_expression: 'function', new_expression: 'type', compound_literal_expression: 'type' },
  standsFor: {
    struct_specifier: field('name'),
    union_specifier: field('name'),
    type_descriptor: field('type'),
    cast_expression: field('type'),
    pointer_expression: field('argument'),
    parenthesized_expression: first,
    template_function: first,
    template_method: first,
    template_type: unwrapGeneric(/^(?:unique_ptr|shared_ptr|optional)$/),
  },
  loose: {
    preproc_arg: ({ text }) =>
      Array.from(
        text.replace(/"(?:\\.|[^"\\])*"/g, '').matchAll(/\b([A-Za-z_]\w*)(\()?/g),
        ([, name, call]) => [name + (call ? CALL : '')],
      ),
  },
  blocks: ['compound_statement', 'lambda_expression', 'for_statement', 'for_range_loop'],
  wrappers: ['template_declaration'],
  isExported: (node, name) =>
    name !== 'main' &&
    /^(?:function_definition|(?:field_)?declaration)$/.test(node.type) &&
    (node.parent?.type === 'field_declaration_list' || !node.hasModifier(/\bstatic\b/)),
  isEntry: (_, name) => /^(?:main$|~|operator\b)/.test(name),
  self: ['this'],
  space: 'included',
  // The compiler's search path is unknown, so the file's own folder is tried, and then the nearest match.
  locate: (from, file, workspace) =>
    workspace.firstFile([posix.join(posix.dirname(file), from)]) ?? workspace.endingWith(from, file)[0],
};

/** The C++ grammar is built on C's, and reads C once the words that only C++ reserves are disguised. */
export const c: Language = {
  ...cpp,
  name: 'C',
  extensions: ['c'],
  prepare: (text) => prepare(text).replace(ONLY_IN_CPP, (word) => `_${word.slice(1)}`),
  self: [],
};
