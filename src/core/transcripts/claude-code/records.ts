import type { TextChange } from '../change';
import { asString, asText, type Json, readTypedText } from '../values';

/** The fields of a transcript record that heed reads. Other versions add and drop fields freely. */
export interface TranscriptRecord {
  type?: string;
  subtype?: string;
  uuid?: string;
  parentUuid?: string | null;
  /** For a compaction, which has no parent: the record that it came after. */
  logicalParentUuid?: string;
  timestamp?: string;
  cwd?: string;
  isMeta?: boolean;
  isSidechain?: boolean;
  isCompactSummary?: boolean;
  sessionId?: string;
  agentId?: string;
  /** Who sent a message under the person's role. Older versions do not say. */
  origin?: { kind?: string };
  content?: unknown;
  attachment?: Pick<TranscriptRecord, 'type' | 'origin' | 'isMeta'> & {
    prompt?: unknown;
    commandMode?: string;
  };
  message?: { id?: string; model?: string; content?: unknown; usage?: unknown };
}

/** A plan that the agent wrote, which the host sends as a prompt when the person approves it. */
const APPROVED_PLAN = /^Implement the following plan:\n[\s\S]*before exiting plan mode/;

/** Returns what the person typed, if anything. The host also files its own notices under their role. */
export function readPersonsWords(record: TranscriptRecord): string {
  const { type, attachment, message } = record;
  // What is typed while the agent works is kept only as an attachment.
  const isQueued = attachment?.type === 'queued_command' && (attachment.commandMode ?? 'prompt') === 'prompt';
  const { isMeta, origin } = isQueued ? attachment : record;
  if ((type !== 'user' && !isQueued) || record.isSidechain || record.isCompactSummary) return '';
  if (isMeta || (origin?.kind ?? 'human') !== 'human') return '';
  return readClaudePrompt(isQueued ? attachment.prompt : message?.content);
}

/** The person's words in a prompt. A slash command with words after it is given as it was typed. */
export function readClaudePrompt(content: unknown): string {
  const text = asText(content).trim();
  if (APPROVED_PLAN.test(text)) return /\nUser feedback on this plan: ([\s\S]*)/.exec(text)?.[1] ?? '';
  if (!text.startsWith('<command-')) return readTypedText(content);
  const name = /<command-name>\/?([^<]*)</.exec(text)?.[1];
  const words = /<command-args>([\s\S]*)<\/command-args>/.exec(text)?.[1]?.trim();
  return name && words ? `/${name} ${words}` : '';
}

const REFUSED =
  /^(?:The user doesn't want to (?:proceed|take this action)|Permission for this tool use was denied)/;
const REASON = /(?:the user said|reason for the rejection):\s*([\s\S]*?)(?:\n\nNote: |$)/;
/** The host gives this as the person's reason when they choose to talk about the agent's questions. */
const CLARIFY = 'The user wants to clarify these questions';

/** Returns the person's reason, which may be empty, or undefined if the result is no refusal of theirs. */
export function readRefusalReason(result: string): string | undefined {
  if (!REFUSED.test(result)) return undefined;
  const reason = REASON.exec(result)?.[1]?.trim() ?? '';
  return reason.startsWith(CLARIFY) ? '' : reason;
}

/** Both tools take a `command`. */
export const isShellTool = (tool: unknown): boolean => tool === 'Bash' || tool === 'PowerShell';

/** What an editing tool is about to do, or undefined for any other tool. */
export function readEditCall(tool: string, input: Json): TextChange | undefined {
  const file = asString(input.file_path ?? input.notebook_path);
  if (!file || !/^(?:Edit|MultiEdit|Write|NotebookEdit)$/.test(tool)) return undefined;
  const edits: (Json | null)[] = Array.isArray(input.edits) ? input.edits : [input];
  return {
    file,
    removed: edits.map((edit) => asString(edit?.old_string)).join('\n'),
    added: edits.map((edit) => asString(edit?.new_string ?? edit?.content ?? edit?.new_source)).join('\n'),
  };
}
