import path from 'node:path';
import type { Definition, Nodes } from 'mdast';
import { remark } from 'remark';
import { tryStat } from '../../base/util/files';
import { decodePercent } from '../../base/util/text';
import type { Entry } from '../../core/entries/entry';
import { applyEdits, type TextEdit } from '../../core/store/edits';

/* A relative link works only from its entry's own folder, so exported text needs its links rewritten. */

/** Not a URL, and not a place in the same page. */
const LOCAL = /^(?![a-z][a-z\d+.-]*:|\/\/|[#?]|$)/i;

/** Returns where a link should point after the move, or undefined if it cannot be made to work. */
export type MoveLink = (url: string) => string | undefined;

/** Removes every local link, for text that goes where the linked files do not exist. */
export const DROP_LINKS: MoveLink = () => undefined;

/** Rewrites the links of an entry whose text moves into a folder of the work tree. */
export function moveLinksTo(
  root: string,
  folder: string,
  { file, pack }: Pick<Entry, 'file' | 'pack'>,
): MoveLink {
  if (pack || path.isAbsolute(file)) return DROP_LINKS;
  return (url) => {
    if (url.startsWith('/')) return url;
    const [, written = '', rest = ''] = /^([^?#]*)(.*)$/s.exec(url) ?? [];
    // People also write a link from the root, as they do any other path.
    const [near = '', fromRoot = ''] = [path.posix.dirname(file), '.'].map((base) =>
      path.posix.join(base, decodePercent(written)),
    );
    const exists = (name: string): boolean =>
      !name.startsWith('../') && Boolean(tryStat(path.join(root, name)));
    const target = !exists(near) && exists(fromRoot) ? fromRoot : near;
    if (target.startsWith('../')) return undefined;
    return (path.posix.relative(`/${folder}`, `/${target}`) || '.').replace(/[%?#]/g, percentEncode) + rest;
  };
}

const percentEncode = (character: string): string =>
  `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

/**
 * Makes a function that rewrites the links in any part of an entry's text. A link that cannot work becomes
 * its label and its file's name. A reference is inlined, since its definition may be in another part.
 */
export function createRelinker(whole: string, move: MoveLink): (part: string) => string {
  const definitions = /^[\s>]{0,8}\[.*\]:/m.test(whole) ? usedDefinitions(whole) : [];
  const head = definitions.map((node) => `${whole.slice(startOf(node), endOf(node))}\n\n`).join('');
  return (part) => (part.includes(']') ? rewriteLinks(head, part, definitions, move) : part);
}

/** An unused definition is only text to its reader. So is a footnote, which remark takes for a definition. */
function usedDefinitions(markdown: string): Definition[] {
  const nodes = parseNodes(markdown);
  const used = new Set(nodes.flatMap((node) => ('referenceType' in node ? node.identifier : [])));
  return nodes
    .filter((node) => node.type === 'definition')
    .filter(({ identifier }) => used.has(identifier) && !identifier.startsWith('^'));
}

/** `head` holds the definitions as markdown, without which remark sees no reference. */
function rewriteLinks(head: string, text: string, definitions: Definition[], move: MoveLink): string {
  const definitionOf = (name: string): Definition | undefined =>
    definitions.find(({ identifier }) => identifier === name);
  const markdown = head + text;
  const edits = parseNodes(markdown).flatMap((node): TextEdit[] => {
    if (startOf(node) < head.length) return [];
    if (node.type === 'definition')
      return definitionOf(node.identifier) ? [{ start: startOf(node), end: endOf(node), text: '' }] : [];
    const target =
      'referenceType' in node ? definitionOf(node.identifier) : 'url' in node && LOCAL.test(node.url) && node;
    if (!target) return [];
    const url = LOCAL.test(target.url) ? move(target.url) : target.url;
    if (url === undefined) return removeLink(node, target.url, markdown);
    const title = target.title ? ` "${target.title.replace(/["\\]/g, '\\$&')}"` : '';
    const tail = `](${url.replace(/[ ()<>\\]/g, percentEncode)}${title})`;
    return [{ start: labelEnd(node, markdown), end: endOf(node), text: tail }];
  });
  return applyEdits(markdown, edits).slice(head.length);
}

const parseNodes = (markdown: string): Nodes[] => flattenNodes(remark().parse(markdown));

function flattenNodes(node: Nodes): Nodes[] {
  return [node, ...('children' in node ? node.children.flatMap(flattenNodes) : [])];
}

const startOf = (node: Nodes): number => node.position?.start.offset ?? 0;
const endOf = (node: Nodes): number => node.position?.end.offset ?? 0;

/** Where the `]` after a link's label is. */
function labelEnd(node: Nodes, markdown: string): number {
  const last = 'children' in node ? node.children.at(-1) : undefined;
  const from = last ? endOf(last) : startOf(node);
  return from + Math.max(0, markdown.slice(from, endOf(node)).search(/(?<!\\)\](?:[([]|$)/));
}

function removeLink(node: Nodes, url: string, markdown: string): TextEdit[] {
  const [start, end] = [startOf(node), endOf(node)];
  const name = path.posix.basename(decodePercent(url.replace(/[?#].*/s, '')));
  const close = labelEnd(node, markdown);
  return [
    { start, end: markdown.indexOf('[', start) + 1, text: '' },
    { start: close, end, text: markdown.slice(start, close).includes(name) ? '' : ` (\`${name}\`)` },
  ];
}
