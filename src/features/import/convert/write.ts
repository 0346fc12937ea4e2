import type { Nodes } from 'mdast';
import { gfmStrikethroughToMarkdown } from 'mdast-util-gfm-strikethrough';
import { gfmTableToMarkdown } from 'mdast-util-gfm-table';
import { gfmTaskListItemToMarkdown } from 'mdast-util-gfm-task-list-item';
import { type Options, toMarkdown } from 'mdast-util-to-markdown';

export function writeMarkdown(tree: Nodes, clean: (text: string) => string): string {
  redact(tree, clean);
  return toMarkdown(tree, STYLE);
}

/** Redacts before markdown is written, since an escaped secret with `_` or `*` would not be recognised. */
function redact(node: Nodes, clean: (text: string) => string): void {
  if ('value' in node && node.type !== 'code' && /[\\_*[<&`~|#]/.test(node.value))
    node.value = clean(node.value);
  if ('url' in node && /[&()]/.test(node.url)) node.url = clean(node.url);
  if ('alt' in node && node.alt) node.alt = clean(node.alt);
  if ('children' in node) for (const child of node.children) redact(child, clean);
}

const STYLE: Options = {
  bullet: '-',
  rule: '-',
  extensions: [
    gfmTableToMarkdown({ tablePipeAlign: false }),
    gfmStrikethroughToMarkdown(),
    gfmTaskListItemToMarkdown(),
  ],
  join: [(left) => (left.type === 'listItem' ? 0 : undefined)],
  handlers: {
    // `user_id` and `rows[0]` mean nothing to markdown, and must stay as a search would spell them.
    text: ({ value }: { value: string }, _, state, info) => {
      const needsBrackets = value.includes(']:') || state.stack.includes('label');
      return state
        .safe(value, info)
        .replace(/(?<=[\p{L}\p{N}])((?:\\_)+)(?=[\p{L}\p{N}])|\\./gu, (escaped, inWord) =>
          inWord || (escaped === '\\[' && !needsBrackets) ? escaped.replaceAll('\\', '') : escaped,
        );
    },
  },
};
