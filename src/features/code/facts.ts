/* What the index keeps about one file. None of it depends on another file, so a change costs one parse. */

const TYPE_KINDS = ['class', 'interface', 'struct', 'enum', 'trait', 'type', 'impl'] as const;
const CALLABLE_KINDS = ['function', 'method', 'constructor', 'macro'] as const;

export type SymbolKind =
  | (typeof TYPE_KINDS)[number]
  | (typeof CALLABLE_KINDS)[number]
  | 'namespace'
  | 'module'
  | 'variable'
  | 'field';

export const isType = (kind: SymbolKind): boolean => (TYPE_KINDS as readonly SymbolKind[]).includes(kind);
export const isCallable = (kind: SymbolKind): boolean =>
  (CALLABLE_KINDS as readonly SymbolKind[]).includes(kind);

/**
 * An expression as the names that lead to it: `this.cart.total()`. A local variable is replaced by its type
 * or its value, so `cart.total()` may be `Cart.total()`. The first step may be one of `ROOT`.
 */
export type Chain = string;

export const ROOT = {
  unknown: '?',
  self: '@',
  base: '^',
  /** Followed by the number of a symbol that only its own block can see. */
  local: '#',
} as const;

export const CALL = '()';

/** Steps that are no names: `Cart.<>` is a collection of carts, and `carts.[]` is one of its elements. */
export const [COLLECTION, ELEMENT] = ['<>', '[]'];

export const stepName = (step: string): string => (step.endsWith(CALL) ? step.slice(0, -CALL.length) : step);

export interface SymbolFacts {
  name: string;
  kind: SymbolKind;
  /** The number of the symbol that contains it. */
  parent?: number;
  /** The type that it belongs to, if it is declared outside that type: `func (c Cart)`, `Cart::total`. */
  owner?: string[];
  /** The line of its name. The range also takes in its comment and decorators. */
  line: number;
  startLine: number;
  endLine: number;
  signature: string;
  /** The start of its comment or docstring. */
  doc?: string;
  exported?: true;
  /** Inside a function or an anonymous object, where no other file can name it. */
  local?: true;
  /** A prototype or an overload's signature, whose body is elsewhere. */
  bodiless?: true;
  /** It is called without naming its class, as an extension method is. */
  standsAlone?: true;
  /** The runtime or a framework calls it: `main`, or something with a decorator. */
  entry?: true;
  /** How many parameters and results it has, where that decides which interfaces its type fits. */
  arity?: string;
  /** What it holds or returns. */
  type?: Chain;
  bases?: Chain[];
}

/** A name that an import or an export gives to something. */
export interface Binding {
  /** `*` brings in every name of the target. It is empty for an import that names nothing. */
  name: string;
  /** The module as written. Without it, `path` starts from a name that is visible here. */
  from?: string;
  path: string[];
  /** It is for importers, and not visible in its own file. */
  isExport?: true;
  /** The target's own package name, if it has one, replaces `name`. */
  isGuess?: true;
  /** It applies in every file of its language. */
  isGlobal?: true;
  within?: number;
}

/** The name under which a CommonJS module exports one value as itself. */
export const WHOLE_MODULE = '=';

export interface FileFacts {
  lines: number;
  /** The name of its language, if it has no extension to tell that. */
  language?: string;
  package?: string;
  symbols: SymbolFacts[];
  bindings: Binding[];
  chains: Chain[];
  /** Three numbers for each reference: its chain, its line, and the symbol that contains it or -1. */
  references: number[];
}
