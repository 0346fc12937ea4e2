import { filterGenerated, hasGeneratedHeader } from '../../base/git/generated';
import { STORE } from '../../base/project/project';
import { sumBy } from '../../base/util/collections';
import { checkSeal, findManagedBlock } from '../../core/entries/exported';
import type { Index } from '../../core/index/reader';
import { type ContentRule, matchesGlob } from '../../core/scope/rules';
import { SOURCES } from '../../core/sources/sources';
import { MARKDOWN_FILE } from '../../core/sources/walk';

/* Recognises the files in which a match is not the fault of the change's author. */

/** No one writes a line this long by hand. */
const MINIFIED_LINE = 2_000;
const RULE_PLACES = SOURCES.filter(({ kind }) => kind === 'pattern').map(({ path }) => `/${path}/`);

/** Whether the file holds rules. It is exempt, since a rule quotes what it forbids, as does its export. */
export function isRuleFile(index: Index, file: string): boolean {
  return (
    file.startsWith(`${STORE}/`) ||
    RULE_PLACES.some((place) => `/${file}/`.includes(place)) ||
    index.find(file)?.kind === 'pattern'
  );
}

/** Recognises an export outside the rule folders, such as a skill or JSONL, by heed's mark. */
export function isExport(file: string, text: string): boolean {
  return MARKDOWN_FILE.test(file)
    ? Boolean(checkSeal(text) ?? findManagedBlock(text))
    : /^\{"heed":\d+,"file":/.test(text);
}

/** Recognises generated files, and the rules that are meant for them anyway. */
export class GeneratedFiles {
  private readonly files: Set<string>;
  private readonly globs: Set<string>;

  constructor(root: string, files: string[], rules: ContentRule[]) {
    this.files = filterGenerated(root, files);
    // A glob is tested as if it were a file name: `dist/**` and `*.lock` are generated, and `*.js` is not.
    const globs = rules.flatMap(({ within }) => within.map(({ glob }) => glob.replace(/^\.?\//, '')));
    this.globs = filterGenerated(root, globs);
  }

  classify(file: string, text: string): 'generated' | 'minified' | undefined {
    const packed = sumBy(text.split('\n'), ({ length }) => (length > MINIFIED_LINE ? length : 0));
    if (packed * 2 > text.length) return 'minified';
    return this.files.has(file) || hasGeneratedHeader(text) ? 'generated' : undefined;
  }

  isNamedBy({ within }: ContentRule, file: string): boolean {
    return within.some((one) => {
      const glob = one.glob.replace(/^\.?\//, '');
      return matchesGlob(one, file) && (this.globs.has(glob) || `/${file}`.endsWith(`/${glob}`));
    });
  }
}
