import type { Binding, SymbolKind } from './facts';
import type { Node } from './syntax';
import type { CodeWorkspace } from './workspace';

/** One name that a node declares. */
export interface Declaration {
  /** A `variable` is a field in a type and a local in a function. A `local` is never a symbol. */
  kind: SymbolKind | 'local';
  name: Node | string | undefined;
  /** Its type or, failing that, its value. */
  type?: Node;
  /** The names that lead to its type, if `type` is absent and a comment gives it. */
  typeSteps?: string[];
  /** It holds this member of `type`, as in `const { total } = cart`. */
  pick?: string;
  owner?: string[];
  bases?: Node[];
  /** Where its signature ends, if not at the node's `body`. */
  body?: Node;
  doc?: string;
  /** It is a field that a method sets, so it belongs to the method's class. */
  onSelf?: boolean;
  /** It is a member of an anonymous object. */
  detached?: boolean;
  /** What is declared inside it is not its member, as with the constants of an enum in C. */
  spills?: boolean;
  bodiless?: boolean;
  arity?: string;
  /** It is a member that the statements after it in the class's body can name. */
  isSeenInBody?: boolean;
  /** It is called without naming its class, as an extension method is. */
  standsAlone?: boolean;
  /** It names the module's variable, so setting it in this function makes no local. */
  isGlobal?: boolean;
  /** A further name under which its module exports it. */
  exportedAs?: string;
}

export type Declare = (node: Node) => Declaration | Declaration[] | undefined;
export type PickChild = (node: Node) => Node | undefined;

/** A module that is known not to be the project's. */
export const OUTSIDE = Symbol('outside');

/** The name of the module (`space`) that an import leads to, usually a file. Undefined if it is unknown. */
export type ModuleId = string | typeof OUTSIDE | undefined;

/** All that heed knows of a language. The keys of each table are the grammar's node types. */
export interface Language {
  name: string;
  /** Languages of one family can refer to each other's symbols. */
  family: string;
  extensions: string[];
  /** The program in the `#!` line of a script that has no extension. */
  interpreter?: RegExp;
  /** Its files often hold code of other languages as text, as a template does. */
  embedsOthers?: boolean;
  /** A file in `dist/grammars/`; scripts/build.mjs lists them. */
  grammar: string;
  /** Rewrites what the grammar would stumble over. Every offset must stay as it is. */
  prepare?: (text: string) => string;
  /** The references that `prepare` takes out. */
  hiddenNames?: (text: string) => [offset: number, name: string][];

  /** A bare kind is short for "declares its `name` field as this kind". */
  declares: Record<string, Declaration['kind'] | Declare>;
  /** The children of a node that gives bindings are not visited. */
  imports: Record<string, (node: Node) => Binding[] | undefined>;
  /** Identifiers. */
  names: string[];
  /** Gives the steps of names that are more than their text. Their children are not visited. */
  spells?: Record<string, (node: Node) => string[]>;
  /** `parent.field`, or a type: places where an identifier refers to nothing, such as a keyword argument. */
  labels?: string[];
  /** `a.b`: the fields that hold `a` and `b`. */
  members: Record<string, [object: string, name: string]>;
  /** Like `members`, for nodes without fields: `a` is the first child and `b` the last. */
  joins?: string[];
  /** The field that holds what is called; empty if that is the node itself. */
  calls: Record<string, string>;
  /** Nodes that have the same members as a node inside them: `(a)`, `await a`, `*Cart`, `Promise<Cart>`. */
  standsFor: Record<string, PickChild>;
  /** Nodes that are a collection of a node inside them, or an element of one: `[]Cart`, `carts[0]`. */
  collections?: Record<string, (node: Node) => [inner: Node | undefined, step: string] | undefined>;
  /** Nodes that the grammar leaves as text or as loose tokens. Gives the chains of the references in one. */
  loose?: Record<string, (node: Node) => string[][] | undefined>;
  /** Nodes whose variables are not visible outside them. */
  blocks: string[];
  /** Nodes around a declaration that belong to its range, such as `export`. */
  wrappers?: string[];
  /** The type of the nodes before a declaration that belong to its range, such as an attribute. */
  decorator?: string;
  isExported: (node: Node, name: string) => boolean;
  /** Whether something outside the code calls it. */
  isEntry?: (node: Node, name: string) => boolean;
  packageOf?: (root: Node) => string | undefined;

  /** The words for the current object, and for its base class. */
  self: string[];
  base?: string;
  /** A local is visible before its declaration. */
  hoists?: boolean;
  /** Whether a node in a function or block is evaluated before it begins, and so sees none of its locals. */
  precedes?: (node: Node, block: Node) => boolean;
  /** An import and a definition can set the same name, and either may be the one that runs. */
  rebinds?: boolean;
  /** A type implements each interface whose methods it has, and overrides nothing that it embeds. */
  isStructural?: boolean;
  /** The method that makes an instance, where that is no keyword. */
  constructs?: string;
  /**
   * `file`: each file is a module. `folder`: each folder is. `global`: all files share one tree of
   * namespaces, and a class's members are visible in it without `self`. `included`: the same, but a file sees
   * only what it includes. `namespace`: one tree too, but a class's members need `self`.
   */
  space: 'file' | 'folder' | 'global' | 'included' | 'namespace';
  /** Importers see only what is exported. Otherwise they also see what a module has itself imported. */
  hidesImports?: boolean;
  locate?: (from: string, file: string, workspace: CodeWorkspace) => ModuleId;
  /** The module that `name` means inside a module, though nothing there declares it. */
  submodule?: (space: string, name: string, workspace: CodeWorkspace) => string | undefined;
  /** The module that a path can start with, though nothing declares it. */
  rootModule?: (name: string, file: string, workspace: CodeWorkspace) => ModuleId;
  /** The word for the module around this one. */
  parentModule?: string;
}

export function splitMember(node: Node, language: Language): { object?: Node; name?: Node } | undefined {
  const fields = language.members[node.type];
  if (fields) return { object: node.get(fields[0]), name: node.get(fields[1]) };
  if (!language.joins?.includes(node.type)) return undefined;
  // `Cart::new` has only one child.
  return node.children.length > 1 ? { object: first(node), name: last(node) } : {};
}

export const first: PickChild = (node) => node.children[0];
export const last: PickChild = (node) => node.children.at(-1);

export function field(name: string): PickChild {
  return (node) => node.get(name);
}

/** For a generic type: its first argument if it is one of these wrappers, else the type itself. */
export function unwrapGeneric(wrappers: RegExp): PickChild {
  return (node) => {
    const [name, ...others] = node.children;
    return wrappers.test(name?.text ?? '') ? others.at(-1)?.children[0] : name;
  };
}

/** Declares a node's `name`, with the type in this field. */
export function typed(kind: Declaration['kind'], typeField = 'type'): Declare {
  return (node) => ({ kind, name: node.get('name'), type: node.get(typeField) });
}

export function locals(names: Node[] = []): Declaration[] {
  return names.map((name) => ({ kind: 'local', name }));
}

export function unquote(node: Node | undefined): string {
  return node?.text.slice(1, -1) ?? '';
}

/** The names in `a.b` or `a::b`, without type arguments. */
export function splitPath(node: Node | undefined): string[] {
  return node?.text.replace(/<.*>/s, '').match(/[^\s.:]+/g) ?? [];
}

/** Replaces text with spaces and keeps every offset, as `prepare` must. */
export const blank = (text: string): string => text.replace(/[^\n]/g, ' ');
