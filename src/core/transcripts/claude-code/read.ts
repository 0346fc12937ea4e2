import { HeedError } from '../../../base/util/errors';
import { readJsonLines } from '../lines';
import { Recorder, type Tokens } from '../recorder';
import { nameStem } from '../search';
import type { Session } from '../session';
import { asBlocks, asNumber, asObject, asString, asText, type Json } from '../values';
import { Branches } from './branches';
import { findCopiedRecords } from './fork';
import { listSubagentTranscripts } from './locate';
import {
  isShellTool,
  readEditCall,
  readPersonsWords,
  readRefusalReason,
  type TranscriptRecord,
} from './records';

const NEVER_RAN =
  /^(?:\w+:\w+ hook error|<tool_use_error>|\[Request interrupted|Permission |This command requires approval)/;

/** Matches a call that a hook, the host or a `deny` setting refused, and captures the reason. */
const BLOCKED =
  /^PreToolUse:\w+ hook error: (?:\[.*?\]: )?([\s\S]+)|^<tool_use_error>(Blocked: [\s\S]+?)<\/tool_use_error>|^(Permission to use [\s\S]+? has been denied\.)/;

const LOCAL_OUTPUT = /^<local-command-std(?:out|err)>/;

/** Reads a Claude Code transcript and those of its subagents. */
export function readClaudeSession(transcript: string): Session {
  const recorder = new Recorder('claude-code', nameStem(transcript), process.cwd());
  recordTranscript(transcript, recorder);
  return recorder.finish();
}

export function recordTranscript(transcript: string, recorder: Recorder): void {
  recordFile(transcript, recorder);
  for (const file of listSubagentTranscripts(transcript))
    recordFile(file, recorder, nameStem(file).replace(/^agent-/, ''));
}

function recordFile(file: string, recorder: Recorder, subagent?: string): void {
  const met = new Set<string>();
  const branches = new Branches();
  const isCopied = subagent ? () => false : findCopiedRecords(file);
  const shapes = { known: 0, foreign: 0 };
  let previous = { text: '', wordCount: 0 };
  for (const record of readJsonLines(file, recorder.skipLine) as Iterable<TranscriptRecord>) {
    const { type, uuid, message } = record;
    // A resumed session repeats earlier records.
    if (uuid && met.has(uuid)) continue;
    if (uuid) met.add(uuid);
    const { wordCount } = recorder;
    const isMessage = type === 'user' || type === 'assistant';
    if (isMessage && message) shapes[message.content === undefined ? 'foreign' : 'known']++;
    if (isMessage || record.attachment?.type === 'queued_command') {
      // Early versions kept a subagent's records in the session's own file.
      recorder.subagent =
        subagent ?? (record.isSidechain ? asString(record.agentId) || 'sidechain' : undefined);
      if (!subagent) recorder.identify(record.sessionId);
      recorder.enter(record.cwd);
      recorder.isCopying = isCopied(record);
      recordMessage(record, recorder);
    }
    if (isMessage || record.subtype === 'local_command') {
      const text = asText(message?.content ?? record.content);
      // The host runs a command such as `/model opus` itself, so its words are not meant for the agent.
      if (LOCAL_OUTPUT.test(text) && previous.text.startsWith('<command-name>'))
        recorder.dropWords(previous.wordCount, wordCount);
      previous = { text, wordCount };
    }
    branches.add(record, [wordCount, recorder.wordCount]);
  }
  for (const [from, to] of branches.findRewound()) recorder.dropWords(from, to);
  if (shapes.foreign > 0 && shapes.known === 0 && !subagent)
    throw new HeedError(
      'invalid-input',
      `${file} is laid out like a Claude Code transcript, but its messages have no "content", so it is another agent's. \`heed sessions list\` shows those that heed can read.`,
    );
}

function recordMessage(record: TranscriptRecord, recorder: Recorder): void {
  const { type, message } = record;
  recorder.time(record.timestamp);
  recorder.model(message?.model);
  recorder.usage(readTokens(asObject(message?.usage)), message?.id);
  recorder.prompt(readPersonsWords(record));
  for (const block of asBlocks(message?.content)) {
    if (block.type === 'text' && type === 'assistant') recorder.reply(asString(block.text));
    else if (block.type === 'tool_use') recordUse(block, recorder);
    else if (block.type === 'tool_result') recordResult(block, recorder);
  }
}

function recordUse({ id, name, input }: Json, recorder: Recorder): void {
  const { edits, ...rest } = asObject(input);
  const parts = Array.isArray(edits) ? edits.map((edit) => ({ ...rest, ...asObject(edit) })) : [rest];
  const changes = parts.flatMap((part) => readEditCall(asString(name), part) ?? []);
  if (changes.length > 0) recorder.edit(id, changes);
  else if (isShellTool(name)) recorder.command(id, asString(asObject(input).command));
}

function recordResult({ tool_use_id: call, content, is_error: failed }: Json, recorder: Recorder): void {
  const output = asText(content);
  const reason = failed ? readRefusalReason(output) : undefined;
  const blocked = failed ? BLOCKED.exec(output)?.slice(1).find(Boolean) : undefined;
  if (blocked) recorder.block(call, blocked);
  else if (reason !== undefined || (failed && NEVER_RAN.test(output)))
    recorder.refusal(call, reason, /^<tool_use_error>([\s\S]*)<\/tool_use_error>/.exec(output)?.[1]);
  else recorder.result(call, output, Boolean(failed));
}

function readTokens(usage: Json): Tokens {
  const cached = asNumber(usage.cache_read_input_tokens);
  const input = asNumber(usage.input_tokens) + asNumber(usage.cache_creation_input_tokens) + cached;
  return { input, output: asNumber(usage.output_tokens), cached };
}
