import { posix as path } from 'node:path';
import { type Binding, CALL, ROOT } from '../facts';
import { type Declaration, type Language, locals, type ModuleId } from '../language';
import type { Node } from '../syntax';
import type { CodeWorkspace } from '../workspace';

const FUNCTION_NAME = /^[A-Za-z_][\w:-]*$/;
/** `log` in `git log` is no reference to a function, but `upload_logs` in `retry upload_logs` is one. */
const DISTINCT_NAME = /\w(?:_|::)\w|^_/;
/** Their arguments are commands. */
const RUNS_ARGUMENT = /^(?:trap|eval|time|coproc)$/;

/** For each file, the variables that it has set so far outside functions. */
const ASSIGNED = new WeakMap<Node, Set<string>>();

const commandName = (node: Node | undefined): string =>
  (node?.type === 'command' && node.get('name')?.text) || '';

function findEnclosing(node: Node): Node {
  return node.parent && node.type !== 'function_definition' ? findEnclosing(node.parent) : node;
}

/** The first assignment outside a function declares a variable. Any other refers to it. */
function declareAssigned(node: Node): Declaration | undefined {
  const [name, enclosing] = [node.get('name'), findEnclosing(node)];
  // `DEBUG=1 make` sets it for that command alone.
  if (name?.type !== 'variable_name' || enclosing.parent || node.parent?.type === 'command') return undefined;
  const assigned = ASSIGNED.get(enclosing) ?? new Set<string>();
  ASSIGNED.set(enclosing, assigned);
  if (assigned.has(name.text)) return undefined;
  assigned.add(name.text);
  return { kind: 'variable', name };
}

function declareLocals(node: Node): Declaration[] | undefined {
  if (!/^(?:local|declare|typeset)\b(?!\s+-\w*g)/.test(node.text) || !findEnclosing(node).parent)
    return undefined;
  return node.children
    .map((one) => one.get('name') ?? one)
    .filter(({ type }) => type === 'variable_name')
    .map((name) => ({ kind: 'variable', name }));
}

/** Only the end of a sourced path is known, as in `"$(dirname "$0")/lib.sh"`, unless ShellCheck is told it. */
function readSource({ text, parent: node }: Node): Binding[] | undefined {
  if (!node || !/^\\?(?:source|\.)$/.test(text)) return undefined;
  const told =
    node.previous?.type === 'comment' && /shellcheck.*\ssource=(?!\/dev\/)(\S+)/.exec(node.previous.text);
  const written = node.get('argument')?.text.replace(/["']/g, '') ?? '';
  const from = told ? told[1] : written.replace(/^.*(?:[)}`]|\$\w+)\/?/s, '');
  return from ? [{ name: '*', from, path: [] }] : [];
}

function locateSourced(from: string, file: string, workspace: CodeWorkspace): ModuleId {
  if (/^[/~]/.test(from)) return undefined;
  return (
    workspace.firstFile([path.join(path.dirname(file), from), from]) ??
    workspace.endingWith(from.replace(/^(?:\.\.?\/)+/, ''), file)[0]
  );
}

function readWord({ text, field, parent }: Node): string[][] {
  if (!FUNCTION_NAME.test(text)) return [];
  if (parent?.type === 'command_name') return [[text + CALL]];
  const isPassed =
    field === 'argument' && (DISTINCT_NAME.test(text) || RUNS_ARGUMENT.test(commandName(parent)));
  // Any other word only keeps a function of that name from counting as unused.
  return [isPassed ? [text] : [ROOT.unknown, text]];
}

/** The commands in `trap 'stop; clean_up' EXIT`. */
function readQuoted(node: Node): string[][] {
  if (!RUNS_ARGUMENT.test(commandName(node.parent))) return [];
  const starts = node.text.slice(1, -1).matchAll(/(?:^|[;&|{(\n])\s*([A-Za-z_][\w:-]*)(?![\w=])/g);
  return Array.from(starts, ([, name]) => [name + CALL]);
}

export const shell: Language = {
  name: 'Shell',
  family: 'shell',
  extensions: ['sh', 'bash'],
  interpreter: /^(?:ba|da|k|a)?sh$/,
  embedsOthers: true,
  grammar: 'bash',
  declares: {
    function_definition: 'function',
    variable_assignment: declareAssigned,
    declaration_command: declareLocals,
    for_statement: (node) => (findEnclosing(node).parent ? locals(node.all('variable')) : undefined),
  },
  // The command's arguments are still visited, since they use variables.
  imports: { command_name: readSource },
  names: ['variable_name', 'word'],
  members: {},
  calls: {},
  standsFor: {},
  loose: { word: readWord, raw_string: readQuoted, string: readQuoted },
  blocks: [],
  wrappers: ['declaration_command'],
  isExported: (_, name) => !name.startsWith('_'),
  // Other programs read variables in capitals, and a call of a name with a dot is not followed.
  isEntry: (node, name) =>
    node.type === 'variable_assignment' ? !/[a-z]/.test(name) : !FUNCTION_NAME.test(name),
  self: [],
  space: 'file',
  locate: locateSourced,
};
