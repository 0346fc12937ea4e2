import { Context } from '../../inject/context';
import { type Call, cueBefore, identityOf } from '../../inject/cue';
import type { Delivery } from '../../inject/deliver';
import { CALL_BUDGET } from '../../inject/select';
import { unique } from '../../state/collections';
import { hashText } from '../../state/text';
import { showsFailure } from '../../transcripts/failure';
import { actionOf, fileReadBy } from '../../transcripts/tools';
import { numberOf, objectOf, stringOf } from '../../transcripts/values';
import { afterCalls } from '../flow/after-calls';
import { beforeCall } from '../flow/before-call';
import { type HookEvent, merge } from '../hook';
import type { Host, ToolUse } from './host';

/** Bounds the work that a huge patch can cause. */
const MAX_FILES = 50;

/** A result is reported while its batch still runs, so what is sent with it has not reached the model either. */
class MidBatch extends Context {
  override claim(keys: string[]): Set<string> {
    return super.claim(keys, true);
  }
}

/** A patch is an edit for each of its files. A command may run in a folder of its own. */
function callsOf({ tool, input, output }: ToolUse, cwd: string): { calls: Call[]; cwd: string } {
  const file = fileReadBy(tool, input);
  if (file) return { calls: [{ type: 'read', file, lines: linesReadBy(input), output }], cwd };
  const action = actionOf(tool, input, cwd);
  const replacesFile = /^(?:write|create)(?:_file)?$/i.test(stringOf(tool));
  return Array.isArray(action)
    ? { calls: action.slice(0, MAX_FILES).map((change) => ({ type: 'edit', ...change, replacesFile })), cwd }
    : { calls: [{ type: 'command', command: action.line, output }], cwd: action.folder };
}

/** Gemini's `start_line` and `end_line`, or Copilot's `view_range`, where -1 is the file's end. */
function linesReadBy(input: unknown): { first: number; last: number } | undefined {
  const { start_line, end_line, view_range } = objectOf(input);
  const [first = 0, last = 0] = (Array.isArray(view_range) ? view_range : [start_line, end_line]).map(
    numberOf,
  );
  if (first < 1 && last < 1) return undefined;
  return { first: Math.max(first, 1), last: last > 0 ? last : Number.POSITIVE_INFINITY };
}

export function beforeTool(host: Host, event: HookEvent): Delivery {
  const { project, session, subagent, payload } = event;
  const { calls, cwd } = callsOf(host.toolUseOf(payload), event.cwd);
  const context = new Context(project, session, subagent);
  enterBatch(context, host.batchOf(event));
  let words: string | undefined;
  const prompt = (): string => (words ??= host.lastPrompt(event));

  const replies: Delivery[] = [];
  for (const call of calls.filter((one) => one.type !== 'read')) {
    const isFull = (asOne(replies).text?.length ?? 0) > CALL_BUDGET;
    if (!isFull) replies.push(beforeCall({ ...event, cwd }, context, call, prompt) ?? {});
    // The retry has to pass, so what there was no room for will only advise.
    else if (replies.some(({ hold }) => hold))
      context.noteHold(identityOf(call), cueBefore(call, { project, cwd, prompt }).paths);
  }
  return asOne(replies);
}

/** These hosts never report the end of a batch. The first call of the next one shows it. */
function enterBatch(context: Context, batch: string | undefined): void {
  const flag = batch && `batch ${hashText(batch)}`;
  if (flag && context.flags.has(flag)) return;
  context.endTurn();
  if (flag) context.setFlag(flag, true);
}

/** Every reply is an opening line, and then entries. */
const partsOf = ({ text }: Delivery): string[] => text?.split(/\n\n(?=## |Also applies, not shown: )/) ?? [];

/** One opening line, a hold's if there is one, and each entry once. */
function asOne(replies: Delivery[]): Delivery {
  const lead = replies.find(({ hold }) => hold) ?? replies.find(({ text }) => text);
  if (!lead) return merge(...replies);
  const entries = unique(replies.flatMap((reply) => partsOf(reply).slice(1)));
  return { ...lead, text: [partsOf(lead)[0], ...entries].join('\n\n') };
}

export function afterTool(host: Host, event: HookEvent): Delivery | undefined {
  const use = host.toolUseOf(event.payload);
  const { calls, cwd } = callsOf(use, event.cwd);
  return afterCalls({ ...event, cwd }, new MidBatch(event.project, event.session, event.subagent), {
    calls,
    hasOthers: false,
    prompt: () => host.lastPrompt(event),
    metTrouble: () => calls[0]?.type === 'command' && (use.failed || showsFailure(use.output ?? '')),
    awaitTranscript: () => host.awaitTranscript?.(event),
  });
}
