import { correctTypo } from '../../base/util/typos';
import { FRONTMATTER_KEYS } from './schema';
import { SCOPE_KEYS } from './scope-keys';

export const PATH_KEYS = ['paths', 'globs', 'applyTo', 'fileMatchPattern', 'affects'];

/** The keys that people write by hand, and whose loss changes what an entry does. */
export const HANDWRITTEN_KEYS = [
  ...PATH_KEYS,
  ...SCOPE_KEYS,
  ...'block requires always alwaysApply inclusion kind title description'.split(' '),
  ...'status tags keywords entities language supersedes related'.split(' '),
];
/** These are close to a key but are not typos: `superseded: x` says the opposite of `supersedes: x`. */
const OTHER_WORDS = [
  'superseded',
  'then',
  'exclusion',
  'effects',
  'required',
  'blocks',
  'blocked',
  'lock',
  'clock',
  'black',
];

export function correctKeyTypo(key: string): string | undefined {
  if (FRONTMATTER_KEYS.includes(key) || OTHER_WORDS.includes(key)) return undefined;
  return correctTypo(key.replace(/^entity$/, 'entitie'), HANDWRITTEN_KEYS);
}
