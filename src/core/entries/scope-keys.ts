/*
 * The one list of the keys that say where an entry applies. The frontmatter, the flags and tools of `record`
 * and `revise`, `explain` and the viewer derive from it. The compiler flags where a key needs more code.
 */

interface ScopeKeyInfo {
  /** What the viewer calls it. */
  label: string;
  /** What each item is, as its flag's help shows it. */
  items: 'globs' | 'names' | 'words' | 'texts' | 'regexps';
  help: string;
  /** What the tools tell the model about it. */
  advice: string;
  /** It matches only once the mistake has been made, on text that a command printed. */
  isAfterwards?: true;
}

const KEYS = {
  paths: {
    label: 'Files',
    items: 'globs',
    help: "files that it applies to; '*.go' is a kind of file",
    advice: 'Files or globs, from the repository root; "*.go" is a kind of file',
  },
  symbols: {
    label: 'Symbols',
    items: 'names',
    help: 'functions or classes that it applies to, as path::name',
    advice: 'path::name',
  },
  commands: {
    label: 'Commands',
    items: 'words',
    help: 'commands that it applies to',
    advice: 'Leading words of a command, such as "git push"',
  },
  errors: {
    label: 'Output with',
    items: 'texts',
    help: 'output that it applies to',
    advice: 'Exact text that names the cause of a failure; brings it only afterwards',
    isAfterwards: true,
  },
  when: {
    label: 'Added text like',
    items: 'regexps',
    help: 'added text that it applies to',
    advice: 'Regular expressions on added text, matching the mistake as it would be written',
  },
  forbid: {
    label: 'Forbidden text',
    items: 'regexps',
    help: 'added text that breaks it',
    advice: 'As when, but a match is a violation',
  },
  whenCommand: {
    label: 'Commands like',
    items: 'regexps',
    help: 'command lines that it applies to',
    advice: 'As when, on a command line',
  },
  forbidCommand: {
    label: 'Forbidden commands',
    items: 'regexps',
    help: 'command lines that break it',
    advice: 'As forbid, on a command line',
  },
} satisfies Record<string, ScopeKeyInfo>;

export type ScopeKey = keyof typeof KEYS;

/** The items of each scope key. Each key applies alone, except that `paths` narrows `when` and `forbid`. */
export type ScopeLists = Record<ScopeKey, string[]>;

export const SCOPE_KEY_INFO: Record<ScopeKey, ScopeKeyInfo> = KEYS;

export const SCOPE_KEYS = /* @__PURE__ */ Object.keys(KEYS) as ScopeKey[];

export function isScopeKey(key: string): key is ScopeKey {
  return Object.hasOwn(KEYS, key);
}

export function holdsRegExps(key: string): key is ScopeKey {
  return isScopeKey(key) && SCOPE_KEY_INFO[key].items === 'regexps';
}

export function isMatchedBeforeCall(key: string): key is ScopeKey {
  return isScopeKey(key) && !SCOPE_KEY_INFO[key].isAfterwards;
}

export function mapScopeKeys<T>(toValue: (key: ScopeKey) => T): Record<ScopeKey, T> {
  return Object.fromEntries(SCOPE_KEYS.map((key) => [key, toValue(key)])) as Record<ScopeKey, T>;
}
