import { sleep, tryStat } from '../../base/util/files';
import { Context } from '../../core/inject/context';
import { findRewinds } from '../../core/transcripts/claude-code/rewinds';
import { FORKED } from '../flow/follow-up';
import type { HostEvent } from '../hook';
import { loadIndexerAndCapture } from '../runtime';

/* The host reports neither a rewind nor a fork's parent. The transcript shows both after the next prompt. */

/** The host writes its transcript up to a tenth of a second late, and later on a busy machine. */
const WRITE_DELAY_MS = 600;
const GIVE_UP_MS = 10_000;

/** If a rewind could have taken anything from this context, the next call is told to look for one. */
export function openContextAtPrompt({ home, session, transcript }: HostEvent): Context {
  const context = new Context(home, session);
  if (context.flags.has(FORKED)) inheritFromParent(context, transcript);
  if (!context.uncheckedPrompt && context.lines.some((line) => line.at && 'sent' in line))
    context.append({ prompted: tryStat(transcript)?.size ?? 0 });
  return context;
}

/** Drops from the context what was rewound, and adds what a fork has kept from its parent. */
export function openContextAtCall({ home, session, subagent, transcript }: HostEvent): Context {
  const context = new Context(home, session, subagent);
  if (context.flags.has(FORKED)) {
    retry(Date.now(), () => inheritFromParent(context, transcript));
    context.setFlag(FORKED, false);
    context.wasRewoundOrForked = true;
  }
  if (context.uncheckedPrompt) {
    const { offset, at } = context.uncheckedPrompt;
    const rewound = retry(at, () => findRewinds(transcript, offset, at));
    // What the person types in mid-turn never gets a prompt's record.
    if (rewound || Date.now() - at > GIVE_UP_MS) context.append({ rewound: rewound ?? [] });
    context.wasRewoundOrForked ||= Boolean(rewound?.length);
  }
  return context;
}

function inheritFromParent(context: Context, transcript: string): boolean {
  const isDone =
    Boolean(tryStat(transcript)?.size) && loadIndexerAndCapture().inheritContext(context, transcript);
  if (isDone) context.setFlag(FORKED, false);
  return isDone;
}

function retry<T>(since: number, read: () => T): T {
  for (const deadline = Math.min(since, Date.now()) + WRITE_DELAY_MS; ; sleep(20)) {
    const result = read();
    if (result || Date.now() > deadline) return result;
  }
}
