import type { Node } from 'jsonc-parser';
import { appendMember, nodeAt, nodeEnd, parseJsonTree, removeMember } from '../../../base/config/json';
import type { SettingAddition } from './additions';
import type { Insertion, SettingsSyntax } from './syntax';

/* A new hook goes last in its list, since Codex recognises an approved hook by its position. */

function findItemWithMark(text: string, list: Node | undefined, mark: string): Node | undefined {
  const items = list?.type === 'array' ? list.children : [];
  return items?.find((item) => text.slice(item.offset, nodeEnd(item)).replaceAll('\\/', '/').includes(mark));
}

function find(text: string, { at, mark }: Insertion): Node | undefined {
  const node = nodeAt(parseJsonTree(text), at);
  return mark ? findItemWithMark(text, node, mark) : node;
}

function add(
  original: string,
  additions: SettingAddition[],
  versioned?: boolean,
): { text: string; steps: Insertion[] } {
  let text = original;
  const steps: Insertion[] = [];
  function put(step: Insertion, value: unknown): void {
    const [holder, key] = step.mark ? [step.at] : [step.at.slice(0, -1), step.at.at(-1)];
    if (!nodeAt(parseJsonTree(text), holder)) put({ at: holder, frame: true }, step.mark ? [] : {});
    const parent = nodeAt(parseJsonTree(text), holder);
    if (parent?.type !== (step.mark ? 'array' : 'object'))
      throw new Error(`its "${holder.join('.')}" is not ${step.mark ? 'a list' : 'an object'}`);
    const [changed, filler] = appendMember(text, parent, key, value);
    text = changed;
    steps.push({ ...step, filler });
  }
  if (versioned && !find(text, { at: ['version'] }) && !find(text, { at: ['hooks'] }))
    put({ at: ['version'], frame: true }, 1);
  for (const { value, ...step } of additions) put(step, value);
  return { text, steps };
}

function remove(text: string, step: Insertion): string {
  const node = find(text, step);
  if (!node) return text;
  const isUsed = node.children
    ? text.slice(node.offset + 1, nodeEnd(node) - 1).trim()
    : find(text, { at: ['hooks'] });
  if (step.frame && isUsed) return text;
  // The person may have put a hook of their own into heed's group.
  const group = nodeAt(node, ['hooks']);
  const ours = step.mark && (group?.children?.length ?? 0) > 1 && findItemWithMark(text, group, step.mark);
  return ours
    ? removeMember(text, ours)
    : removeMember(text, node.parent?.type === 'property' ? node.parent : node, step.filler);
}

export const json: SettingsSyntax = {
  blank: '{}\n',
  has: (text, addition) => find(text, addition) !== undefined,
  add,
  remove,
};
