import type { Project } from '../base/project/project';
import { addTo, unique } from '../base/util/collections';
import { readStamp } from '../base/util/files';
import { listTracedSessions, readTraceSteps } from '../core/inject/past-sessions';
import { type TraceStep, traceFile } from '../core/inject/trace';
import { describeSubject } from '../report/explanation';

/** `named` means that the entry was in scope, but only its file's name was sent. */
type SkipCause = TraceStep['passed'][number]['reason'] | 'named';

/** One time that an entry was sent. */
interface Sending extends Pick<TraceStep, 'event' | 'held'> {
  session: string;
  time: number;
  subject: string;
  why: string;
}

export interface TracedSessionRow {
  id: string;
  started: number;
  ended: number;
  /** The first files that it worked on. A trace holds no prompt to name it by. */
  files: string[];
  steps: number;
  sent: number;
  held: number;
}

interface TraceDigest {
  stamp: number;
  row: TracedSessionRow;
  sendings: [id: string, sending: Sending][];
  /** The latest reason for each entry that came up and was not sent. `named` is keyed by its file. */
  passed: Map<string, SkipCause>;
}

/** Says why a section was sent: by its scope, or by how well its words matched. */
export function whySent({ event }: TraceStep, { scope, confidence }: TraceStep['sent'][number]): string {
  const words = confidence !== undefined && `its words matched, with confidence ${confidence}`;
  return event === 'start' ? 'always applies' : [scope, words].filter(Boolean).join('; ');
}

/** What the hooks decided in each session of this work tree. A trace is read again only when it has grown. */
export class Traces {
  private digests = new Map<string, TraceDigest>();
  private byEntry?: Map<string, Sending[]>;

  constructor(private readonly project: Project) {}

  /** Reads the traces that have changed, and returns whether there were any. */
  refresh(): boolean {
    const before = this.digests;
    this.digests = new Map(
      listTracedSessions(this.project).map((id) => {
        const stamp = readStamp(traceFile(this.project, id));
        const known = before.get(id);
        return [id, known?.stamp === stamp ? known : digestTrace(id, stamp, this.steps(id))];
      }),
    );
    const isNew =
      before.size !== this.digests.size || [...this.digests].some(([id, one]) => before.get(id) !== one);
    if (isNew) this.byEntry = undefined;
    return isNew;
  }

  /** Lists the sessions, most recently active first. */
  sessions(): TracedSessionRow[] {
    return Array.from(this.digests.values(), ({ row }) => row)
      .filter(({ steps }) => steps > 0)
      .sort((a, b) => b.ended - a.ended);
  }

  /** Reads the steps, oldest first. It tolerates a trace that has just been pruned, and malformed lines. */
  steps(session: string): TraceStep[] {
    try {
      return readTraceSteps(this.project, session).filter(
        ({ time, query, paths, programs, sent, named, passed }) =>
          time && query && [paths, programs, sent, named, passed].every(Array.isArray),
      );
    } catch {
      return [];
    }
  }

  /** Lists the times that an entry was sent, newest first. */
  listSendings(id: string): Sending[] {
    if (!this.byEntry) {
      const all = [...this.digests.values()].flatMap(({ sendings }) => sendings);
      this.byEntry = new Map();
      for (const [entry, sending] of all.sort((a, b) => b[1].time - a[1].time))
        addTo(this.byEntry, entry, sending);
    }
    return this.byEntry.get(id) ?? [];
  }

  /** Gives one reason for each session in which the entry came up and was not sent, the latest first. */
  listSkipCauses({ id, file }: { id: string; file: string }): SkipCause[] {
    return [...this.digests.values()].flatMap(({ passed }) => passed.get(file || id) ?? passed.get(id) ?? []);
  }
}

function digestTrace(id: string, stamp: number, steps: TraceStep[]): TraceDigest {
  const sendings = steps.flatMap((step) => {
    const { event, held, time = 0 } = step;
    const entries = new Map(step.sent.map((piece) => [piece.id, whySent(step, piece)]));
    return Array.from(entries, ([entry, why]): [string, Sending] => [
      entry,
      { session: id, time, event, held, subject: describeSubject(step), why },
    ]);
  });
  const passed: TraceDigest['passed'] = new Map();
  for (const step of steps) {
    for (const piece of step.passed) passed.set(piece.id, piece.reason);
    for (const file of step.named) passed.set(file, 'named');
  }
  const row = {
    id,
    started: steps[0]?.time ?? 0,
    ended: steps.at(-1)?.time ?? 0,
    files: unique(steps.flatMap(({ paths }) => paths)).slice(0, 4),
    steps: steps.length,
    sent: sendings.length,
    held: steps.filter(({ held }) => held).length,
  };
  return { stamp, row, sendings, passed };
}
