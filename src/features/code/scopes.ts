import path from 'node:path';
import { addTo } from '../../base/util/collections';
import { type Binding, CALL, ELEMENT, type FileFacts, isType, type SymbolFacts, stepName } from './facts';
import type { IndexedFile } from './index-file';
import type { Language } from './language';
import { findLanguage, findLanguageByName } from './languages';

/**
 * Anything that has a name and can hold names: a module, a namespace or a symbol. Overloads, a prototype and
 * its body, and the parts of a partial class are several definitions of one scope.
 */
export class CodeScope {
  readonly definitions: Definition[] = [];
  /** For a module or a package: the files that make it up. */
  readonly files: CodeFile[] = [];
  /** A field is filed as `name=`, since in many languages a method can have the same name. */
  readonly children = new Map<string, CodeScope>();
  /** A module, a package or a namespace. */
  isPackage: boolean;
  private listed?: CodeScope;

  constructor(
    readonly name: string,
    readonly parent?: CodeScope,
    /** For the root of a tree of names: the file or folder that it stands for. */
    readonly space?: string,
  ) {
    this.isPackage = space !== undefined;
  }

  /** It only adds members to a type that is defined elsewhere, as `impl Cart` does. */
  get isExtension(): boolean {
    return !this.isPackage && this.definitions.every(({ kind }) => kind === 'impl');
  }

  /** A scope without a name that stands for any collection of this type. */
  get collection(): CodeScope {
    this.listed ??= new CodeScope('');
    this.listed.children.set(ELEMENT, this);
    return this.listed;
  }

  child(step: string): CodeScope | undefined {
    const name = stepName(step);
    const other = this.children.get(name);
    const field = this.children.get(`${name}=`);
    return step.endsWith(CALL) ? (other ?? field) : (field ?? other);
  }

  /** Lists this scope and those around it, innermost first, stopping before `end`. */
  outwards(end?: CodeScope): CodeScope[] {
    const all: CodeScope[] = [];
    for (let at: CodeScope | undefined = this; at && at !== end; at = at.parent) all.push(at);
    return all;
  }

  open(name: string, key = name): CodeScope {
    const child = this.children.get(key) ?? new CodeScope(name, this);
    this.children.set(key, child);
    return child;
  }

  openPackage(dotted: string): CodeScope {
    return dotted
      .split('.')
      .reduce((at: CodeScope, part) => Object.assign(at.open(part), { isPackage: true }), this);
  }

  /** Moves all of `other`'s definitions and children into this scope. */
  absorb(other: CodeScope): void {
    for (const definition of other.definitions) definition.scope = this;
    this.definitions.push(...other.definitions.splice(0));
    for (const [key, child] of other.children) this.open(child.name, key).absorb(child);
    other.children.clear();
  }
}

export interface Definition extends SymbolFacts {
  source: CodeFile;
  scope: CodeScope;
  /** Its place among its file's symbols. */
  number: number;
  outer?: Definition;
  /** `Class.method`, without packages and namespaces. */
  qualified: string;
}

export interface CodeFile extends Omit<FileFacts, 'symbols' | 'bindings' | 'language'> {
  file: string;
  language: Language;
  scope: CodeScope;
  /** The symbols that are private to this file in a language that shares all others: `static` in C. */
  own: CodeScope;
  definitions: Definition[];
  bindings: Binding[];
  /** The bindings, by the name that each gives. */
  named: Map<string, Binding[]>;
}

/** Every file's symbols, put together in trees of names. */
export class Scopes {
  readonly sources = new Map<string, CodeFile>();
  readonly byName = new Map<string, Definition[]>();
  private readonly spaces = new Map<string, CodeScope>();

  constructor(index: Map<string, IndexedFile>) {
    for (const file of [...index.keys()].sort()) {
      const bytes = index.get(file)?.facts;
      const facts: FileFacts | undefined = bytes?.length ? JSON.parse(bytes.toString()) : undefined;
      const language = findLanguage(file) ?? findLanguageByName(facts?.language);
      if (language && facts) this.add(file, language, facts);
    }
  }

  get definitions(): Definition[] {
    return [...this.sources.values()].flatMap(({ definitions }) => definitions);
  }

  space({ family }: Language, name: string): CodeScope {
    const key = `${family} ${name}`;
    const scope = this.spaces.get(key) ?? new CodeScope('', undefined, name);
    this.spaces.set(key, scope);
    return scope;
  }

  private add(file: string, language: Language, { symbols, ...facts }: FileFacts): void {
    const scope = this.findFileScope(file, language, facts.package);
    const named = new Map<string, Binding[]>();
    for (const binding of facts.bindings) addTo(named, binding.name, binding);
    const ownScope = new CodeScope('', scope);
    const source: CodeFile = { ...facts, file, language, scope, own: ownScope, definitions: [], named };
    scope.files.push(source);
    this.sources.set(file, source);
    const isUnit = language.space === 'included' && /\.c\w*$/i.test(file);
    for (const symbol of symbols) {
      const { name, kind, owner = [], local, exported } = symbol;
      const outer = source.definitions[symbol.parent ?? -1];
      const isTopLevel = owner.length === 0 && (outer?.kind ?? 'namespace') === 'namespace';
      const isOwn = isUnit && isTopLevel && !exported && kind !== 'namespace';
      const start = isOwn ? source.own : (outer?.scope ?? scope);
      const holder = owner.reduce((at, part) => source.own.child(part) ?? at.open(part), start);
      let own: CodeScope;
      if (kind === 'namespace') own = holder.openPackage(name);
      else if (local && !(outer && isType(outer.kind))) own = new CodeScope(name, holder);
      else own = holder.open(name, kind === 'field' ? `${name}=` : name);
      const prefix = outer && outer.kind !== 'namespace' ? [outer.qualified] : [];
      const qualified = [...prefix, ...owner, name].join('.');
      const number = source.definitions.length;
      const definition = Object.assign(symbol, { source, scope: own, number, outer, qualified });
      own.definitions.push(definition);
      source.definitions.push(definition);
      addTo(this.byName, name, definition);
    }
  }

  private findFileScope(file: string, language: Language, name: string | undefined): CodeScope {
    if (language.space === 'file') return this.space(language, file);
    // Go's `package cart_test` lies in the same folder as `cart`, and imports it like any other.
    if (language.space === 'folder')
      return this.space(language, path.posix.dirname(file) + (name?.endsWith('_test') ? ' test' : ''));
    return name ? this.space(language, '.').openPackage(name) : this.space(language, '.');
  }
}
