import { type Binding, type Chain, isCallable, isType, nameOfStep, ROOT, WHOLE_MODULE } from './facts';
import type { Language, Located, OUTSIDE } from './language';
import type { Definition, Scope, Scopes, Source } from './scopes';
import type { Workspace } from './workspace';

/** What a name stands for. Undefined if that cannot be told. */
export type Meaning = Scope | typeof OUTSIDE | undefined;

export interface Place {
  source: Source;
  within?: Definition;
}

/** How far one name is followed through imports, aliases and types. */
const MAX_DEPTH = 60;

const isScope = (meaning: Meaning): meaning is Scope => typeof meaning === 'object';

function firstOf<T>(items: Iterable<T>, find: (item: T) => Meaning): Meaning {
  for (const item of items) {
    const found = find(item);
    if (found) return found;
  }
  return undefined;
}

/** Follows names through scopes, imports, base classes and declared types. It infers nothing beyond that. */
export class Resolver {
  private readonly meanings = new Map<object, Meaning>();
  private readonly bases = new Map<Scope, Meaning[]>();
  private readonly opened = new Map<Scope, Scope[]>();
  private readonly globals: [Binding, Source][] = [];
  private depth = 0;

  constructor(
    private readonly scopes: Scopes,
    private readonly workspace: Workspace,
  ) {
    for (const source of scopes.sources.values())
      for (const binding of source.bindings) if (binding.isGlobal) this.globals.push([binding, source]);
    for (const definition of scopes.definitions) this.joinOwner(definition);
    // These were worked out while some types still lacked members.
    for (const cache of [this.meanings, this.bases, this.opened]) cache.clear();
  }

  chain(chain: Chain, place: Place): Meaning {
    const [root = '', ...steps] = chain.split('.');
    if (root !== ROOT.base) return this.follow(this.root(root, place), steps, place.source.language);
    const self = this.self(place);
    return firstOf(self ? this.basesOf(self) : [], (base) => this.follow(base, steps, place.source.language));
  }

  /** If a module both imports and defines a chain's first name, resolves the chain by the definition. */
  fallback(chain: Chain, { source, within }: Place): Meaning {
    if (!source.language.rebinds) return undefined;
    const [root = '', ...steps] = chain.split('.');
    const imports = source.named.get(nameOfStep(root));
    if (!imports) return undefined;
    for (let at = within; at; at = at.outer)
      if (imports.some((one) => one.within === at.number)) return undefined;
    return this.follow(this.own(source.scope, root), steps, source.language);
  }

  binding(binding: Binding, source: Source): Meaning {
    return this.remember(binding, () => {
      const { from, path, within = -1 } = binding;
      const { language } = source;
      if (from === undefined) {
        const [root = '', ...steps] = path;
        const place = { source, within: source.definitions[within] };
        return this.follow(this.lookUp(root, place, binding), steps, language);
      }
      const module = this.spaceAt(language, this.locate(binding, source));
      const found = this.follow(module, path, language);
      const isWhole = path.length === 0 || (!found && path.join() === 'default');
      return isWhole && isScope(module) ? (this.imported(module, WHOLE_MODULE) ?? module) : found;
    });
  }

  locate({ from }: Binding, { file, language }: Source): Located {
    return from === undefined ? undefined : language.locate?.(from, file, this.workspace);
  }

  /** What it extends, implements or embeds. Undefined stands for a base that was not found. */
  basesOf(scope: Scope): Meaning[] {
    if (!this.bases.has(scope)) {
      this.bases.set(scope, []);
      const found = scope.definitions
        .flatMap(({ bases = [], source, outer }) =>
          bases.map((base) => this.chain(base, { source, within: outer })),
        )
        .filter((base) => base !== scope);
      this.bases.set(scope, found);
    }
    return this.bases.get(scope) ?? [];
  }

  /** The scope and all its bases, nearest first. */
  lineage(scope: Scope): Set<Scope> {
    const all = new Set([scope]);
    for (const one of all) for (const base of this.basesOf(one)) if (isScope(base)) all.add(base);
    return all;
  }

  /** The class or interface of a value. */
  typeBehind(value: Meaning): Scope | undefined {
    let at = value;
    for (let steps = 0; isScope(at) && steps < MAX_DEPTH; steps++, at = this.typeOf(at))
      if (at.definitions.some(({ kind }) => isType(kind) && kind !== 'type')) return at;
    return undefined;
  }

  /** Joins members to their type, since `impl Cart` and `Cart::total` may be declared far from `Cart`. */
  private joinOwner({ kind, owner, scope, source, outer }: Definition): void {
    let extension = kind === 'impl' ? scope : owner && scope.parent;
    while (extension?.parent?.isExtension && extension.parent !== source.own) extension = extension.parent;
    if (!extension?.isExtension) return;
    const type = this.lookUp(extension.name, { source, within: outer });
    if (isScope(type)) type.absorb(extension);
  }

  private root(step: string, place: Place): Meaning {
    if (step === ROOT.self)
      return this.self(place) ?? (place.source.language.parentModule ? place.source.scope : undefined);
    if (step.startsWith(ROOT.local))
      return place.source.definitions[Number.parseInt(step.slice(1), 10)]?.scope;
    return step === ROOT.unknown ? undefined : this.lookUp(step, place);
  }

  private self({ within }: Place): Scope | undefined {
    for (let at = within; at; at = at.outer) {
      if (isType(at.kind) || (at.kind === 'module' && at.source.language.space === 'global')) return at.scope;
      if (at.kind === 'method' || at.kind === 'constructor')
        return at.local && !at.outer?.local ? undefined : at.scope.parent;
    }
    return undefined;
  }

  /** Resolves a bare name, innermost scope first. `asking` is the import that is being followed, if any. */
  private lookUp(step: string, { source, within }: Place, asking?: Binding): Meaning {
    const { language, file } = source;
    const name = nameOfStep(step);
    const isShared = language.space === 'global' || language.space === 'included';
    const inScope = (scope: Scope): Meaning => {
      const found = firstOf(this.lineage(scope), (one) => this.own(one, step));
      // In Java and C#, a constructor has the name of its class.
      return isScope(found) && found.definitions[0]?.kind !== 'constructor' && this.isVisible(found, source)
        ? found
        : undefined;
    };
    // A Go package's name is known only once its import is followed.
    const candidates = language.space === 'folder' ? source.bindings : (source.named.get(name) ?? []);
    const levels: (number | undefined)[] = [];
    const bound = (level: number | undefined): Meaning => {
      levels.push(level);
      const named = candidates.filter(
        (one) => one.within === level && !one.isExport && one !== asking && this.nameOf(one, source) === name,
      );
      return firstOf(named, (one) => this.binding(one, source));
    };
    for (let at = within; at; at = at.outer) {
      if (name === language.parentModule && at.kind === 'module') return at.scope.parent;
      const around = at.scope.outwards(at.outer?.scope ?? source.scope);
      const visible = isShared ? around : around.slice(0, Number(at.kind === 'module'));
      const found = bound(at.number) ?? firstOf(visible, inScope);
      if (found) return found;
    }
    const found = bound(undefined) ?? firstOf(source.own.outwards(), inScope);
    if (found) return found;
    const located = this.spaceAt(language, language.rootModule?.(name, file, this.workspace));
    if (located || asking?.name === '*') return located;
    const further = [
      ...(source.named.get('*') ?? [])
        .filter((one) => !one.isExport && levels.includes(one.within))
        .map((one) => [one, source] as const),
      ...this.globals.filter(([, other]) => other.language === language),
    ];
    return firstOf(further, ([one, other]) => {
      if (one.name !== '*')
        return one.isGlobal && one.name === name && one !== asking ? this.binding(one, other) : undefined;
      const opened = this.binding(one, other);
      return isScope(opened) ? this.member(opened, step, language) : undefined;
    });
  }

  private follow(start: Meaning, steps: string[], language: Language): Meaning {
    // A library's member is outside the project, but what that member returns may be the project's own.
    return steps.reduce(
      (at: Meaning, step, i) => (isScope(at) ? this.member(at, step, language) : i === 0 ? at : undefined),
      start,
    );
  }

  private member(scope: Scope, step: string, language: Language): Meaning {
    const name = nameOfStep(step);
    if (name === language.constructs) return scope.child(step) ?? scope;
    if (name === language.parentModule)
      return scope.space
        ? this.spaceAt(language, language.rootModule?.(name, scope.space, this.workspace))
        : scope.parent;
    const inModule = (module: Scope): Meaning =>
      language.hidesImports && module.space
        ? (this.imported(module, name) ?? this.exported(module, step))
        : (this.own(module, step) ?? this.imported(module, name));
    const found =
      firstOf(this.openedBy(scope), inModule) ??
      firstOf(this.lineage(scope), (one) => (one === scope ? undefined : this.own(one, step))) ??
      (scope.space
        ? this.spaceAt(language, language.submodule?.(scope.space, name, this.workspace))
        : undefined);
    if (found || this.depth > MAX_DEPTH) return found;
    const type = scope.space ? this.imported(scope, WHOLE_MODULE) : this.typeOf(scope);
    this.depth++;
    try {
      return isScope(type) && type !== scope ? this.member(type, step, language) : undefined;
    } finally {
      this.depth--;
    }
  }

  private own(scope: Scope, step: string): Scope | undefined {
    const child = scope.child(step);
    return child?.isExtension ? undefined : child;
  }

  private exported(module: Scope, step: string): Scope | undefined {
    const child = this.own(module, step);
    return child?.definitions.some(({ exported }) => exported) ? child : undefined;
  }

  /** Resolves a name that a module re-exports. */
  private imported(module: Scope, name: string): Meaning {
    return firstOf(this.handedOn(module, name), ([binding, source]) => this.binding(binding, source));
  }

  private *handedOn(module: Scope, name: string): Generator<[Binding, Source]> {
    const inner = module.definitions.filter(({ kind }) => kind === 'module');
    const places: Place[] = [
      ...module.files.map((source) => ({ source })),
      ...inner.map((within) => ({ source: within.source, within })),
    ];
    for (const { source, within } of places) {
      if (source.language.space !== 'file') return;
      for (const binding of source.named.get(name) ?? []) {
        const isOut = source.language.hidesImports
          ? binding.isExport && !within
          : source.definitions[binding.within ?? -1] === within;
        if (isOut) yield [binding, source];
      }
    }
  }

  /** The module, and all that it opens with `export *` and the like. */
  private openedBy(module: Scope): Scope[] {
    if (!this.opened.has(module)) {
      this.opened.set(module, [module]);
      const all = new Set([module]);
      for (const one of all) {
        for (const [binding, source] of this.handedOn(one, '*')) {
          const opened = this.binding(binding, source);
          if (isScope(opened)) all.add(opened);
        }
      }
      this.opened.set(module, [...all]);
    }
    return this.opened.get(module) ?? [];
  }

  private typeOf(scope: Scope): Meaning {
    return this.remember(scope, () =>
      firstOf(scope.definitions, (within) => {
        if (within.kind === 'constructor') return scope.parent;
        // In `Cart Cart { get; }`, the type is not the property.
        const place = { source: within.source, within };
        const type = within.type ? this.chain(within.type, place) : undefined;
        return type === scope && !isCallable(within.kind)
          ? this.chain(within.type ?? '', { ...place, within: within.outer?.outer })
          : type;
      }),
    );
  }

  private nameOf(binding: Binding, source: Source): string {
    const target = binding.isGuess && this.binding(binding, source);
    const files = isScope(target) ? target.files : [];
    return files.find((file) => file.package !== 'main')?.package || binding.name;
  }

  private isVisible(scope: Scope, source: Source): boolean {
    if (source.language.space !== 'included' || scope.isPackage) return true;
    const included = this.workspace.once(`included ${source.file}`, () => {
      const all = new Set([source]);
      for (const one of all) {
        for (const binding of one.bindings) {
          const header = this.scopes.sources.get(String(this.locate(binding, one)));
          if (header) all.add(header);
        }
      }
      return all;
    });
    return scope.definitions.some((definition) => included.has(definition.source));
  }

  private spaceAt(language: Language, located: Located): Meaning {
    return typeof located === 'string' ? this.scopes.space(language, located) : located;
  }

  /** Caches a result. While it is being computed, the answer is "unknown", which ends any cycle. */
  private remember(key: object, work: () => Meaning): Meaning {
    if (this.meanings.has(key) || this.depth > MAX_DEPTH) return this.meanings.get(key);
    this.meanings.set(key, undefined);
    this.depth++;
    const meaning = work();
    this.depth--;
    this.meanings.set(key, meaning);
    return meaning;
  }
}
