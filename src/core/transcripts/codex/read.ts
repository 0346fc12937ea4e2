import { readFirstLines, readJsonLines } from '../lines';
import type { Recorder, Tokens } from '../recorder';
import { asBlocks, asNumber, asObject, asString, asText, dig, type Json, readTypedText } from '../values';
import { CodexCalls } from './calls';

/** Matches notices under the person's role that lack the tag which `readTypedText` knows a notice. */
const NOTICE = /^\s*(?:# AGENTS\.md|<(?:skill|image)\b|<\/image>|Warning: )/;
/** The editor's extension puts the open files and the selection before this. */
const REQUEST = /^[\s\S]*?## My request for Codex:/;

export function readCodexPrompt(content: unknown): string {
  return readTypedText(asBlocks(content).filter(({ text }) => !NOTICE.test(asString(text))));
}

/** Codex writes most things twice: as an event for the screen, and as an item for the model. */
export function recordRollout(file: string, recorder: Recorder): void {
  const calls = new CodexCalls(recorder);
  const promptsAreEvents = hasPromptEvents(file);
  /** Undefined until a fork's first count, which includes all that its parent spent. */
  let total: Tokens | undefined = { input: 0, output: 0, cached: 0 };
  let lastReply = '';
  let isKnown = false;
  /** For each turn that was not rolled back: its index among the person's prompts and refusals. */
  const turns: number[] = [];

  function prompt(text: string): void {
    if (text) turns.push(recorder.wordCount);
    recorder.prompt(readTypedText(text.replace(REQUEST, '')));
    lastReply = '';
  }

  function rollBack(count: number): void {
    const [first] = turns.splice(Math.max(0, turns.length - count));
    if (first !== undefined) recorder.dropWords(first);
  }

  function reply(text: string): void {
    if (text !== lastReply) recorder.reply(text);
    lastReply = text;
  }

  for (const record of readJsonLines(file, recorder.skipLine)) {
    const payload = asObject(record.payload);
    const { type, role, content, message } = payload;
    recorder.time(record.timestamp);
    if (record.type === 'session_meta' && !isKnown) {
      // A fork's file goes on with its parent's records, which include a second `session_meta`.
      isKnown = true;
      recorder.identify(payload.id);
      recorder.enter(payload.cwd);
      if (payload.forked_from_id) total = undefined;
      if (dig(payload.source, 'subagent')) recorder.subagent = recorder.id;
    } else if (record.type === 'turn_context') {
      recorder.enter(payload.cwd);
      recorder.model(payload.model);
    } else if (type === 'user_message') prompt(asString(message));
    else if (type === 'agent_message') reply(asString(message));
    else if (type === 'message' && role === 'assistant') reply(asText(content));
    else if (type === 'message' && role === 'user' && !promptsAreEvents) prompt(readCodexPrompt(content));
    else if (type === 'thread_rolled_back') rollBack(asNumber(payload.num_turns));
    else if (type === 'token_count') total = recordGrowth(total, payload, recorder);
    else calls.record(payload);
  }
}

/** Only what the person typed is written as an event, so events are preferred where a file has them. */
function hasPromptEvents(file: string): boolean {
  for (const { payload } of readFirstLines(file)) if (dig(payload, 'type') === 'user_message') return true;
  return false;
}

/** Counts are running totals, which start again when a session is resumed. */
function recordGrowth(before: Tokens | undefined, payload: Json, recorder: Recorder): Tokens | undefined {
  const total = readTokens(dig(payload.info, 'total_token_usage') ?? payload);
  if (total.input === 0) return before;
  const last = readTokens(dig(payload.info, 'last_token_usage'));
  const growth = (key: keyof Tokens): number => {
    if (!before) return last.input > 0 ? last[key] : total[key];
    return total.input < before.input ? total[key] : Math.max(0, total[key] - before[key]);
  };
  recorder.usage({ input: growth('input'), output: growth('output'), cached: growth('cached') });
  return total;
}

function readTokens(usage: unknown): Tokens {
  const { input_tokens: input, output_tokens: output, cached_input_tokens: cached } = asObject(usage);
  return { input: asNumber(input), output: asNumber(output), cached: asNumber(cached) };
}
