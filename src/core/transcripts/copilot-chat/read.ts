import path from 'node:path';
import type { TextChange } from '../change';
import { asPath } from '../paths';
import type { Recorder } from '../recorder';
import { readCallChanges } from '../tools';
import { asNumber, asObject, asObjects, asString, dig, type Json } from '../values';

/** The values of `isConfirmed.type` which mean that the person denied the call, or skipped it. */
const NOT_RUN: unknown[] = [0, 5];

/** Records one prompt and everything that answered it. Only commands have times of their own. */
export function recordRequest(request: Json, recorder: Recorder): void {
  const { metadata, usage } = asObject(request.result);
  recorder.time(request.timestamp);
  recorder.model(asString(request.modelId).replace(/^copilot\//, ''));
  // A click on "Continue" is a request too.
  if (!request.confirmation && !request.isSystemInitiated)
    recorder.prompt(asString(dig(request.message, 'text')));
  const asked = asObjects(dig(metadata, 'toolCallRounds'))
    .flatMap(({ toolCalls }) => asObjects(toolCalls))
    .flatMap((call) => readCallChanges(call.name, call.arguments));
  let text = '';
  for (const part of [...asObjects(request.response), { kind: 'end' } as Json]) {
    recorder.enter(part.baseUri);
    if (part.kind === 'inlineReference') text += nameReference(part);
    else if (!part.kind) text += asString(part.value);
    else {
      // An edit is shown between fences of its own.
      recorder.reply(text.replace(/^\s*```\s*$/, ''));
      text = '';
      if (part.kind === 'textEditGroup' || part.kind === 'notebookEditGroup')
        recorder.edit(undefined, [readChange(part, asked, recorder)]);
      else if (part.kind === 'toolInvocationSerialized') recordCommand(part, recorder);
    }
  }
  const counts = { ...asObject(metadata), ...asObject(usage), ...request };
  const output = asNumber(counts.completionTokens ?? counts.outputTokens);
  recorder.usage({ input: asNumber(counts.promptTokens), output, cached: 0 });
}

function nameReference({ name, inlineReference: target }: Json): string {
  return asString(name ?? dig(target, 'name')) || path.win32.basename(asPath(dig(target, 'uri') ?? target));
}

/** The editor shows the edits that were really made, but only the model's call has the removed text. */
function readChange({ uri, edits }: Json, asked: TextChange[], recorder: Recorder): TextChange {
  const file = asPath(uri);
  const texts = asObjects(Array.isArray(edits) ? edits.flat() : []).map(({ text }) => asString(text));
  const made = texts.join('\n');
  const isIt = (change: TextChange): boolean =>
    change.removed !== '' &&
    change.added.trim() !== '' &&
    recorder.resolve(change.file).toLowerCase() === recorder.resolve(file).toLowerCase() &&
    (made.includes(change.added.trim()) || change.added.includes(made.trim()));
  const { removed = '', added = made } = (made.trim() && asked.findLast(isIt)) || {};
  return { file, removed, added };
}

function recordCommand({ toolCallId: call, toolSpecificData, isConfirmed }: Json, recorder: Recorder): void {
  const { command, commandLine, cwd, terminalCommandState, terminalCommandOutput } =
    asObject(toolSpecificData);
  if (isConfirmed === false || NOT_RUN.includes(dig(isConfirmed, 'type'))) return;
  const { userEdited, toolEdited, original } = asObject(commandLine);
  const { exitCode, timestamp, duration } = asObject(terminalCommandState);
  recorder.time(timestamp);
  recorder.command(call, asString(userEdited ?? toolEdited ?? original ?? command).trim(), cwd);
  if (typeof exitCode !== 'number') return;
  if (asNumber(timestamp)) recorder.time(asNumber(timestamp) + asNumber(duration));
  recorder.result(call, asString(dig(terminalCommandOutput, 'text')), exitCode !== 0);
}
