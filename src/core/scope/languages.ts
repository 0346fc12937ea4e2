/** Each language family: the words that name it, then its file extensions. */
const FAMILIES = [
  ['javascript typescript nodejs jsx tsx js ts', 'js jsx mjs cjs ts tsx mts cts vue svelte astro'],
  ['python py', 'py pyi ipynb'],
  ['golang go', 'go'],
  ['rust rs', 'rs'],
  ['java kotlin scala groovy', 'java kt kts scala groovy gradle'],
  ['ruby rb', 'rb erb rake'],
  ['csharp c# dotnet fsharp', 'cs fs razor'],
  ['cpp c++ c', 'c h cc cpp cxx hpp'],
  ['php', 'php'],
  ['swift objc', 'swift m mm'],
  ['dart', 'dart'],
  ['elixir erlang', 'ex exs erl'],
  ['haskell ocaml', 'hs ml'],
  ['lua', 'lua'],
  ['r', 'r rmd'],
  ['julia', 'jl'],
  ['zig', 'zig'],
  ['perl', 'pl pm'],
  ['clojure lisp', 'clj cljs el lisp'],
  ['powershell', 'ps1 psm1'],
  ['shell bash zsh', 'sh bash zsh'],
  ['css scss sass', 'css scss sass less'],
  ['terraform hcl', 'tf tfvars hcl'],
  ['markdown', 'md mdx rst adoc'],
] as const;

/** A set of language families, one bit each. 0 is none, or unknown. */
export type LanguageSet = number;

function lookUp(column: 0 | 1, word: string): LanguageSet {
  const family = FAMILIES.findIndex((row) => ` ${row[column]} `.includes(` ${word.toLowerCase()} `));
  return family < 0 ? 0 : 1 << family;
}

export function languageByName(name: string): LanguageSet {
  return lookUp(0, name);
}

export function languageOfFile(file: string): LanguageSet {
  const extension = /\.(\w+)$/.exec(file)?.[1];
  return extension ? lookUp(1, extension) : 0;
}

/** Names a file's checklist after its language, or else its extension. Empty if it has neither. */
export function kindOfFile(file: string): string {
  const family = FAMILIES[Math.log2(languageOfFile(file))];
  return (family?.[1].split(' ')[0] ?? /\.(\w{1,12})$/.exec(file)?.[1] ?? '').toLowerCase();
}

export function listLanguageGlobs(name: string): string[] {
  const family = FAMILIES.find((_, i) => 1 << i === languageByName(name));
  return (family?.[1] ?? name).split(' ').map((extension) => `*.${extension}`);
}

/** Prose, data and translations mention every topic and follow no coding convention. */
const NOT_CODE = 'txt csv tsv log tex bib po pot xlf xliff strings srt svg snap lock sum'.split(' ');
const DATA = ['json', 'yml', 'yaml', 'properties'];
const TRANSLATION_FOLDERS = ['locale', 'locales', 'i18n', 'l10n', 'translations'];

export function holdsNoCode(file: string): boolean {
  const folders = file.split('/');
  const name = folders.pop() ?? '';
  const [stem = '', ...endings] = name.split('.');
  const extension = endings.at(-1) ?? '';
  return (
    NOT_CODE.includes(extension) ||
    (DATA.includes(extension) && folders.some((folder) => TRANSLATION_FOLDERS.includes(folder))) ||
    (endings.length === 1 && stem.endsWith('-lock')) ||
    name === 'LICENSE' ||
    name === 'LICENCE'
  );
}
