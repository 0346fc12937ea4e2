import MarkdownIt, { type Token } from 'markdown-it';
import { type ComponentChild, h, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { markFragment, readPlainText } from './fragment';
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
  /** The address of the page that shows it, which links within the text lead to. */
  address?: string;
  /** The part to mark: a heading's anchor, or the file's lines as in `L12-L20`. */
  fragment?: string;
  /** The line of the file at which the text starts. */
  firstLine?: number;
}

type LinkBase = Pick<Props, 'file' | 'address'>;

export function Markdown({ text, file, title, address, fragment = '', firstLine = 1 }: Props): VNode {
  const children = useMemo(() => {
    const tokens = parser.parse(text, {});
    markFragment(tokens, fragment, firstLine);
    const repeatsTitle =
      tokens[0]?.type === 'heading_open' && [tokens[1]?.content, readPlainText(tokens[1])].includes(title);
    return renderTokens(tokens.slice(repeatsTitle ? 3 : 0), { file, address });
  }, [text, file, title, address, fragment, firstLine]);
  return <div class="prose">{children}</div>;
}

/** The tokens are flat, with one that opens and one that closes each element. */
function renderTokens(tokens: Token[], base: LinkBase): ComponentChild[] {
  const open: { token?: Token; children: ComponentChild[] }[] = [{ children: [] }];
  for (const token of tokens) {
    if (token.nesting === 1) open.push({ token, children: [] });
    else {
      const closed = token.nesting === -1 ? open.pop() : undefined;
      open
        .at(-1)
        ?.children.push(
          closed?.token ? renderContainer(closed.token, closed.children, base) : renderLeaf(token, base),
        );
    }
  }
  return open[0]?.children ?? [];
}

function renderContainer(token: Token, children: ComponentChild[], base: LinkBase): ComponentChild {
  if (token.hidden) return children;
  if (token.tag === 'a') return renderLink(String(token.attrGet('href')), children, base);
  const align = /text-align:(\w+)/.exec(String(token.attrGet('style')))?.[1];
  const props = { class: align && `align-${align}`, start: token.attrGet('start'), ...readMark(token) };
  return h(token.tag === 'h1' ? 'h2' : token.tag, props, children);
}

const readMark = (token: Token): object => ({ 'data-target': token.attrGet('data-target') });

function renderLeaf(token: Token, base: LinkBase): ComponentChild {
  switch (token.type) {
    case 'inline':
      return renderTokens(token.children ?? [], base);
    case 'code_inline':
      return <code>{token.content}</code>;
    case 'fence':
    case 'code_block':
      return (
        <pre {...readMark(token)}>
          <code>{token.content}</code>
        </pre>
      );
    case 'image':
      // An image becomes a link, because loading it would tell its server that this entry was read.
      return renderLink(
        String(token.attrGet('src')),
        `[image${token.content && `: ${token.content}`}]`,
        base,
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

function renderLink(address: string, children: ComponentChild, { file = '', address: own }: LinkBase): VNode {
  if (EXTERNAL_URL.test(address))
    return (
      <a href={address} target="_blank" rel="noreferrer">
        {children}
      </a>
    );
  const fragment = /#.*/.exec(address)?.[0] ?? '';
  if (own && address === fragment) return <a href={own + fragment}>{children}</a>;
  const [, path] = /^([^#?]+\.mdc?)(?:[#?]|$)/.exec(address) ?? [];
  if (!path) return <span title={address}>{children}</span>;
  const parts = path.startsWith('/') ? [] : file.split('/').slice(0, -1);
  for (const part of parser.normalizeLinkText(path).split('/')) {
    if (part === '..') parts.pop();
    else if (part && part !== '.') parts.push(part);
  }
  return <a href={href(['entries', parts.join('/')]) + fragment}>{children}</a>;
}
