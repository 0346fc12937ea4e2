import {
  type Binding,
  type Chain,
  COLLECTION,
  ELEMENT,
  isCallable,
  isType,
  ROOT,
  stepName,
  WHOLE_MODULE,
} from './facts';
import type { Language, ModuleId, OUTSIDE } from './language';
import type { CodeFile, CodeScope, Definition, Scopes } from './scopes';
import type { CodeWorkspace } from './workspace';

/** What a name stands for. Undefined if that cannot be told. */
export type Meaning = CodeScope | typeof OUTSIDE | undefined;

export interface UseSite {
  source: CodeFile;
  within?: Definition;
}

/** How far one name is followed through imports, aliases and types. */
const MAX_DEPTH = 60;

const isScope = (meaning: Meaning): meaning is CodeScope => typeof meaning === 'object';

function findFirst<T>(items: Iterable<T>, find: (item: T) => Meaning): Meaning {
  for (const item of items) {
    const found = find(item);
    if (found) return found;
  }
  return undefined;
}

/** Follows names through scopes, imports, base classes and declared types. It infers nothing beyond that. */
export class Resolver {
  private readonly meanings = new Map<object, Meaning>();
  private readonly bases = new Map<CodeScope, Meaning[]>();
  private readonly opened = new Map<CodeScope, CodeScope[]>();
  private readonly globals: [Binding, CodeFile][] = [];
  private depth = 0;

  constructor(
    private readonly scopes: Scopes,
    private readonly workspace: CodeWorkspace,
  ) {
    for (const source of scopes.sources.values())
      for (const binding of source.bindings) if (binding.isGlobal) this.globals.push([binding, source]);
    for (const definition of scopes.definitions) this.joinOwner(definition);
    // These were worked out while some types still lacked members.
    for (const cache of [this.meanings, this.bases, this.opened]) cache.clear();
  }

  chain(chain: Chain, place: UseSite): Meaning {
    const [root = '', ...steps] = chain.split('.');
    if (root !== ROOT.base) return this.follow(this.root(root, place), steps, place.source.language);
    const self = this.self(place);
    return findFirst(self ? this.resolveBases(self) : [], (base) =>
      this.follow(base, steps, place.source.language),
    );
  }

  /** If a module both imports and defines a chain's first name, resolves the chain by the definition. */
  fallback(chain: Chain, { source, within }: UseSite): Meaning {
    if (!source.language.rebinds) return undefined;
    const [root = '', ...steps] = chain.split('.');
    const imports = source.named.get(stepName(root));
    if (!imports) return undefined;
    for (let at = within; at; at = at.outer)
      if (imports.some((one) => one.within === at.number)) return undefined;
    return this.follow(this.own(source.scope, root), steps, source.language);
  }

  binding(binding: Binding, source: CodeFile): Meaning {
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

  locate({ from }: Binding, { file, language }: CodeFile): ModuleId {
    return from === undefined ? undefined : language.locate?.(from, file, this.workspace);
  }

  /** What it extends, implements or embeds. Undefined stands for a base that was not found. */
  resolveBases(scope: CodeScope): Meaning[] {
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
  lineage(scope: CodeScope): Set<CodeScope> {
    const all = new Set([scope]);
    for (const one of all) for (const base of this.resolveBases(one)) if (isScope(base)) all.add(base);
    return all;
  }

  /** The class or interface of a value. */
  findClass(value: Meaning): CodeScope | undefined {
    let at = value;
    for (let steps = 0; isScope(at) && steps < MAX_DEPTH; steps++, at = this.resolveType(at))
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

  private root(step: string, place: UseSite): Meaning {
    if (step === ROOT.self)
      return this.self(place) ?? (place.source.language.parentModule ? place.source.scope : undefined);
    if (step.startsWith(ROOT.local))
      return place.source.definitions[Number.parseInt(step.slice(1), 10)]?.scope;
    return step === ROOT.unknown ? undefined : this.lookUp(step, place);
  }

  private self({ within }: UseSite): CodeScope | undefined {
    for (let at = within; at; at = at.outer) {
      if (isType(at.kind) || (at.kind === 'module' && at.source.language.space === 'global')) return at.scope;
      if (at.kind === 'method' || at.kind === 'constructor')
        return at.local && !at.outer?.local ? undefined : at.scope.parent;
    }
    return undefined;
  }

  /** Resolves a bare name, innermost scope first. `asking` is the import that is being followed, if any. */
  private lookUp(step: string, { source, within }: UseSite, asking?: Binding): Meaning {
    const { language, file } = source;
    const name = stepName(step);
    const isShared = language.space === 'global' || language.space === 'included';
    const inScope = (scope: CodeScope): Meaning => {
      const found = findFirst(this.lineage(scope), (one) => this.own(one, step));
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
        (one) =>
          one.within === level && !one.isExport && one !== asking && this.boundName(one, source) === name,
      );
      return findFirst(named, (one) => this.binding(one, source));
    };
    for (let at = within; at; at = at.outer) {
      if (name === language.parentModule && at.kind === 'module') return at.scope.parent;
      const around = at.scope.outwards(at.outer?.scope ?? source.scope);
      const visible = isShared
        ? around
        : around.slice(0, Number(at.kind === 'module' || at.kind === 'namespace'));
      const found = bound(at.number) ?? findFirst(visible, inScope);
      if (found) return found;
    }
    const found = bound(undefined) ?? findFirst(source.own.outwards(), inScope);
    if (found) return found;
    const located = this.spaceAt(language, language.rootModule?.(name, file, this.workspace));
    if (located || asking?.name === '*') return located;
    const further = [
      ...(source.named.get('*') ?? [])
        .filter((one) => !one.isExport && levels.includes(one.within))
        .map((one) => [one, source] as const),
      ...this.globals.filter(([, other]) => other.language === language),
    ];
    return findFirst(further, ([one, other]) => {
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

  private member(scope: CodeScope, step: string, language: Language): Meaning {
    const name = stepName(step);
    if (name === COLLECTION) return scope.collection;
    if (name === ELEMENT && scope.children.has(name)) return scope.children.get(name);
    if (name === language.constructs) return scope.child(step) ?? scope;
    if (name === language.parentModule)
      return scope.space
        ? this.spaceAt(language, language.rootModule?.(name, scope.space, this.workspace))
        : scope.parent;
    const inModule = (module: CodeScope): Meaning =>
      language.hidesImports && module.space
        ? (this.imported(module, name) ?? this.exported(module, step))
        : (this.own(module, step) ?? this.imported(module, name));
    const found =
      findFirst(this.openedBy(scope), inModule) ??
      findFirst(this.lineage(scope), (one) => (one === scope ? undefined : this.own(one, step))) ??
      (scope.space
        ? this.spaceAt(language, language.submodule?.(scope.space, name, this.workspace))
        : undefined);
    if (found || this.depth > MAX_DEPTH) return found;
    const type = scope.space ? this.imported(scope, WHOLE_MODULE) : this.resolveType(scope);
    this.depth++;
    try {
      return isScope(type) && type !== scope ? this.member(type, step, language) : undefined;
    } finally {
      this.depth--;
    }
  }

  private own(scope: CodeScope, step: string): CodeScope | undefined {
    const child = scope.child(step);
    return child?.isExtension ? undefined : child;
  }

  private exported(module: CodeScope, step: string): CodeScope | undefined {
    const child = this.own(module, step);
    return child?.definitions.some(({ exported }) => exported) ? child : undefined;
  }

  /** Resolves a name that a module re-exports. */
  private imported(module: CodeScope, name: string): Meaning {
    return findFirst(this.reExports(module, name), ([binding, source]) => this.binding(binding, source));
  }

  private *reExports(module: CodeScope, name: string): Generator<[Binding, CodeFile]> {
    const inner = module.definitions.filter(({ kind }) => kind === 'module');
    const places: UseSite[] = [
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
  private openedBy(module: CodeScope): CodeScope[] {
    if (!this.opened.has(module)) {
      this.opened.set(module, [module]);
      const all = new Set([module]);
      for (const one of all) {
        for (const [binding, source] of this.reExports(one, '*')) {
          const opened = this.binding(binding, source);
          if (isScope(opened)) all.add(opened);
        }
      }
      this.opened.set(module, [...all]);
    }
    return this.opened.get(module) ?? [];
  }

  private resolveType(scope: CodeScope): Meaning {
    return this.remember(scope, () =>
      findFirst(scope.definitions, (within) => {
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

  private boundName(binding: Binding, source: CodeFile): string {
    const target = binding.isGuess && this.binding(binding, source);
    const files = isScope(target) ? target.files : [];
    return files.find((file) => file.package !== 'main')?.package || binding.name;
  }

  private isVisible(scope: CodeScope, source: CodeFile): boolean {
    if (source.language.space !== 'included' || scope.isPackage) return true;
    const included = this.workspace.memoise(`included ${source.file}`, () => {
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

  private spaceAt(language: Language, located: ModuleId): Meaning {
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
