/* This folder removes secrets, e-mail addresses and home paths from text before it is stored or sent. */
import { redactHomes } from './home';
import { EMAIL_RULE, type RedactionRule, SECRET_RULES } from './rules';

export { redactRandom } from './random';

export const REDACTION_MARK = /(\[redacted [\w -]+\])/;

/** The text without secrets, e-mail addresses and home paths. Hashes and UUIDs stay. */
export function redact(text: string): string {
  return redactHomes(applyRule(EMAIL_RULE, redactSecrets(text)));
}

/** Redacts secrets alone, for text that is shown only to its owner. */
export function redactSecrets(text: string): string {
  return SECRET_RULES.reduce((rest, rule) => applyRule(rule, rest), text);
}

/** Where a secret stands in a text. `name` is the word that its mark would have. */
export interface SecretSpan {
  name: string;
  start: number;
  end: number;
}

/** Finds what `redactSecrets` would remove. */
export function findSecretSpans(text: string): SecretSpan[] {
  return SECRET_RULES.flatMap(({ name, pattern, unless }) =>
    Array.from(text.matchAll(pattern)).flatMap(({ 0: match, index, groups }) => {
      const kept = groups?.keep ?? '';
      return unless?.(match.slice(kept.length), kept, groups ?? {})
        ? []
        : { name, start: index + kept.length, end: index + match.length };
    }),
  );
}

function applyRule({ name, pattern, unless }: RedactionRule, text: string): string {
  return text.replace(pattern, (match: string, ...rest: unknown[]) => {
    const groups = rest.at(-1) as Record<string, string | undefined>;
    const kept = groups.keep ?? '';
    return unless?.(match.slice(kept.length), kept, groups) ? match : `${kept}[redacted ${name}]`;
  });
}
