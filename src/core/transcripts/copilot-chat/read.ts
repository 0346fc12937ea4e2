import path from 'node:path';
import type { Change } from '../change';
import { pathOf } from '../paths';
import type { Recorder } from '../recorder';
import { changesOfCall } from '../tools';
import { dig, type Json, numberOf, objectOf, objectsOf, stringOf } from '../values';

/** The values of `isConfirmed.type` which mean that the person denied the call, or skipped it. */
const NOT_RUN: unknown[] = [0, 5];

/** Records one prompt and everything that answered it. Only commands have times of their own. */
export function recordRequest(request: Json, recorder: Recorder): void {
  const { metadata, usage } = objectOf(request.result);
  recorder.time(request.timestamp);
  recorder.model(stringOf(request.modelId).replace(/^copilot\//, ''));
  // A click on "Continue" is a request too.
  if (!request.confirmation && !request.isSystemInitiated)
    recorder.prompt(stringOf(dig(request.message, 'text')));
  const asked = objectsOf(dig(metadata, 'toolCallRounds'))
    .flatMap(({ toolCalls }) => objectsOf(toolCalls))
    .flatMap((call) => changesOfCall(call.name, call.arguments));
  let text = '';
  for (const part of [...objectsOf(request.response), { kind: 'end' } as Json]) {
    recorder.enter(part.baseUri);
    if (part.kind === 'inlineReference') text += nameOf(part);
    else if (!part.kind) text += stringOf(part.value);
    else {
      // An edit is shown between fences of its own.
      recorder.reply(text.replace(/^\s*```\s*$/, ''));
      text = '';
      if (part.kind === 'textEditGroup' || part.kind === 'notebookEditGroup')
        recorder.edit(undefined, [changeOf(part, asked, recorder)]);
      else if (part.kind === 'toolInvocationSerialized') recordCommand(part, recorder);
    }
  }
  const counts = { ...objectOf(metadata), ...objectOf(usage), ...request };
  const output = numberOf(counts.completionTokens ?? counts.outputTokens);
  recorder.usage({ input: numberOf(counts.promptTokens), output, cached: 0 });
}

function nameOf({ name, inlineReference: target }: Json): string {
  return stringOf(name ?? dig(target, 'name')) || path.win32.basename(pathOf(dig(target, 'uri') ?? target));
}

/** The editor shows the edits that were really made, but only the model's call has the removed text. */
function changeOf({ uri, edits }: Json, asked: Change[], recorder: Recorder): Change {
  const file = pathOf(uri);
  const texts = objectsOf(Array.isArray(edits) ? edits.flat() : []).map(({ text }) => stringOf(text));
  const made = texts.join('\n');
  const isIt = (change: Change): boolean =>
    change.removed !== '' &&
    change.added.trim() !== '' &&
    recorder.resolve(change.file).toLowerCase() === recorder.resolve(file).toLowerCase() &&
    (made.includes(change.added.trim()) || change.added.includes(made.trim()));
  const { removed = '', added = made } = (made.trim() && asked.findLast(isIt)) || {};
  return { file, removed, added };
}

function recordCommand({ toolCallId: call, toolSpecificData, isConfirmed }: Json, recorder: Recorder): void {
  const { command, commandLine, cwd, terminalCommandState, terminalCommandOutput } =
    objectOf(toolSpecificData);
  if (isConfirmed === false || NOT_RUN.includes(dig(isConfirmed, 'type'))) return;
  const { userEdited, toolEdited, original } = objectOf(commandLine);
  const { exitCode, timestamp, duration } = objectOf(terminalCommandState);
  recorder.time(timestamp);
  recorder.command(call, stringOf(userEdited ?? toolEdited ?? original ?? command).trim(), cwd);
  if (typeof exitCode !== 'number') return;
  if (numberOf(timestamp)) recorder.time(numberOf(timestamp) + numberOf(duration));
  recorder.result(call, stringOf(dig(terminalCommandOutput, 'text')), exitCode !== 0);
}
