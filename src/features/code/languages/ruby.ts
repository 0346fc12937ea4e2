import { posix } from 'node:path';
import { ROOT } from '../facts';
import {
  type Declaration,
  type Declare,
  first,
  type Language,
  locals,
  splitPath,
  unquote,
} from '../language';
import type { Node } from '../syntax';

const namesIn = (node: Node | undefined): Node[] => node?.find(['identifier'], ['value']) ?? [];

/** The method of a call with no receiver, such as `include` or `attr_reader`. */
const bareCallName = (node: Node): string =>
  (node.type === 'call' && !node.get('receiver') && node.get('method')?.text) || '';

const callArguments = (node: Node): Node[] => node.get('arguments')?.children ?? [];

function declareType(kind: Declaration['kind']): Declare {
  return (node) => {
    const name = node.get('name');
    const statements = node.get('body')?.children ?? [];
    const mixins = statements.filter((one) => /^(?:include|extend|prepend)$/.test(bareCallName(one)));
    if (name) name.isTaken = true;
    return {
      kind,
      name: name?.get('name') ?? name,
      owner: splitPath(name?.get('scope')),
      bases: [...mixins.flatMap(callArguments), ...(node.get('superclass')?.children ?? [])],
    };
  };
}

const declareMethod: Declare = (node) => {
  const name = node.get('name');
  if (name?.text === 'initialize') return { kind: 'constructor', name };
  return { kind: node.parent?.type === 'program' ? 'function' : 'method', name };
};

const declareAssigned: Declare = (node) => {
  const [name, type] = [node.get('left'), node.get('right')];
  if (name?.type === 'constant') return { kind: 'variable', name, type };
  if (name?.type === 'instance_variable') return { kind: 'field', name, type, onSelf: true };
  if (name?.type === 'left_assignment_list') return locals(namesIn(name));
  return name?.type === 'identifier' ? { kind: 'local', name, type } : undefined;
};

function isPrivate(node: Node): boolean {
  let above = node.previous;
  while (above && !(above.type === 'identifier' && /^(?:private|protected|public)$/.test(above.text)))
    above = above.previous;
  return above?.text === 'private' || node.parent?.previous?.text === 'private';
}

export const ruby: Language = {
  name: 'Ruby',
  family: 'ruby',
  extensions: ['rb', 'rake'],
  interpreter: /^ruby$/,
  grammar: 'ruby',
  declares: {
    class: declareType('class'),
    module: declareType('module'),
    method: declareMethod,
    singleton_method: declareMethod,
    assignment: declareAssigned,
    operator_assignment: declareAssigned,
    call: (node) =>
      /^attr_(?:reader|writer|accessor)$/.test(bareCallName(node))
        ? callArguments(node).map(({ text }) => ({ kind: 'field', name: text.replace(/^:/, '') }))
        : undefined,
    method_parameters: (node) => locals(namesIn(node)),
    block_parameters: (node) => locals(namesIn(node)),
    lambda_parameters: (node) => locals(namesIn(node)),
    exception_variable: (node) => locals(namesIn(node)),
    for: (node) => locals(namesIn(node.get('pattern'))),
  },
  imports: {
    call: (node) => {
      const [macro, [source]] = [bareCallName(node), callArguments(node)];
      if (!/^require(?:_relative)?$/.test(macro) || source?.type !== 'string') return undefined;
      return [{ name: '', from: (macro === 'require' ? '' : './') + unquote(source), path: [] }];
    },
  },
  names: ['identifier', 'constant', 'instance_variable'],
  members: { call: ['receiver', 'method'], scope_resolution: ['scope', 'name'] },
  calls: { call: '' },
  standsFor: { parenthesized_statements: first },
  loose: {
    // `before_action :check` and `map(&:total)` name methods.
    simple_symbol: ({ text, parent }) =>
      parent?.parent && /^attr_/.test(bareCallName(parent.parent)) ? [] : [[ROOT.unknown, text.slice(1)]],
  },
  blocks: ['block', 'do_block', 'lambda'],
  isExported: (node) => !isPrivate(node),
  isEntry: (_, name) =>
    /^(?:\W+|to_s|inspect|initialize_\w+|each|method_missing|respond_to_missing\?|included|inherited|.*=)$/.test(
      name,
    ),
  self: ['self'],
  constructs: 'new',
  space: 'global',
  // Follows `require_relative`, and `require` from a `lib/` folder or the root.
  locate: (from, file, workspace) => {
    const name = from.replace(/(?:\.rb)?$/, '.rb');
    if (from.startsWith('.')) return workspace.firstFile([posix.join(posix.dirname(file), name)]);
    return workspace.endingWith(`lib/${name}`, file)[0] ?? workspace.firstFile([name]);
  },
};
