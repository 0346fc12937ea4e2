import type { Nodes, RootContent } from 'mdast';
import { remark } from 'remark';
import { oneLine } from '../../base/util/text';
import type { Section } from './entry';

/** A longer section is split between blocks, so that several rules can fit in one call's budget. */
const SPLIT_ABOVE = 1_000;

/** Only the block structure matters here, and parsing inline markup would double the time. */
const INLINE = [
  'attention',
  'autolink',
  'characterEscape',
  'characterReference',
  'codeText',
  'hardBreakEscape',
  'htmlText',
  'labelEnd',
  'labelStartImage',
  'labelStartLink',
];

const parser = remark()
  .data('micromarkExtensions', [{ disable: { null: INLINE } }])
  .freeze();

export interface Outline {
  /** The first `#` heading, if there is one. */
  title?: string;
  sections: Section[];
  /** The language named on each code fence. */
  fences: string[];
}

interface LineSpan {
  start: number;
  end: number;
}

/** Splits a body at its headings. `offset` is the number of lines above it in the file. */
export function splitSections(body: string, offset: number): Outline {
  const lines = body.split('\n');
  const textOf = ({ start, end }: LineSpan): string => lines.slice(start - 1, end).join('\n');
  const result: Outline = { sections: [], fences: [] };
  const headings: { depth: number; text: string }[] = [];
  let headingLine: number | undefined;
  let open: LineSpan | undefined;

  function close(): void {
    if (!open) return;
    const trail = headings.map(({ text }) => text);
    result.sections.push({
      heading: trail.pop() ?? '',
      parents: trail,
      text: textOf(open).trimEnd(),
      startLine: offset + (headingLine ?? open.start),
      endLine: offset + open.end,
    });
    open = undefined;
    headingLine = undefined;
  }

  // Pasted text has no-break spaces after `#`, and a tag such as <rules> would turn its markdown into HTML.
  const markdown = body.replaceAll('\u00a0', ' ').replace(/^<\/?[a-z][\w-]*>[ \t]*$/gm, '');
  for (const node of parser.parse(markdown).children) {
    if (node.type === 'heading') {
      close();
      const text = toPlainText(node.children.map((child) => ('value' in child ? child.value : ' ')).join(''));
      while ((headings.at(-1)?.depth ?? 0) >= node.depth) headings.pop();
      headings.push({ depth: node.depth, text });
      headingLine = lineSpan(node).start;
      if (node.depth === 1 && text) result.title ??= text;
    } else if (isContent(node)) {
      if (node.type === 'code' && node.lang) result.fences.push(node.lang.toLowerCase());
      for (const block of splitBlocks(node)) {
        // A line that ends in a colon introduces the next block, and must not be parted from it.
        if (open && textOf({ ...open, end: block.end }).length > SPLIT_ABOVE && !isLeadIn(textOf(open)))
          close();
        open = { start: open?.start ?? block.start, end: block.end };
      }
    }
  }
  close();
  return result;
}

/** Where each link, image and definition leads, and its place in the body. */
export function findMarkdownLinks(body: string): { url: string; start: number; end: number }[] {
  const within = (node: Nodes): ReturnType<typeof findMarkdownLinks> => [
    ...('url' in node
      ? [{ url: node.url, start: node.position?.start.offset ?? 0, end: node.position?.end.offset ?? 0 }]
      : []),
    ...('children' in node ? node.children.flatMap(within) : []),
  ];
  return within(remark().parse(body));
}

/** Returns spans that are never split. A table is a paragraph here, and a long one splits between rows. */
function splitBlocks(node: RootContent): LineSpan[] {
  if (node.type === 'list') return node.children.map(lineSpan);
  const { start, end } = lineSpan(node);
  const length = (node.position?.end.offset ?? 0) - (node.position?.start.offset ?? 0);
  if (node.type !== 'paragraph' || length <= 2 * SPLIT_ABOVE) return [{ start, end }];
  return Array.from({ length: end - start + 1 }, (_, i) => ({ start: start + i, end: start + i }));
}

function isLeadIn(text: string): boolean {
  return text.length < SPLIT_ABOVE / 3 && /:\W*$/.test(text);
}

function isContent(node: RootContent): boolean {
  if (node.type === 'html') return !/^<!--[\s\S]*-->\s*$/.test(node.value);
  return node.type !== 'thematicBreak' && node.type !== 'definition';
}

function lineSpan({ position }: Nodes): LineSpan {
  return { start: position?.start.line ?? 1, end: position?.end.line ?? 1 };
}

function toPlainText(markdown: string): string {
  return oneLine(markdown.replace(/!?\[([^[\]]*)\]\([^()]*\)/g, '$1').replace(/\*\*(\S[^*]*)\*\*/g, '$1'));
}
