import { sumBy } from '../../../base/util/collections';
import { readJsonLines } from '../lines';
import type { Recorder, Tokens } from '../recorder';
import { recordCall } from '../tools';
import { asNumber, asObject, asString, dig, type Json, readTypedText } from '../values';

const NO_TOKENS: Tokens = { input: 0, output: 0, cached: 0 };

/** Reads Copilot's stream of events, which VS Code writes too. */
export function recordEvents(file: string, recorder: Recorder): void {
  /** Replies count only their output. The rest is known when the process shuts down. */
  let counted = 0;
  let earlier = NO_TOKENS;
  let version = '';
  for (const event of readJsonLines(file, recorder.skipLine)) {
    const { type } = event;
    const data = asObject(event.data);
    recorder.time(event.timestamp);
    recorder.subagent = asString(event.agentId ?? data.parentToolCallId) || undefined;
    recorder.model(data.model ?? data.selectedModel ?? data.currentModel);
    if (type === 'session.start' || type === 'session.resume' || type === 'session.context_changed') {
      recorder.identify(data.sessionId);
      version = asString(data.copilotVersion) || version;
      recorder.enter(dig(data.context, 'cwd') ?? data.cwd);
      if (type === 'session.resume') counted = 0;
    } else if (type === 'user.message') {
      // A skill, or the CLI itself, names itself as the source.
      if ((data.source ?? 'user') === 'user') recorder.prompt(readTypedText(data.content));
    } else if (type === 'assistant.message') {
      recorder.reply(asString(data.content));
      recorder.usage({ input: 0, output: asNumber(data.outputTokens), cached: 0 });
      counted += asNumber(data.outputTokens);
    } else if (type === 'tool.execution_start') {
      recordCall(recorder, data.toolCallId, data.toolName, data.arguments);
    } else if (type === 'tool.execution_complete') {
      recordResult(data, recorder);
    } else if (type === 'session.shutdown') {
      const total = readTotalTokens(data);
      const isRunning =
        keepsRunningTotals(version, data) || (counted > 0 && total.output === earlier.output + counted);
      const before = isRunning && total.input >= earlier.input ? earlier : NO_TOKENS;
      recorder.usage({
        input: total.input - before.input,
        output: Math.max(0, total.output - before.output - counted),
        cached: Math.max(0, total.cached - before.cached),
      });
      if (total.input > 0) earlier = total;
      counted = 0;
    }
  }
}

/**
 * Newer versions carry their totals over when a session is resumed, and older ones start again. `version` is
 * that of the first start, so the shape of the shutdown event is checked too.
 */
function keepsRunningTotals(version: string, shutdown: Json): boolean {
  return 'accountingSnapshot' in shutdown || version.localeCompare('1.0.97', 'en', { numeric: true }) >= 0;
}

function recordResult({ toolCallId: call, success, result, error }: Json, recorder: Recorder): void {
  const { output, failed } = readCopilotOutput(
    asString(dig(result, 'content')) || asString(dig(error, 'message')),
  );
  // A hook's reason, such as one of heed's entries, is not the person's.
  if (output.startsWith('Denied by preToolUse hook')) recorder.block(call, output.replace(/^[^:]*:?/, ''));
  else if (/^(?:rejected|denied)$/.test(asString(dig(error, 'code'))))
    recorder.refusal(call, /feedback: ([\s\S]*)/i.exec(output)?.[1]);
  else recorder.result(call, output, success === false || failed);
}

/** What a call printed, without the exit code and the hooks' advice that Copilot puts after it. */
export function readCopilotOutput(result: string): { output: string; failed: boolean } {
  const [text = ''] = result.split(/\n\nTool "[^"\n]*" \w+\. Additional guidance from /, 1);
  const [ending = '', code] = /<[^<>]*exit code (-?\d+)>\s*$/.exec(text.slice(-200)) ?? [];
  return { output: text.replace(ending, ''), failed: Boolean(Number(code)) };
}

function readTotalTokens({ modelMetrics, tokenDetails }: Json): Tokens {
  const models = Object.values(asObject(modelMetrics));
  const sum = (key: string): number => sumBy(models, (model) => asNumber(dig(model, 'usage', key)));
  if (sum('inputTokens') > 0)
    return { input: sum('inputTokens'), output: sum('outputTokens'), cached: sum('cacheReadTokens') };
  const detail = (key: string): number => asNumber(dig(tokenDetails, key, 'tokenCount'));
  const cached = detail('cache_read');
  return { input: detail('input') + detail('cache_write') + cached, output: detail('output'), cached };
}
