import type { Context } from '../../core/inject/context';
import type { Delivery } from '../../core/inject/deliver';
import type { LoadedFile } from '../../core/inject/loaded-at-start';
import type { Json } from '../../core/transcripts/values';
import type { ProjectEvent, Protocol } from '../hook';

/** One tool call, as the host spells it. */
export interface ToolUse {
  tool: unknown;
  input: unknown;
  /** These are set once it has run. */
  output?: string;
  failed?: boolean;
}

/** An adapter: all that differs between the hosts that report their tool calls one at a time. */
export interface Host extends Protocol<Delivery> {
  /** A list is for a tool that reads several files, or runs several commands, in one folder. */
  parseToolUse(payload: Json): ToolUse | ToolUse[];
  /** Names the model's reply that a call is part of. Without a name, each call is a batch of its own. */
  identifyBatch(event: ProjectEvent): string | undefined;
  /** The person's latest words, from the transcript. */
  lastPrompt(event: ProjectEvent): string;
  /** The person's words at a prompt, where the payload's `prompt` holds more than those. */
  parsePrompt?(payload: Json): string;
  /** The host drops these hooks' text unless it is a hold's, so the text is kept for the next result. */
  mutedHooks?: ('prompt' | 'pre-tool-use')[];
  /** No hook can add text when a session starts, so the brief comes with the first result. */
  opensAtFirstResult?: true;
  /** A kind of `Context` to use before a call, for a host that cannot both hold and advise in the usual way. */
  contextBeforeCall?(payload: Json): typeof Context;
  /** The rule files that it has loaded because of where the session started. */
  loadedAtStart?(event: ProjectEvent): LoadedFile[];
  /** Waits, briefly, until the transcript shows the call that has just run. */
  awaitTranscript?(event: ProjectEvent): void;
}
