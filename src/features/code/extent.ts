import type { LineIndex } from '../../base/util/lines';
import { clip } from '../../base/util/text';
import type { SymbolFacts } from './facts';
import type { Declaration, Language } from './language';
import type { Node } from './syntax';

const MAX_SIGNATURE = 160;
const MAX_DOC = 160;
const COMMENT_MARKS = /^\s*(?:\/\*+|\/\/[/!]?|\*(?!\/)|#+)|\*+\/\s*$|<\/?summary>/gm;
const DECORATION = /^(?:\s*(?:@(?!interface)[\w.]+(?:\((?:[^()]|\([^()]*\))*\))?|#?\[[^\]\n]*\]))+/;

type Extent = Pick<SymbolFacts, 'line' | 'startLine' | 'endLine' | 'signature' | 'doc'>;

/** Finds a declaration's lines, which include its comment and decorators, and its signature and doc. */
export function measureExtent(
  node: Node,
  declared: Declaration,
  language: Language,
  lines: LineIndex,
): Extent {
  const { wrappers = [], decorator } = language;
  let whole = node;
  while (whole.parent && wrappers.includes(whole.parent.type) && whole.previous?.type !== whole.type)
    whole = whole.parent;
  let start = whole.start;
  const comments: string[] = [];
  // Ruby's grammar puts the comment of a body's first statement before the body.
  const before = (one: Node): Node | undefined =>
    one.previous ?? (one.parent?.start === one.start ? one.parent.previous : undefined);
  for (let above = before(whole); above; above = before(above)) {
    const isComment = above.type.endsWith('comment');
    const isAttached = lines.at(start) - lines.at(above.end - 1) <= 1;
    if (
      !isAttached ||
      !(
        above.type === decorator ||
        (isComment && lines.opensLine(above.start) && !above.text.startsWith('#!'))
      )
    )
      break;
    if (isComment) comments.unshift(above.text);
    start = above.start;
  }
  const body = declared.body ?? node.get('body');
  const head = node.source.slice(node.start, Math.min(body?.start ?? node.end, node.start + 1_000));
  const signature = (body ? head : head.replace(/\{\s*\n[\s\S]*/, '')).replace(DECORATION, '');
  const doc = (declared.doc ?? comments.join('\n')).slice(0, 600).replace(COMMENT_MARKS, '').trim();
  return {
    line: lines.at(typeof declared.name === 'object' ? declared.name.start : node.start),
    startLine: lines.at(start),
    endLine: lines.at(whole.end - 1),
    signature: clip(signature, MAX_SIGNATURE).replace(/\s*(?:=>|[:;{=,])$/, ''),
    doc: clip(doc.split(/\n\s*(?:\n|@)/, 1)[0] ?? '', MAX_DOC) || undefined,
  };
}
