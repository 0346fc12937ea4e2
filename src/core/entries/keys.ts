import { meantAs } from '../../base/util/typos';
import { KEYS } from './schema';
import { SCOPE_KEYS } from './scope-keys';

export const PATH_KEYS = ['paths', 'globs', 'applyTo', 'fileMatchPattern', 'affects'];

/** The keys that people write by hand, and whose loss changes what an entry does. */
export const TYPED = [
  ...PATH_KEYS,
  ...SCOPE_KEYS,
  ...'always alwaysApply inclusion kind title description'.split(' '),
  ...'status tags keywords entities language supersedes related'.split(' '),
];
/** These are close to a key but are not typos: `superseded: x` says the opposite of `supersedes: x`. */
const OTHER_WORDS = ['superseded', 'then', 'exclusion', 'effects'];

export function keyMeantBy(key: string): string | undefined {
  if (KEYS.includes(key) || OTHER_WORDS.includes(key)) return undefined;
  return meantAs(key.replace(/^entity$/, 'entitie'), TYPED);
}
