/*
 * A PHP namespace sees nothing of those around it, and may share its name with a class. So each is one name at
 * the root, with a backslash at its end: `Shop\Cart\Line` has the steps `Shop\Cart\` and `Line`.
 */
import { posix as path } from 'node:path';
import { CALL } from '../facts';
import type { ModuleId } from '../language';
import type { Node } from '../syntax';
import type { CodeWorkspace } from '../workspace';

export const GLOBAL = '\\';

interface NameContext {
  namespace: string;
  /** The full name that each `use` makes short. */
  aliases: Map<string, string>;
}

const CONTEXTS = new WeakMap<Node, NameContext>();

export function splitAbsolute(name: string): string[] {
  const at = name.lastIndexOf('\\') + 1;
  return [name.slice(0, at).replace(/^\\/, '') || GLOBAL, name.slice(at)];
}

export function readUses(declaration: Node): [alias: string, full: string][] {
  const prefix = declaration.child('namespace_name')?.text;
  return declaration.find(['namespace_use_clause']).map((clause) => {
    const name = clause.children[0]?.text ?? '';
    return [
      clause.get('alias')?.text ?? name.slice(name.lastIndexOf('\\') + 1),
      prefix ? `${prefix}\\${name}` : name,
    ];
  });
}

/** Reads the namespace and imports of the file, or of the `namespace { }` block, that a node is in. */
function findContext(node: Node): NameContext {
  let top = node;
  while (top.parent && top.type !== 'namespace_definition') top = top.parent;
  let context = CONTEXTS.get(top);
  if (!context) {
    const name = (top.parent ? top : top.child('namespace_definition'))?.get('name')?.text;
    const uses = (top.get('body') ?? top).children.filter(({ type }) => type === 'namespace_use_declaration');
    context = { namespace: name ? `${name}\\` : '', aliases: new Map(uses.flatMap(readUses)) };
    CONTEXTS.set(top, context);
  }
  return context;
}

export const findNamespace = (node: Node): string => findContext(node).namespace;

/** The steps of a name as it is written at `node`. One without a backslash is left to the resolver. */
export function spellQualified(node: Node, name: string): string[] {
  const at = name.indexOf('\\');
  if (at <= 0) return at < 0 ? [name] : splitAbsolute(name);
  const { namespace, aliases } = findContext(node);
  const [head, tail] = [name.slice(0, at), name.slice(at + 1)];
  if (head === 'namespace') return splitAbsolute(namespace + tail);
  return splitAbsolute(aliases.has(head) ? `${aliases.get(head)}\\${tail}` : namespace + name);
}

export function spellName(node: Node): string[] {
  if (node.parent?.type !== 'object_creation_expression') return spellQualified(node, node.text);
  // `new self` runs the constructor as `new Cart` does.
  let owner = /^(?:self|static)$/.test(node.text) ? node.parent : undefined;
  while (owner && owner.type !== 'class_declaration') owner = owner.parent;
  return spellQualified(node, (owner?.get('name') ?? node).text + CALL);
}

/** Follows `require` from the file's own folder, or from the root. */
export function locatePhp(from: string, file: string, workspace: CodeWorkspace): ModuleId {
  return workspace.firstFile([path.join(path.dirname(file), from), from]);
}
