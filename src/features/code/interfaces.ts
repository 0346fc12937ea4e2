import { addTo } from '../../base/util/collections';
import { CALL } from './facts';
import type { Resolver } from './resolve';
import type { CodeScope, Scopes } from './scopes';

export const isStructural = ({ definitions }: CodeScope): boolean =>
  definitions[0]?.source.language.isStructural === true;

const isInterface = ({ definitions }: CodeScope): boolean => definitions[0]?.kind === 'interface';

/** In Go a type implements an interface without naming it. Methods are compared by name and arity, not by type. */
export class ImplicitInterfaces {
  /** For each type, the structs that embed it at any depth. */
  private embedders?: Map<CodeScope, CodeScope[]>;

  constructor(
    private readonly scopes: Scopes,
    private readonly resolver: Resolver,
  ) {}

  /** The methods of interfaces that this method implements. */
  implementedBy(method: CodeScope): CodeScope[] {
    const [own] = method.definitions;
    if (own?.kind !== 'method' || own.outer?.kind === 'interface') return [];
    return (this.scopes.byName.get(method.name) ?? [])
      .filter(
        ({ scope, source, exported }) =>
          isStructural(scope) && (exported || source.scope === own.source.scope),
      )
      .filter(({ outer }) => outer?.kind === 'interface' && this.canHold(outer.scope, method))
      .map(({ scope }) => scope);
  }

  /** Whether a value of this type can hold one that has the method. A struct can, in an interface that it embeds. */
  canHold(type: CodeScope, method: CodeScope): boolean {
    if (!isInterface(type)) return true;
    const wanted = [...this.resolver.lineage(type)].flatMap(({ children }) => [...children.values()]);
    const fits = (holder: CodeScope): boolean =>
      wanted.every(({ name, definitions }) =>
        this.findMethod(holder, name)?.definitions.some(({ arity }) => arity === definitions[0]?.arity),
      );
    return this.listHolders(method).some(fits);
  }

  /** The method's type, and the structs that have the method by embedding it. */
  private listHolders(method: CodeScope): CodeScope[] {
    if (!method.parent) return [];
    if (!this.embedders) {
      this.embedders = new Map();
      for (const { kind, bases, scope } of this.scopes.definitions)
        if (kind === 'struct' && bases && isStructural(scope))
          for (const base of this.resolver.lineage(scope)) addTo(this.embedders, base, scope);
    }
    const all = [method.parent, ...(this.embedders.get(method.parent) ?? [])];
    return all.filter((type) => this.findMethod(type, method.name) === method);
  }

  private findMethod(type: CodeScope, name: string): CodeScope | undefined {
    return [...this.resolver.lineage(type)].flatMap((one) => one.child(name + CALL) ?? [])[0];
  }
}
