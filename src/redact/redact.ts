import { homeDir } from '../state/project';
import { RULES } from './rules';

const HOME_FOLDER =
  /(?:(?<![\w.~*/)\]}-])|(?<=file:\/\/|\\[nrt]))(?:\/(?:home|Users)\/[\w.-]*\w|[A-Za-z]:(?:\\+|\/)Users(?:\\+|\/)[\w.-]+)/g;

/** The text without secrets, e-mail addresses and home paths. Hashes and UUIDs stay. */
export function redact(text: string): string {
  let result = text;
  for (const { name, pattern, unless } of RULES) {
    result = result.replace(pattern, (match: string, ...rest: unknown[]) => {
      const kept = (rest.at(-1) as { keep?: string }).keep ?? '';
      return unless?.(match.slice(kept.length), kept) ? match : `${kept}[redacted ${name}]`;
    });
  }
  return withoutHome(result);
}

function withoutHome(text: string): string {
  const home = homeDir().replace(/[\\/]$/, '');
  const own = new RegExp(String.raw`(?<![\w.*-])${home.replace(/[^\w/]/g, '\\$&')}(?=[\\/])`, 'g');
  return (home.length > 1 ? text.replace(own, '~') : text).replace(HOME_FOLDER, '~');
}
