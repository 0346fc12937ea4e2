import { addTo } from '../../../base/util/collections';
import { escapeHtml } from './escape';
import { groupLines, joinLines, LIST_MARKER, type PdfLine, type TextRun } from './pdf-lines';

interface Tag {
  role?: string;
  id?: string;
  children?: Tag[];
}

const ELEMENTS: Record<string, string> = {
  Table: 'table',
  TR: 'tr',
  TH: 'th',
  TD: 'td',
  LI: 'li',
  Title: 'h1',
};
const BLOCK = /^(?:Table|L|H[1-6]|Title)$/;

/**
 * Word, browsers and others tag what each piece of a page is. Tagged headings, lists and tables become HTML
 * here. The rest stays as lines, for `inferLayout` to judge by their appearance.
 */
export function applyTags(runs: TextRun[], tree: Tag | null): (PdfLine | string)[] {
  const blockOf = new Map<string | undefined, Tag>();
  const claim = (tag: Tag, block?: Tag): void => {
    const owner = block ?? (BLOCK.test(tag.role ?? '') ? tag : undefined);
    if (tag.id && owner) blockOf.set(tag.id, owner);
    for (const child of tag.children ?? []) claim(child, owner);
  };
  if (tree) claim(tree);

  const byMark = new Map<string | undefined, TextRun[]>();
  for (const run of runs) addTo(byMark, run.mark, run);
  const runsIn = (tag: Tag): TextRun[] =>
    tag.id ? (byMark.get(tag.id) ?? []) : (tag.children ?? []).flatMap(runsIn);

  const stretches: (TextRun[] | string)[] = [];
  const met = new Set<Tag>();
  for (const run of runs) {
    const block = blockOf.get(run.mark);
    const last = stretches.at(-1);
    if (block && !met.has(block)) stretches.push(tagToHtml(block, runsIn));
    else if (!block && Array.isArray(last)) last.push(run);
    else if (!block) stretches.push([run]);
    if (block) met.add(block);
  }
  return stretches.flatMap((stretch): (PdfLine | string)[] =>
    Array.isArray(stretch) ? groupLines(stretch) : [stretch],
  );
}

function tagToHtml(tag: Tag, runsIn: (tag: Tag) => TextRun[]): string {
  const { role = '', children = [] } = tag;
  const hasBlocks = (one: Tag): boolean =>
    BLOCK.test(one.role ?? '') ||
    Object.hasOwn(ELEMENTS, one.role ?? '') ||
    (one.children ?? []).some(hasBlocks);
  const textOf = (tags: Tag[]): string => joinLines(groupLines(tags.flatMap(runsIn)));
  // Neighbours with no block in them are joined, so that a word that changes its font is not split.
  const groups: Tag[][] = [];
  for (const child of children) {
    const last = groups.at(-1);
    if (last?.[0] && !hasBlocks(last[0]) && !hasBlocks(child)) last.push(child);
    else groups.push([child]);
  }
  const inner = groups
    .map((group) =>
      group[0] && hasBlocks(group[0]) ? tagToHtml(group[0], runsIn) : escapeHtml(textOf(group)),
    )
    .join(' ');
  if (role === 'L') {
    const start = LIST_MARKER.exec(textOf(children.slice(0, 1)))?.[1];
    return start ? `<ol start="${start}">${inner}</ol>` : `<ul>${inner}</ul>`;
  }
  const element = /^H\d$/.test(role) ? role.toLowerCase() : Object.hasOwn(ELEMENTS, role) && ELEMENTS[role];
  return element
    ? `<${element}>${role === 'LI' ? inner.trim().replace(LIST_MARKER, '') : inner}</${element}>`
    : inner;
}
