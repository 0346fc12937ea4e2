import { closeFence } from '../../base/util/fences';
import { parseDocument } from '../../core/entries/frontmatter';
import { readFrontmatter } from '../../core/entries/schema';
import { markCodeLines } from '../../core/entries/split';
import { splitKeys } from '../../core/entries/yaml';
import type { ImportedDocument } from '../../core/store/imports';

/** Only these keys are kept as keys. Others, such as `always` or `supersedes`, could change what is sent. */
const DESCRIPTIVE = ['title', 'description', 'tags', 'keywords'];

export function fromMarkdown(text: string, fallbackTitle: string): ImportedDocument {
  const { data, body } = parseDocument(text);
  const { title, description, tags, keywords, created, date } = readFrontmatter(data, []);
  const block = text.slice(0, text.length - body.length).replace(/^(?:---|\.\.\.).*\n?/gm, '');
  const rest = splitKeys(block)
    .filter(({ key }) => !DESCRIPTIVE.includes(key ?? ''))
    .map((lines) => lines.text)
    .join('')
    .trim();
  return {
    title: title || firstHeading(body) || fallbackTitle,
    body: [rest && fenceCode(rest, 'yaml'), body.replace(/^\s*\n/, '')].filter(Boolean).join('\n\n'),
    created: /^\d{4}-\d\d-\d\d/.exec(created || date)?.[0],
    description,
    tags,
    keywords,
  };
}

/** Finds the first level-one heading, or else any heading that the text begins with. */
export function firstHeading(markdown: string): string | undefined {
  const prose = markCodeLines(markdown.slice(0, 20_000))
    .map(({ text, isCode }) => (isCode ? '.' : text))
    .join('\n');
  const [, ...forms] = /^# +(\S.*)|^(\S.*)\n={3,} *$/m.exec(prose) ?? /^\s*#{2,6} +(\S.*)/.exec(prose) ?? [];
  return forms
    .find(Boolean)
    ?.replace(/!?\[([^[\]]*)\]\([^()]*\)/g, '$1')
    .replace(/\\(\W|_)|\*\*|`| #+$/g, '$1');
}

export function fenceCode(code: string, language = ''): string {
  const longest = (code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${/^[\w+#-]*/.exec(language)?.[0]}\n${code.replace(/^\n+/, '').trimEnd()}\n${fence}`;
}

/** Fits a message under a level-two heading: its own headings go two levels down, and its fence is closed. */
export function nestMessage(markdown: string): string {
  const lines = markCodeLines(markdown.replace(/\r\n?/g, '\n').trim());
  const texts = lines.map(({ text, isCode }) =>
    isCode ? text : text.replace(/^#{1,6}(?= )/, (marks) => '#'.repeat(Math.min(6, marks.length + 2))),
  );
  return closeFence(texts.join('\n'));
}
