import * as z from 'zod';
import { type Project, projectPath } from '../../base/project/project';
import { cleanQuote } from '../../base/redact/project';
import { clip } from '../../base/util/text';
import type { SessionEvent } from '../../core/transcripts/session';

/** One thing that was said or done, redacted. */
export const passageSchema = z.object({
  from: z.enum(['person', 'agent', 'edit', 'command', 'error']),
  text: z.string(),
});

export type Passage = z.infer<typeof passageSchema>;

/** Character budgets. The ending is shown whole; before it, only the person's words and failures are. */
const ROOM = { ending: 30_000, earlier: 10_000 };
const MAX_CHARS = { words: 2_000, command: 300, error: 400 };

/** Picks what a model is shown of a session. That includes at most one error line of each tool's output. */
export function buildSessionExcerpt(project: Project, events: SessionEvent[]): Passage[] {
  const passages: Passage[] = [];
  let used = 0;
  for (const event of events.toReversed()) {
    const isEnding = used < ROOM.ending;
    const isKey =
      event.type === 'prompt' || event.type === 'refusal' || (event.type === 'run' && event.failed);
    if (!isEnding && !isKey) continue;
    const next = toPassages(project, event);
    used += formatPassages(next).length + 1;
    if (used > ROOM.ending + ROOM.earlier) break;
    passages.unshift(...next);
  }
  return passages;
}

function toPassages(project: Project, event: SessionEvent): Passage[] {
  const passage = (from: Passage['from'], text: string, limit = MAX_CHARS.words): Passage => ({
    from,
    text: clip(cleanQuote(project, text), limit),
  });
  if (event.type === 'prompt') return [passage('person', event.text)];
  if (event.type === 'refusal') return [passage('person', event.reason)];
  if (event.type === 'reply') return [passage('agent', event.text)];
  if (event.type === 'edit') {
    const file = projectPath(project, event.path, project.root);
    return file ? [passage('edit', file)] : [];
  }
  if (event.actions.length === 0) return [];
  // A here-document is left out, since it holds a file's text or a script.
  const command = passage('command', event.command.replace(/(<<.*)\n[\s\S]*/, '$1'), MAX_CHARS.command);
  return event.failed ? [command, passage('error', event.error ?? 'It failed.', MAX_CHARS.error)] : [command];
}

/** The passages as the model gets them. */
function formatPassages(passages: Passage[]): string {
  return passages.map(({ from, text }) => JSON.stringify({ [from]: text })).join('\n');
}
