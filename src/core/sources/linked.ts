import fs from 'node:fs';
import path from 'node:path';
import querystring from 'node:querystring';
import { decodeText } from '../../base/util/decode';
import { tryGet } from '../../base/util/files';
import { sourceTraits } from '../entries/source-traits';
import type { SourceFile } from './source-file';
import { RULE_FILE_NAME } from './sources';

const MAX_BYTES = 2_000;
/** A rule with more words of its own than this only cites what it links to. */
const MAX_OWN_CHARS = 80;
/** A markdown link, Kiro's `#[[file:path]]`, or Cursor's `@path`. */
const LINK =
  /(?<!!)\[[^\]\n]*\]\(<?(?:mdc:)?([^)>#:\n]+)[^):\n]*\)|#\[\[file:([^\]\n]+)\]\]|(?<!\S)@([\w./-]+\w)/g;

/** A rule file that only links to other files, so that several tools can share their text. */
export interface LinkingRule {
  text: string;
  /** For each link, the paths from the root that it may mean. */
  targets: string[][];
  /** It has no words of its own. */
  isBare: boolean;
}

export function readLinkingRule({ path: file, size, place }: SourceFile): LinkingRule | undefined {
  if (size > MAX_BYTES || !sourceTraits(place).mayLink) return undefined;
  const text = tryGet(() => decodeText(fs.readFileSync(file))) ?? '';
  const targets: string[][] = [];
  const own = text
    .replace(/^\s*---\n(?:.*\n)*?---/, '')
    .replace(LINK, (link: string, inline?: string, kiro?: string, cursor?: string) => {
      const target = querystring.unescape(inline ?? kiro ?? cursor ?? '');
      if (!RULE_FILE_NAME.test(target)) return link;
      const folders = [place.base ?? '.', '.'];
      folders.splice(inline && !link.includes('mdc:') ? 0 : 2, 0, path.posix.dirname(place.file));
      targets.push(
        folders.map((folder) => path.posix.join(folder, target)).filter((one) => !one.startsWith('../')),
      );
      return '';
    })
    .replace(/^#+ .*|<!--.*?-->/gm, '')
    .replace(/[\s*:.,+-]+/g, ' ')
    .trim();
  return targets.length > 0 && own.length <= MAX_OWN_CHARS
    ? { text, targets, isBare: own === '' }
    : undefined;
}
