import type { Delivery } from '../../core/inject/deliver';
import type { LoadedFile } from '../../core/inject/opening';
import type { Json } from '../../core/transcripts/values';
import type { HookEvent, Protocol } from '../hook';

/** One tool call, as the host spells it. */
export interface ToolUse {
  tool: unknown;
  input: unknown;
  /** Once it has run. */
  output?: string;
  failed?: boolean;
}

/** An adapter: all that differs between the hosts that report their tool calls one at a time. */
export interface Host extends Protocol<Delivery> {
  toolUseOf(payload: Json): ToolUse;
  /** Before a call: names the model's reply that it is part of. Without a name, each call counts as a reply of its own. */
  batchOf(event: HookEvent): string | undefined;
  /** The person's latest words, from the transcript. */
  lastPrompt(event: HookEvent): string;
  /** The person's words at a prompt, where the payload's `prompt` holds more than those. */
  promptOf?(payload: Json): string;
  /** The hooks whose text the host would drop, unless it is a hold's. It is kept for the next result. */
  mute?: ('prompt' | 'pre-tool-use')[];
  /** The rule files that it has loaded because of where the session started. */
  loadedAtStart?(event: HookEvent): LoadedFile[];
  /** Waits, briefly, until the transcript shows the call that has just run. */
  awaitTranscript?(event: HookEvent): void;
}
