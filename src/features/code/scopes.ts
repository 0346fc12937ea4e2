import path from 'node:path';
import { addTo } from '../../base/util/collections';
import { type Binding, CALL, type FileFacts, isType, nameOfStep, type SymbolFacts } from './facts';
import type { Indexed } from './index-file';
import type { Language } from './language';
import { languageOf } from './languages';

/**
 * Anything that has a name and can hold names: a module, a namespace or a symbol. Overloads, a prototype and
 * its body, and the parts of a partial class are several definitions of one scope.
 */
export class Scope {
  readonly definitions: Definition[] = [];
  /** For a module or a package: the files that make it up. */
  readonly files: Source[] = [];
  /** A field is filed as `name=`, since in many languages a method can have the same name. */
  readonly children = new Map<string, Scope>();
  /** A module, a package or a namespace. */
  isPackage: boolean;

  constructor(
    readonly name: string,
    readonly parent?: Scope,
    /** For the root of a tree of names: the file or folder that it stands for. */
    readonly space?: string,
  ) {
    this.isPackage = space !== undefined;
  }

  /** It only adds members to a type that is defined elsewhere, as `impl Cart` does. */
  get isExtension(): boolean {
    return !this.isPackage && this.definitions.every(({ kind }) => kind === 'impl');
  }

  child(step: string): Scope | undefined {
    const name = nameOfStep(step);
    const other = this.children.get(name);
    const field = this.children.get(`${name}=`);
    return step.endsWith(CALL) ? (other ?? field) : (field ?? other);
  }

  /** Lists this scope and those around it, innermost first, stopping before `end`. */
  outwards(end?: Scope): Scope[] {
    const all: Scope[] = [];
    for (let at: Scope | undefined = this; at && at !== end; at = at.parent) all.push(at);
    return all;
  }

  open(name: string, key = name): Scope {
    const child = this.children.get(key) ?? new Scope(name, this);
    this.children.set(key, child);
    return child;
  }

  openPackage(dotted: string): Scope {
    return dotted
      .split('.')
      .reduce((at: Scope, part) => Object.assign(at.open(part), { isPackage: true }), this);
  }

  /** Moves all of `other`'s definitions and children into this scope. */
  absorb(other: Scope): void {
    for (const definition of other.definitions) definition.scope = this;
    this.definitions.push(...other.definitions.splice(0));
    for (const [key, child] of other.children) this.open(child.name, key).absorb(child);
    other.children.clear();
  }
}

export interface Definition extends SymbolFacts {
  source: Source;
  scope: Scope;
  /** Its place among its file's symbols. */
  number: number;
  outer?: Definition;
  /** `Class.method`, without packages and namespaces. */
  qualified: string;
}

export interface Source extends Omit<FileFacts, 'symbols' | 'bindings'> {
  file: string;
  language: Language;
  scope: Scope;
  /** The symbols that are private to this file in a language that shares all others: `static` in C. */
  own: Scope;
  definitions: Definition[];
  bindings: Binding[];
  /** The bindings, by the name that each gives. */
  named: Map<string, Binding[]>;
}

/** Every file's symbols, put together in trees of names. */
export class Scopes {
  readonly sources = new Map<string, Source>();
  readonly byName = new Map<string, Definition[]>();
  private readonly spaces = new Map<string, Scope>();

  constructor(index: Map<string, Indexed>) {
    for (const file of [...index.keys()].sort()) {
      const [language, facts] = [languageOf(file), index.get(file)?.facts];
      if (language && facts?.length) this.add(file, language, JSON.parse(facts.toString()));
    }
  }

  get definitions(): Definition[] {
    return [...this.sources.values()].flatMap(({ definitions }) => definitions);
  }

  space({ family }: Language, name: string): Scope {
    const key = `${family} ${name}`;
    const scope = this.spaces.get(key) ?? new Scope('', undefined, name);
    this.spaces.set(key, scope);
    return scope;
  }

  private add(file: string, language: Language, { symbols, ...facts }: FileFacts): void {
    const scope = this.homeOf(file, language, facts.package);
    const named = new Map<string, Binding[]>();
    for (const binding of facts.bindings) addTo(named, binding.name, binding);
    const ownScope = new Scope('', scope);
    const source: Source = { ...facts, file, language, scope, own: ownScope, definitions: [], named };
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
      let own: Scope;
      if (kind === 'namespace') own = holder.openPackage(name);
      else if (local && !(outer && isType(outer.kind))) own = new Scope(name, holder);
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

  private homeOf(file: string, language: Language, name: string | undefined): Scope {
    if (language.space === 'file') return this.space(language, file);
    // Go's `package cart_test` lies in the same folder as `cart`, and imports it like any other.
    if (language.space === 'folder')
      return this.space(language, path.posix.dirname(file) + (name?.endsWith('_test') ? ' test' : ''));
    return name ? this.space(language, '.').openPackage(name) : this.space(language, '.');
  }
}
