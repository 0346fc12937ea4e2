import { generatedAmong, saysGenerated } from '../../base/git/generated';
import { STORE } from '../../base/project/project';
import { sumOf } from '../../base/util/collections';
import { findBlock, sealState } from '../../core/entries/exported';
import type { Index } from '../../core/index/reader';
import { type ContentRule, matchesGlob } from '../../core/scope/rules';
import { SOURCES } from '../../core/sources/sources';
import { MARKDOWN } from '../../core/sources/walk';

/* Recognises the files in which a match is not the fault of the change's author. */

/** No one writes a line this long by hand. */
const MINIFIED_LINE = 2_000;
const RULE_PLACES = SOURCES.filter(({ kind }) => kind === 'pattern').map(({ path }) => `/${path}/`);

/** Whether the file holds rules. It is exempt, since a rule quotes what it forbids, as does its export. */
export function statesRules(index: Index, file: string): boolean {
  return (
    file.startsWith(`${STORE}/`) ||
    RULE_PLACES.some((place) => `/${file}/`.includes(place)) ||
    index.find(file)?.kind === 'pattern'
  );
}

/** Recognises an export outside the rule folders, such as a skill or JSONL, by heed's mark. */
export function isExport(file: string, text: string): boolean {
  return MARKDOWN.test(file)
    ? Boolean(sealState(text) ?? findBlock(text))
    : /^\{"heed":\d+,"file":/.test(text);
}

/** Recognises generated files, and the rules that are meant for them anyway. */
export class Generated {
  private readonly files: Set<string>;
  private readonly globs: Set<string>;

  constructor(root: string, files: string[], rules: ContentRule[]) {
    this.files = generatedAmong(root, files);
    // A glob is tested as if it were a file name: `dist/**` and `*.lock` are generated, and `*.js` is not.
    const globs = rules.flatMap(({ within }) => within.map(({ glob }) => glob.replace(/^\.?\//, '')));
    this.globs = generatedAmong(root, globs);
  }

  kindOf(file: string, text: string): 'generated' | 'minified' | undefined {
    const packed = sumOf(text.split('\n'), ({ length }) => (length > MINIFIED_LINE ? length : 0));
    if (packed * 2 > text.length) return 'minified';
    return this.files.has(file) || saysGenerated(text) ? 'generated' : undefined;
  }

  isNamedBy({ within }: ContentRule, file: string): boolean {
    return within.some((one) => {
      const glob = one.glob.replace(/^\.?\//, '');
      return matchesGlob(one, file) && (this.globs.has(glob) || `/${file}`.endsWith(`/${glob}`));
    });
  }
}
