import path from 'node:path';
import { effectsOf } from '../../scope/effects';
import { hashText } from '../../state/text';
import { outcomeOf } from '../failure';
import { readJsonLines } from '../lines';
import type { Edit, Run, Session, SessionEvent } from '../session';
import { newWords } from '../words';
import { subagentTranscripts } from './locate';
import {
  type Block,
  blocksOf,
  editOf,
  personsWords,
  refusalReason,
  stringOf,
  type TranscriptRecord,
  textOf,
} from './records';

/** Of any one text. Far more than is ever quoted, so that a secret is still whole when it is redacted. */
const KEEP_CHARS = 4_000;

/** A copy: a slice alone would keep the whole of a huge string alive. */
const keep = (text: string): string =>
  text.length > KEEP_CHARS ? Buffer.from(text.slice(0, KEEP_CHARS)).toString() : text;

/** Reads a Claude Code transcript and those of its subagents. */
export function readClaudeSession(transcript: string): Session {
  const session: Session = {
    agent: 'claude-code',
    id: path.basename(transcript, '.jsonl'),
    events: [],
    usage: [],
  };
  const events = [transcript, ...subagentTranscripts(transcript)].flatMap((file) =>
    readEvents(file, session),
  );
  session.events = events.sort((a, b) => a.at - b.at);
  return session;
}

function readEvents(file: string, session: Session): SessionEvent[] {
  const events = new Set<SessionEvent>();
  const awaiting = new Map<string | undefined, (Edit | Run)[]>();
  const met = new Set<string>();
  let at = 0;
  let cwd = path.dirname(file);
  for (const record of readJsonLines(file) as Iterable<TranscriptRecord>) {
    // A resumed session repeats earlier records.
    if ((record.type !== 'user' && record.type !== 'assistant') || (record.uuid && met.has(record.uuid)))
      continue;
    if (record.uuid) met.add(record.uuid);
    at = Date.parse(stringOf(record.timestamp)) || at;
    cwd = stringOf(record.cwd) || cwd;
    const model = stringOf(record.message?.model);
    if (/^\w/.test(model)) session.model ??= model;
    const words = personsWords(record);
    if (words) events.add({ type: 'prompt', at, text: keep(words) });
    for (const block of blocksOf(record.message?.content)) {
      if (block.type === 'text' && record.type === 'assistant' && stringOf(block.text).trim()) {
        events.add({ type: 'reply', at, text: keep(stringOf(block.text)) });
      } else if (block.type === 'tool_use') {
        const started = eventsOfCall(block, at, cwd);
        for (const event of started) events.add(event);
        awaiting.set(block.id, started);
      } else if (block.type === 'tool_result') {
        settle(awaiting.get(block.tool_use_id) ?? [], block, at, events);
        awaiting.delete(block.tool_use_id);
      }
    }
  }
  return [...events];
}

function eventsOfCall({ name = '', input }: Block, at: number, cwd: string): (Edit | Run)[] {
  const edit = editOf(name, input ?? {});
  if (edit) {
    const { file, removed, added } = edit;
    const swap: Edit['swap'] = removed && added ? [hashText(removed), hashText(added)] : undefined;
    return [
      {
        type: 'edit',
        at,
        path: path.resolve(cwd, file),
        words: newWords(edit),
        swap: added.includes(removed) ? undefined : swap,
      },
    ];
  }
  const command = name === 'Bash' ? stringOf(input?.command) : '';
  if (!command) return [];
  const { writes, actions } = effectsOf(command, cwd);
  const edits = writes.map((file): Edit => ({ type: 'edit', at, path: file, words: [] }));
  return [...edits, { type: 'run', at, command: keep(command), actions, failed: false, passed: 0 }];
}

/** Applies a call's result to the events that the call began. */
function settle(started: (Edit | Run)[], result: Block, at: number, events: Set<SessionEvent>): void {
  const output = textOf(result.content);
  const reason = result.is_error ? refusalReason(output) : undefined;
  if (reason) events.add({ type: 'refusal', at, reason: keep(reason) });
  const run = started.find((event) => event.type === 'run');
  const neverRan =
    /^(?:\w+:\w+ hook error|<tool_use_error>|\[Request interrupted|Permission |This command requires approval)/;
  if (result.is_error && (!run || reason !== undefined || neverRan.test(output))) {
    for (const event of started) events.delete(event);
  } else if (run) {
    Object.assign(run, { endedAt: at }, outcomeOf(run, output, Boolean(result.is_error)));
  }
}
