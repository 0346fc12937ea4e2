import type { Element, ElementContent, Parents, Root } from 'hast';
import { fromHtml as parse } from 'hast-util-from-html';
import { toMdast } from 'hast-util-to-mdast';
import { toText } from 'hast-util-to-text';
import { oneLine } from '../../../base/util/text';
import { withoutCredentials } from '../credentials';
import type { Conversion } from './job';
import { inlineScript } from './superscripts';
import { writeMarkdown } from './write';

interface HtmlOptions {
  /** A web page, which has menus around its content. */
  isPage?: boolean;
  url?: string;
}

const NO_CONTENT =
  /^(?:head|script|style|noscript|template|svg|canvas|iframe|object|video|audio|nav|dialog|select|textarea)$/;
const HEADING = /^h[1-6]$/;

export function fromHtml(
  html: string,
  clean: (text: string) => string,
  setting: HtmlOptions = {},
): Conversion {
  const tree = parse(html);
  const [head] = findTag(tree, /^head$/);
  const [title] = head ? findTag(head, /^title$/) : [];
  const [baseTag] = head ? findTag(head, /^base$/) : [];
  const base = resolve(String(baseTag?.properties.href ?? ''), setting.url) ?? setting.url;
  const content = setting.isPage ? findMainContent(tree) : tree;
  const children = content.children.flatMap((child) =>
    child.type === 'doctype' ? [] : tidyNode(child, { base, inContent: content !== tree }),
  );
  return {
    markdown: writeMarkdown(toMdast({ type: 'root', children }), clean),
    title: title && oneLine(toText({ ...title, tagName: 'p' })),
  };
}

/** The outermost elements that pass `test`. */
function find(node: Parents, test: (element: Element) => boolean): Element[] {
  return node.children.flatMap((child) =>
    child.type !== 'element' ? [] : test(child) ? [child] : find(child, test),
  );
}

const findTag = (node: Parents, name: RegExp): Element[] => find(node, ({ tagName }) => name.test(tagName));

/** The page's one `main`, else its one `article` if that is most of it, else all of it. */
function findMainContent(tree: Root): Parents {
  const mains = find(
    tree,
    ({ tagName, properties }) => (tagName === 'main' || properties.role === 'main') && !properties.hidden,
  );
  const [only, ...others] = mains.length > 0 ? mains : findTag(tree, /^article$/);
  const least = mains.length > 0 ? 0 : textLength(tree) / 2;
  return only && others.length === 0 && textLength(only) > least ? only : tree;
}

function textLength(node: Parents): number {
  return node.children.reduce((sum, child) => {
    if (child.type === 'text') return sum + child.value.trim().length;
    return child.type === 'element' && !NO_CONTENT.test(child.tagName) ? sum + textLength(child) : sum;
  }, 0);
}

interface TidyState {
  base?: string;
  inContent: boolean;
  language?: string;
}

function tidyNode(node: ElementContent, place: TidyState): ElementContent[] {
  if (node.type === 'text')
    return [{ ...node, value: node.value.replaceAll('\u00a0', ' ').replace(/[\u00ad\u200b]/g, '') }];
  if (node.type !== 'element' || isChrome(node, place)) return [];
  const { tagName, properties } = node;
  const language = codeLanguage(node) ?? place.language;
  const inContent = place.inContent || /^(?:article|section|main)$/.test(tagName);
  const children = node.children.flatMap((child) => tidyNode(child, { ...place, inContent, language }));
  const element = { ...node, children };
  const as = (name: string, content = children, more = {}): Element => ({
    type: 'element',
    tagName: name,
    properties: more,
    children: content,
  });
  switch (tagName) {
    case 'pre': {
      const name = findTag(node, /^code$/).map(codeLanguage)[0] ?? language;
      const className = name && !/^(?:default|none|text|plaintext)$/.test(name) ? [`language-${name}`] : [];
      // Highlighters put each line in its own block, which `toText` turns back into lines.
      return [as('pre', [as('code', [{ type: 'text', value: toText(element) }], { className })])];
    }
    case 'a': {
      const href = String(properties.href ?? '');
      if (href.startsWith('#') && /^[\s#¶§🔗↑↩]*$/u.test(toText(element))) return [];
      const url = href.startsWith('#') ? undefined : linkTo(href, place.base);
      return url && children.length > 0 ? [as('a', children, { href: url })] : children;
    }
    case 'img': {
      const alt = oneLine(String(properties.alt ?? ''));
      const src = linkTo(String(properties.src ?? ''), place.base);
      if (!alt) return [];
      return src && URL.canParse(src)
        ? [as('img', [], { alt, src })]
        : [{ type: 'text', value: `(image: ${alt})` }];
    }
    case 'table': {
      const rows = findTag(element, /^tr$/).map((row) => findTag(row, /^t[dh]$/));
      const captions = findTag(element, /^caption$/).map((one) => as('p', one.children));
      // A layout table would lose its headings and code if it became a markdown table.
      const isLayout =
        rows.length < 2 ||
        rows.every((cells) => cells.length < 2) ||
        findTag(element, /^(?:table|h[1-3])$/).length > 0 ||
        findTag(element, /^pre$/).some((pre) => toText(pre).trim().includes('\n'));
      if (isLayout) return [...captions, ...rows.flat().map((cell) => as('div', cell.children))];
      const cell = ({ children, properties }: Element, isFirst: boolean): Element =>
        as(isFirst ? 'th' : 'td', children.flatMap(flattenBlocks), {
          colSpan: Math.min(Number(properties.colSpan) || 1, 100),
          rowSpan: Math.min(Number(properties.rowSpan) || 1, rows.length),
        });
      const body = rows.map((cells, i) => cells.map((one) => cell(one, i === 0))).map((row) => as('tr', row));
      return [...captions, as('table', body)];
    }
    case 'sup':
    case 'sub': {
      const value = inlineScript(tagName, toText(element, { whitespace: 'pre' }));
      if (value === undefined) return children;
      const [link] = findTag(element, /^a$/);
      return [link ? { ...link, children: [{ type: 'text', value }] } : { type: 'text', value }];
    }
    case 'wbr':
    case 'u':
    case 'ins':
    case 'mark':
      return children;
    default:
      return [HEADING.test(tagName) ? as(tagName, children.flatMap(flattenBlocks)) : element];
  }
}

/** A cell or a heading is one line, so its blocks run on with a space between them. */
function flattenBlocks(node: ElementContent): ElementContent[] {
  if (node.type !== 'element') return [node];
  const space = { type: 'text', value: ' ' } as const;
  const children = node.children.flatMap(flattenBlocks);
  return /^(?:p|div|br|hr|pre|[uod]l|li|d[td]|h\d|blockquote)$/.test(node.tagName)
    ? [space, ...children, space]
    : [{ ...node, children }];
}

/** Whether an element is hidden, or is page furniture such as a menu or a footer. */
function isChrome(element: Element, { inContent }: TidyState): boolean {
  const { tagName, properties } = element;
  return (
    NO_CONTENT.test(tagName) ||
    (tagName === 'input' && properties.type !== 'checkbox') ||
    // Tabs that are not open yet hold content too.
    (properties.role !== 'tabpanel' &&
      Boolean(properties.hidden || /display:\s*none/.test(String(properties.style)))) ||
    /^(?:navigation|search|banner|contentinfo)$/.test(String(properties.role)) ||
    (tagName === 'button' && properties.ariaExpanded === undefined && properties.role !== 'tab') ||
    (!inContent && (tagName === 'footer' || (tagName === 'header' && findTag(element, HEADING).length === 0)))
  );
}

function codeLanguage({ properties }: Element): string | undefined {
  return /(?:^|,)(?:language|lang|highlight(?:-source)?)-([\w+#]+)(?:,|$)/.exec(
    String(properties.className),
  )?.[1];
}

function resolve(href: string, base?: string): string | undefined {
  return URL.canParse(href, base) ? withoutCredentials(new URL(href, base)).href : undefined;
}

/** Undefined for a link that runs a script or holds its data. */
export function linkTo(href: string, base?: string): string | undefined {
  const url = href && resolve(href, base);
  if (url === undefined) return href;
  return /^(?:https?|ftp):/.test(url) ? url : undefined;
}
