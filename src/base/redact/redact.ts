/* This folder removes secrets, e-mail addresses and home paths from text before it is stored or sent. */
import { withoutHome } from './home';
import { ADDRESS, type Rule, SECRETS } from './rules';

export { redactRandom } from './random';

export const MARK = /(\[redacted [\w -]+\])/;

/** The text without secrets, e-mail addresses and home paths. Hashes and UUIDs stay. */
export function redact(text: string): string {
  return withoutHome(apply(ADDRESS, redactSecrets(text)));
}

/** Redacts secrets alone, for text that is shown only to its owner. */
export function redactSecrets(text: string): string {
  return SECRETS.reduce((rest, rule) => apply(rule, rest), text);
}

/** Where a secret stands in a text. `name` is the word that its mark would have. */
export interface SecretSpan {
  name: string;
  start: number;
  end: number;
}

/** Finds what `redactSecrets` would remove. */
export function secretsIn(text: string): SecretSpan[] {
  return SECRETS.flatMap(({ name, pattern, unless }) =>
    Array.from(text.matchAll(pattern)).flatMap(({ 0: match, index, groups }) => {
      const kept = groups?.keep ?? '';
      return unless?.(match.slice(kept.length), kept, groups ?? {})
        ? []
        : { name, start: index + kept.length, end: index + match.length };
    }),
  );
}

function apply({ name, pattern, unless }: Rule, text: string): string {
  return text.replace(pattern, (match: string, ...rest: unknown[]) => {
    const groups = rest.at(-1) as Record<string, string | undefined>;
    const kept = groups.keep ?? '';
    return unless?.(match.slice(kept.length), kept, groups) ? match : `${kept}[redacted ${name}]`;
  });
}
