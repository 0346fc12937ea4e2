/* In Go a type implements an interface without naming it. Methods are compared by name and arity, not by type. */
import { CALL } from './facts';
import type { Resolver } from './resolve';
import type { CodeScope, Scopes } from './scopes';

export const isStructural = ({ definitions }: CodeScope): boolean =>
  definitions[0]?.source.language.isStructural === true;

export const isInterface = ({ definitions }: CodeScope): boolean => definitions[0]?.kind === 'interface';

/** Whether a type has, itself or by embedding, each method of an interface that the project declares. */
export function fitsInterface(resolver: Resolver, type: CodeScope, wanted: CodeScope): boolean {
  const holders = [...resolver.lineage(type)];
  const has = ({ name, definitions }: CodeScope): boolean =>
    holders.some((one) =>
      one.child(name + CALL)?.definitions.some(({ arity }) => arity === definitions[0]?.arity),
    );
  return [...resolver.lineage(wanted)].every(({ children }) => [...children.values()].every(has));
}

/** The methods of interfaces that this method implements. */
export function listImplemented(scopes: Scopes, resolver: Resolver, method: CodeScope): CodeScope[] {
  const [type, [own]] = [method.parent, method.definitions];
  if (!type || isInterface(type) || own?.kind !== 'method') return [];
  return (scopes.byName.get(method.name) ?? []).flatMap(({ scope, source, outer, exported }) => {
    const isVisible = exported || source.scope === own.source.scope;
    const fits =
      isVisible &&
      outer?.kind === 'interface' &&
      isStructural(scope) &&
      fitsInterface(resolver, type, outer.scope);
    return fits ? [scope] : [];
  });
}
