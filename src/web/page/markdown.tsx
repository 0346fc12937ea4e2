import MarkdownIt, { type Token } from 'markdown-it';
import { type ComponentChild, h, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { href } from './router';

/** HTML is parsed as plain text. Tokens become elements directly, so no markup string is ever made. */
const parser = new MarkdownIt({ html: false, linkify: true });
parser.linkify.set({ fuzzyLink: false, fuzzyEmail: false });

const EXTERNAL_URL = /^(?:https?:\/\/|mailto:)/i;
const SCHEME = /^(?:[a-z][\w+.-]*:|\/\/)/i;
parser.validateLink = (address) => EXTERNAL_URL.test(address) || !SCHEME.test(address);

interface Props {
  text: string;
  /** The entry's file, which its relative links start from. */
  file?: string;
  /** A first heading that says this is left out, since the page shows it already. */
  title?: string;
}

export function Markdown({ text, file = '', title }: Props): VNode {
  const children = useMemo(() => {
    const tokens = parser.parse(text, {});
    const repeatsTitle = tokens[0]?.type === 'heading_open' && tokens[1]?.content === title;
    return renderTokens(tokens.slice(repeatsTitle ? 3 : 0), file);
  }, [text, file, title]);
  return <div class="prose">{children}</div>;
}

/** The tokens are flat, with one that opens and one that closes each element. */
function renderTokens(tokens: Token[], file: string): ComponentChild[] {
  const open: { token?: Token; children: ComponentChild[] }[] = [{ children: [] }];
  for (const token of tokens) {
    if (token.nesting === 1) open.push({ token, children: [] });
    else {
      const closed = token.nesting === -1 ? open.pop() : undefined;
      open
        .at(-1)
        ?.children.push(
          closed?.token ? renderContainer(closed.token, closed.children, file) : renderLeaf(token, file),
        );
    }
  }
  return open[0]?.children ?? [];
}

function renderContainer(token: Token, children: ComponentChild[], file: string): ComponentChild {
  if (token.hidden) return children;
  if (token.tag === 'a') return renderLink(String(token.attrGet('href')), children, file);
  if (token.tag === 'ol') return <ol start={Number(token.attrGet('start') ?? 1)}>{children}</ol>;
  const align = /text-align:(\w+)/.exec(String(token.attrGet('style')))?.[1];
  return h(token.tag === 'h1' ? 'h2' : token.tag, { class: align && `align-${align}` }, children);
}

function renderLeaf(token: Token, file: string): ComponentChild {
  switch (token.type) {
    case 'inline':
      return renderTokens(token.children ?? [], file);
    case 'code_inline':
      return <code>{token.content}</code>;
    case 'fence':
    case 'code_block':
      return (
        <pre>
          <code>{token.content}</code>
        </pre>
      );
    case 'image':
      // An image becomes a link, because loading it would tell its server that this entry was read.
      return renderLink(
        String(token.attrGet('src')),
        `[image${token.content && `: ${token.content}`}]`,
        file,
      );
    case 'softbreak':
      return '\n';
    case 'hardbreak':
    case 'hr':
      return h(token.tag, {});
    default:
      return token.content;
  }
}

function renderLink(address: string, children: ComponentChild, file: string): VNode {
  if (EXTERNAL_URL.test(address))
    return (
      <a href={address} target="_blank" rel="noreferrer">
        {children}
      </a>
    );
  const [, path] = /^([^#?]+\.mdc?)(?:[#?]|$)/.exec(address) ?? [];
  if (!path) return <span title={address}>{children}</span>;
  const parts = path.startsWith('/') ? [] : file.split('/').slice(0, -1);
  for (const part of parser.normalizeLinkText(path).split('/')) {
    if (part === '..') parts.pop();
    else if (part && part !== '.') parts.push(part);
  }
  return <a href={href(['entries', parts.join('/')])}>{children}</a>;
}
