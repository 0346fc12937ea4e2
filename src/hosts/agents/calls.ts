import { hashText } from '../../base/util/text';
import { Context } from '../../core/inject/context';
import type { HookCall } from '../../core/inject/cue';
import type { Delivery } from '../../core/inject/deliver';
import { showsFailure } from '../../core/transcripts/failure';
import { findFileRead, readToolAction } from '../../core/transcripts/tools';
import { asNumber, asObject, asString } from '../../core/transcripts/values';
import { afterCalls } from '../flow/after-calls';
import { beforeCalls } from '../flow/before-call';
import type { ProjectEvent } from '../hook';
import type { Host, ToolUse } from './host';

/** Bounds the work that a huge patch can cause. */
const MAX_FILES = 50;
/** How the context flag of a batch that has begun starts. */
export const BATCH = 'batch ';

/** A result is reported while its batch still runs, so what is sent with it has not reached the model yet. */
class MidBatchContext extends Context {
  override claim(keys: string[]): Set<string> {
    return super.claim(keys, true);
  }
}

function parseAllCalls(uses: ToolUse[], cwd: string): { calls: HookCall[]; cwd: string } {
  const parsed = uses.map((use) => parseCalls(use, cwd));
  return { calls: parsed.flatMap(({ calls }) => calls), cwd: parsed[0]?.cwd ?? cwd };
}

/** A patch is an edit for each of its files. A command may run in a folder of its own. */
function parseCalls({ tool, input, output }: ToolUse, cwd: string): { calls: HookCall[]; cwd: string } {
  const file = findFileRead(tool, input);
  if (file) return { calls: [{ type: 'read', file, lines: linesReadBy(input), output }], cwd };
  const action = readToolAction(tool, input, cwd);
  const replacesFile = /^(?:write|create)(?:_file)?$/i.test(asString(tool));
  return Array.isArray(action)
    ? { calls: action.slice(0, MAX_FILES).map((change) => ({ type: 'edit', ...change, replacesFile })), cwd }
    : { calls: [{ type: 'command', command: action.line, output }], cwd: action.folder };
}

/** Each host has its own words for a range. In Copilot's `view_range`, -1 is the file's end. */
function linesReadBy(input: unknown): { first: number; last: number } | undefined {
  const { start_line, end_line, startLine, endLine, offset, limit, view_range } = asObject(input);
  const counted = asNumber(limit) && (asNumber(offset) || 1) + asNumber(limit) - 1;
  const range = Array.isArray(view_range)
    ? view_range
    : [start_line ?? startLine ?? offset, end_line ?? endLine ?? counted];
  const [first = 0, last = 0] = range.map(asNumber);
  if (first < 1 && last < 1) return undefined;
  return { first: Math.max(first, 1), last: last > 0 ? last : Number.POSITIVE_INFINITY };
}

export function beforeTool(host: Host, event: ProjectEvent): Delivery {
  const { home, session, subagent, payload } = event;
  const { calls, cwd } = parseAllCalls([host.parseToolUse(payload)].flat(), event.cwd);
  const context = new (host.contextBeforeCall?.(payload) ?? Context)(home, session, subagent);
  enterBatch(context, host.identifyBatch(event));
  return beforeCalls({ ...event, cwd }, context, calls, () => host.lastPrompt(event));
}

/** These hosts never report the end of a batch. The first call of the next one shows it. */
function enterBatch(context: Context, batch: string | undefined): void {
  const flag = batch && BATCH + hashText(batch);
  if (flag && context.flags.has(flag)) return;
  context.endTurn();
  if (flag) context.setFlag(flag, true);
}

export function afterTool(host: Host, event: ProjectEvent): Delivery | undefined {
  const uses = [host.parseToolUse(event.payload)].flat();
  const { calls, cwd } = parseAllCalls(uses, event.cwd);
  return afterCalls({ ...event, cwd }, new MidBatchContext(event.home, event.session, event.subagent), {
    calls,
    hasOthers: false,
    prompt: () => host.lastPrompt(event),
    metTrouble: () =>
      calls[0]?.type === 'command' && uses.some(({ failed, output = '' }) => failed || showsFailure(output)),
    awaitTranscript: () => host.awaitTranscript?.(event),
  });
}
