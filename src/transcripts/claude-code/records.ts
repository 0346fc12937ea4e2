import type { Change } from '../change';
import { type Json, stringOf, typedText } from '../values';

/** The fields of a transcript record that heed reads. Other versions add and drop fields freely. */
export interface TranscriptRecord {
  type?: string;
  uuid?: string;
  timestamp?: string;
  cwd?: string;
  isMeta?: boolean;
  isSidechain?: boolean;
  isCompactSummary?: boolean;
  sessionId?: string;
  agentId?: string;
  message?: { id?: string; model?: string; content?: unknown; usage?: unknown };
}

/** What the person typed, if anything. The host also files its own notices under their role. */
export function personsWords(record: TranscriptRecord): string {
  if (record.type !== 'user' || record.isMeta || record.isSidechain || record.isCompactSummary) return '';
  return typedText(record.message?.content);
}

/** The reason that the person gave for refusing a call, if this result is such a refusal. */
export function refusalReason(result: string): string | undefined {
  if (
    !/^(?:The user doesn't want to (?:proceed|take this action)|Permission for this tool use was denied)/.test(
      result,
    )
  )
    return undefined;
  return (
    /(?:the user said|reason for the rejection):\s*([\s\S]*?)(?:\n\nNote: |$)/.exec(result)?.[1]?.trim() ?? ''
  );
}

/** Both take a `command`. */
export const isShellTool = (tool: unknown): boolean => tool === 'Bash' || tool === 'PowerShell';

/** What an editing tool is about to do, or undefined for any other tool. */
export function editOf(tool: string, input: Json): Change | undefined {
  const file = stringOf(input.file_path ?? input.notebook_path);
  if (!file || !/^(?:Edit|MultiEdit|Write|NotebookEdit)$/.test(tool)) return undefined;
  const edits: (Json | null)[] = Array.isArray(input.edits) ? input.edits : [input];
  return {
    file,
    removed: edits.map((edit) => stringOf(edit?.old_string)).join('\n'),
    added: edits.map((edit) => stringOf(edit?.new_string ?? edit?.content ?? edit?.new_source)).join('\n'),
  };
}
