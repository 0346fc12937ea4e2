import type { ImportedDocument } from '../../core/store/imports';

/** ai-memory keeps one file for each memory, in a folder for its type, with English or Chinese labels. */
const KINDS: Record<string, string> = {
  decisions: 'decision',
  architecture: 'insight',
  conventions: 'pattern',
  todos: 'todo',
  issues: 'gotcha',
};

const MEMORY = /^\s*# (.+)\n+((?:>.*\n)+)\s*---\n([\s\S]+)/;

/** The entry that a file of ai-memory's stands for, if it is one. */
export function fromAiMemory(identity: string, text: string): ImportedDocument | undefined {
  const folder = /(?:^|\/)\.ai-memory\/(?:[^/]+\/)?(\w+)\/[^/]+$/.exec(identity)?.[1] ?? '';
  const [, title, head = '', body = ''] = (Object.hasOwn(KINDS, folder) && MEMORY.exec(text)) || [];
  if (!title || !/^\*\*(?:Content|内容)\*\*:/m.test(body)) return undefined;
  return {
    kind: KINDS[folder],
    title,
    body,
    created: /\*\*(?:Date|日期)\*\*:\s*(\d{4}-\d\d-\d\d)/.exec(head)?.[1],
    status: /\*\*(?:Status|状态)\*\*:\s*resolved/.test(head) ? 'resolved' : undefined,
  };
}
