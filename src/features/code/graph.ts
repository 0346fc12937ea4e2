import { unique } from '../../base/util/collections';
import { CALL, type Chain, isType, ROOT, stepName } from './facts';
import { ImplicitInterfaces, isStructural } from './interfaces';
import type { CodeIndex } from './refresh';
import { Resolver, type UseSite } from './resolve';
import { type CodeFile, type CodeScope, type Definition, Scopes } from './scopes';
import type { CodeWorkspace } from './workspace';

/** One reference, and what it means. */
export interface Use extends UseSite {
  line: number;
  chain: Chain;
  /** The target's own name, whatever alias it has here. */
  name: string;
  isCall: boolean;
  /** Undefined if only its name is known. */
  target?: CodeScope;
  /** For an unresolved reference: whether it could name a member, and whether a top-level symbol. */
  mayBe: { member: boolean; topLevel: boolean };
}

/** The code as a whole: its symbols, and who uses them. */
export class CodeGraph {
  readonly scopes: Scopes;
  readonly workspace: CodeWorkspace;
  readonly resolver: Resolver;
  private readonly interfaces: ImplicitInterfaces;

  constructor({ index, workspace }: CodeIndex) {
    this.workspace = workspace;
    this.scopes = new Scopes(index);
    this.resolver = new Resolver(this.scopes, workspace);
    this.interfaces = new ImplicitInterfaces(this.scopes, this.resolver);
  }

  get sources(): CodeFile[] {
    return [...this.scopes.sources.values()];
  }

  /** Lists a file's references, except those to libraries. With `names`, only those that end in one. */
  usesIn(source: CodeFile, names?: Set<string>): Use[] {
    const { chains, references, definitions } = source;
    const lasts = chains.map((chain) => chain.slice(chain.lastIndexOf('.') + 1));
    const wanted = lasts.map((step) => !names || step.startsWith(ROOT.local) || names.has(stepName(step)));
    const known = new Map<number, Use['target'][]>();
    const uses: Use[] = [];
    for (let at = 0; at < references.length; at += 3) {
      const number = references[at] ?? 0;
      if (!wanted[number]) continue;
      const chain = chains[number] ?? '';
      const step = lasts[number] ?? '';
      const symbol = references[at + 2] ?? -1;
      const within = definitions[symbol];
      const key = (symbol + 1) * chains.length + number;
      if (!known.has(key)) known.set(key, this.resolveTargets(chain, { source, within }));
      const [line, isCall] = [references[at + 1] ?? 0, step.endsWith(CALL)];
      for (const target of known.get(key) ?? []) {
        const name = target?.name ?? (chain === step ? originalName(source, stepName(step)) : stepName(step));
        uses.push({
          source,
          within,
          line,
          chain,
          name,
          isCall,
          target,
          mayBe: guessPlacement(chain, source),
        });
      }
    }
    return uses;
  }

  private resolveTargets(chain: Chain, place: UseSite): Use['target'][] {
    const [meaning, fallback] = [this.resolver.chain(chain, place), this.resolver.fallback(chain, place)];
    return (fallback && fallback !== meaning ? [meaning, fallback] : [meaning]).filter(
      (one): one is Use['target'] => one === undefined || (typeof one === 'object' && !one.isPackage),
    );
  }

  /** The symbols that an unresolved reference shares its name with. */
  namesakes({ name, source, mayBe, target }: Use): CodeScope[] {
    const all = target ? undefined : this.scopes.byName.get(name);
    if (!all) return [];
    const { family } = source.language;
    const fits = (one: Definition): boolean =>
      one.source.language.family === family &&
      !one.scope.isPackage &&
      (isMember(one) ? mayBe.member : mayBe.topLevel && !one.local && one.kind !== 'impl');
    return this.workspace.memoise(`namesakes ${family} ${mayBe.member} ${mayBe.topLevel} ${name}`, () =>
      unique(all.filter(fits).map(({ scope }) => scope)),
    );
  }

  /** Collects every name of these symbols: their own, and the aliases that imports give them. */
  collectNames(targets: CodeScope[]): Set<string> {
    const names = new Set(targets.map(({ name }) => name));
    for (const source of this.sources) {
      if (source.language.constructs) names.add(source.language.constructs);
      for (const binding of source.bindings) {
        if (names.has(binding.name) || binding.name === '*' || !binding.name) continue;
        const target = this.resolver.binding(binding, source);
        if (target ? targets.includes(target as CodeScope) : names.has(binding.path.at(-1) ?? ''))
          names.add(binding.name);
      }
    }
    return names;
  }

  /** Finds the base types' members that this one overrides. A call to one of those may run this one. */
  overridden(scope: CodeScope): CodeScope[] {
    if (!scope.parent || !scope.definitions.some((one) => isMember(one) && one.kind !== 'constructor'))
      return [];
    if (isStructural(scope)) return this.interfaces.implementedBy(scope);
    const bases = [...this.resolver.lineage(scope.parent)].slice(1);
    return bases.flatMap((base) => base.child(scope.name + CALL) ?? []);
  }

  /**
   * Whether a use of what `scope` overrides, or of a constructor's class, can run `scope`. A call through
   * `super` cannot, and neither can one on an object of a sibling class.
   */
  canRun(use: Use, scope: CodeScope): boolean {
    if (isConstructor(scope)) return use.isCall;
    const object = use.chain.slice(0, Math.max(0, use.chain.lastIndexOf('.'))) || ROOT.self;
    if (object === ROOT.base || !use.target || !scope.parent) return false;
    const type = this.resolver.findClass(this.resolver.chain(object, use));
    if (type && isStructural(scope)) return this.interfaces.canHold(type, scope);
    return !type || this.resolver.lineage(scope.parent).has(type);
  }

  /** The project's files that this one imports. */
  listImports(source: CodeFile): string[] {
    const files = source.bindings.flatMap((binding) => {
      const located = this.resolver.locate(binding, source);
      if (typeof located === 'string' && this.workspace.has(located)) return [located];
      const target = binding.name ? this.resolver.binding(binding, source) : undefined;
      return typeof target === 'object' && !target.isPackage
        ? target.definitions.slice(0, 1).map((one) => one.source.file)
        : [];
    });
    return unique(files).filter((file) => file !== source.file);
  }
}

export function isMember({ kind, outer }: Definition): boolean {
  if (kind === 'method' || kind === 'field' || kind === 'constructor') return true;
  return outer !== undefined && isType(outer.kind);
}

/** Whether a definition defines this scope, lies inside it, or is a member that is declared elsewhere. */
export function isWithin(definition: Definition | undefined, scope: CodeScope): boolean {
  if (!definition) return false;
  return definition.scope === scope || definition.scope.parent === scope || isWithin(definition.outer, scope);
}

export const isConstructor = ({ definitions }: CodeScope): boolean => definitions[0]?.kind === 'constructor';

/** The definition that stands for a symbol: the one with a body. */
export function mainDefinition({ definitions }: Pick<CodeScope, 'definitions'>): Definition | undefined {
  return definitions.find(({ bodiless, kind }) => !bodiless && kind !== 'impl') ?? definitions[0];
}

function originalName({ bindings }: CodeFile, alias: string): string {
  const name = bindings.find((binding) => binding.name === alias && !binding.isExport)?.path.at(-1);
  return name && name !== 'default' ? name : alias;
}

function guessPlacement(chain: string, { language }: CodeFile): Use['mayBe'] {
  const dot = chain.indexOf('.');
  if (dot < 0)
    return { member: language.space === 'global' || language.space === 'included', topLevel: true };
  const root = chain.slice(0, dot);
  return { member: true, topLevel: root !== ROOT.unknown && root !== ROOT.self && root !== ROOT.base };
}
