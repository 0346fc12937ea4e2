import { unique } from '../../base/util/collections';
import {
  COMMANDS_CHECKLIST,
  describeChecklist,
  isOpeningChecklist,
  REQUESTS_CHECKLIST,
} from '../entries/checklist';
import type { Index } from '../index/reader';
import { kindOfFile } from '../scope/languages';
import type { Cue } from './cue';
import type { Delivery, Recipient } from './deliver';
import { appendTrace, NO_CALL, type TraceStep } from './trace';

/** More at once would exceed what a host takes from one hook. The others are sent with their next file. */
const MAX_AT_ONCE = 2;
/** Matches a file name that ends a quotation, as in a script, or has a line number, as in a finding. */
const NAMED_FILE = /\w\.\w{1,8}(?=["'`]|[:(]\d)/g;
const MAX_SCANNED_CHARS = 8_000;

/** A subagent runs commands too, but it does not hear from the person. */
export function sendOpeningChecklists(recipient: Recipient): Delivery {
  return sendChecklists(
    recipient,
    recipient.context.subagent ? [COMMANDS_CHECKLIST] : [COMMANDS_CHECKLIST, REQUESTS_CHECKLIST],
    'start',
  );
}

/** Sends the checklists for the kinds of file that a call touches. `text` is its script or its output. */
export function sendFileChecklists(recipient: Recipient, cue: Cue, text = ''): Delivery {
  const { index, context } = recipient;
  const isDue = (name: string): boolean =>
    !isOpeningChecklist(name) && !context.sent.has(sentKey(recipient, name));
  return index.meta.checklists.some(isDue)
    ? sendChecklists(recipient, findFileKinds(cue, text), cue.event)
    : {};
}

export function findFileKinds({ paths }: Cue, text: string): string[] {
  return unique([...paths, ...(text.slice(0, MAX_SCANNED_CHARS).match(NAMED_FILE) ?? [])].map(kindOfFile));
}

/** A checklist's lines, as a trace shows them. */
export function traceChecklist(index: Index, name: string): TraceStep['sent'] {
  const scope = `the checklist for ${describeChecklist(name)}`;
  return (index.checklist(name)?.lines ?? []).map((line) => ({ ...line, heading: '', scope }));
}

const sentKey = ({ project, context }: Recipient, name: string): string =>
  context.qualify(project, `checklist ${name}`);

function sendChecklists(recipient: Recipient, names: string[], event: TraceStep['event']): Delivery {
  const { project, index, context } = recipient;
  const due = names
    .filter((name) => index.meta.checklists.includes(name) && !context.sent.has(sentKey(recipient, name)))
    .slice(0, MAX_AT_ONCE);
  const lost = context.claim(due.map((name) => sentKey(recipient, name)));
  const own = due.filter((name) => !lost.has(sentKey(recipient, name)));
  if (own.length === 0) return {};
  const sent = own.flatMap((name) => traceChecklist(index, name));
  appendTrace(project, context, { event, ...NO_CALL, sent, named: [], passed: [] });
  return {
    text: own.map((name) => index.checklist(name)?.text).join('\n\n'),
    notice: `heed: sent the checklist for ${own.map(describeChecklist).join(' and ')}`,
  };
}
