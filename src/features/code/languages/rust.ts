import { type Binding, CALL, ROOT } from '../facts';
import {
  type Declare,
  field,
  first,
  type Language,
  locals,
  splitPath,
  typed,
  unquote,
  unwrapGeneric,
} from '../language';
import type { Node } from '../syntax';
import { locateRust, rustRoot } from './rust-modules';

/** In a pattern, a name with a capital is a constant or a variant. */
function namesIn(pattern: Node | undefined): Node[] {
  const types = ['identifier', 'shorthand_field_identifier', 'scoped_identifier'];
  return pattern?.find(types, ['type', 'condition']).filter(({ text }) => /^[a-z_]\w*$/.test(text)) ?? [];
}

const declarePattern: Declare = (node) => {
  const pattern = node.get('pattern');
  const kind = node.type === 'let_declaration' ? 'variable' : 'local';
  const type = node.get('type') ?? (node.type === 'let_declaration' ? node.get('value') : undefined);
  return namesIn(pattern).map((name) => ({ kind, name, type: name === pattern ? type : undefined }));
};

function readUseTree(node: Node | undefined, prefix: string[]): Binding[] {
  if (!node || node.type.endsWith('comment')) return [];
  if (node.type === 'use_list') return node.children.flatMap((item) => readUseTree(item, prefix));
  if (node.type === 'scoped_use_list')
    return readUseTree(node.get('list'), [...prefix, ...splitPath(node.get('path'))]);
  const parts = [...prefix, ...splitPath(node.type === 'use_as_clause' ? node.get('path') : node)];
  const path = parts.filter((part) => part !== 'self' && part !== '*');
  return [{ name: node.get('alias')?.text ?? (parts.at(-1) === '*' ? '*' : (path.at(-1) ?? '')), path }];
}

function attributeText(node: Node): string {
  return node.previous?.type === 'attribute_item' ? attributeText(node.previous) + node.previous.text : '';
}

/** A macro's arguments are loose tokens, in which `a.b()` and `a::b` have to be put together again. */
function stepsInMacro(node: Node, room = 8): string[] {
  const { previous, source, start, end } = node;
  const step = node.text + (source[end] === '(' ? CALL : '');
  if (!previous || !/^\s*(?:\.|::)\s*$/.test(source.slice(previous.end, start))) return [step];
  const object = previous.type === 'token_tree' ? previous.previous : previous;
  const isName = object && room > 0 && /^(?:identifier|self|super|crate)$/.test(object.type);
  return [...(isName ? stepsInMacro(object, room - 1) : [ROOT.unknown]), step];
}

/** The names that a format string captures: `{name}`, and the width and precision in `{:width$.digits$}`. */
function findFormatNames({ parent, text }: Node): string[][] {
  if (parent?.type !== 'token_tree') return [];
  const holes = text.matchAll(/\{\{|\\u\{|\\\\|\{([A-Za-z_]\w*)?\d*(:[^{}]*)?\}/g);
  return [...holes].flatMap(([, name, format = '']) =>
    [...(name ? [name] : []), ...(format.match(/[A-Za-z_]\w*(?=\$)/g) ?? [])].map((one) => [one]),
  );
}

export const rust: Language = {
  name: 'Rust',
  family: 'rust',
  extensions: ['rs'],
  grammar: 'rust',
  declares: {
    function_item: typed('function', 'return_type'),
    function_signature_item: typed('function', 'return_type'),
    struct_item: 'struct',
    union_item: 'struct',
    enum_item: 'enum',
    enum_variant: 'field',
    field_declaration: typed('field'),
    trait_item: (node) => ({ kind: 'trait', name: node.get('name'), bases: node.get('bounds')?.children }),
    impl_item: (node) => ({
      kind: 'impl',
      name: node.get('type')?.find(['type_identifier', 'primitive_type'])[0] ?? node.get('type')?.text,
      bases: node.all('trait'),
    }),
    type_item: typed('type'),
    const_item: typed('variable'),
    static_item: typed('variable'),
    mod_item: 'module',
    macro_definition: 'macro',
    let_declaration: declarePattern,
    let_condition: declarePattern,
    parameter: declarePattern,
    for_expression: declarePattern,
    match_arm: declarePattern,
    closure_parameters: (node) =>
      locals(node.children.filter(({ type }) => type !== 'parameter').flatMap(namesIn)),
    type_parameter: (node) => ({
      kind: 'local',
      name: node.get('name'),
      type: node.get('bounds')?.children[0],
    }),
  },
  imports: {
    use_declaration: (node) => readUseTree(node.get('argument'), []),
    mod_item: (node) => {
      const name = node.get('name')?.text ?? '';
      const file =
        /\bpath\s*=/.test(attributeText(node)) && unquote(node.previous?.find(['string_literal'])[0]);
      const around =
        node.parent?.parent?.type === 'mod_item' ? `${node.parent.parent.get('name')?.text}/` : '';
      return node.get('body') ? undefined : [{ name, from: file || around + name, path: [] }];
    },
  },
  names: ['identifier', 'type_identifier', 'crate', 'super'],
  labels: ['attribute_item', 'inner_attribute_item', 'lifetime', 'label', 'visibility_modifier'],
  members: {
    field_expression: ['value', 'field'],
    scoped_identifier: ['path', 'name'],
    scoped_type_identifier: ['path', 'name'],
  },
  calls: { call_expression: 'function', struct_expression: 'name', macro_invocation: 'macro' },
  standsFor: {
    reference_type: field('type'),
    reference_expression: field('value'),
    dynamic_type: field('trait'),
    abstract_type: field('trait'),
    generic_function: field('function'),
    parenthesized_expression: first,
    try_expression: first,
    await_expression: first,
    generic_type: unwrapGeneric(/(?:^|::)(?:Box|Rc|Arc|Result|Option)$/),
  },
  loose: {
    identifier: (node) => (node.parent?.type === 'token_tree' ? [stepsInMacro(node)] : undefined),
    string_literal: findFormatNames,
    raw_string_literal: findFormatNames,
  },
  blocks: ['block', 'closure_expression', 'match_arm', 'for_expression', 'if_expression', 'while_expression'],
  decorator: 'attribute_item',
  isExported: (node) =>
    Boolean(node.child('visibility_modifier')) || node.parent?.parent?.type === 'trait_item',
  isEntry: (node, name) =>
    name === 'main' || /#\[(?!derive|allow|inline|doc|must_use|repr|cfg\((?!test))/.test(attributeText(node)),
  self: ['self', 'Self'],
  space: 'file',
  locate: locateRust,
  rootModule: rustRoot,
  parentModule: 'super',
};
