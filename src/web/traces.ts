import type { Project } from '../base/project/project';
import { addTo, unique } from '../base/util/collections';
import { readStamp } from '../base/util/files';
import type { Index } from '../core/index/reader';
import { listTracedSessions, readTraceSteps } from '../core/inject/past-sessions';
import { addSharedWords } from '../core/inject/shared-words';
import { type TracedSection, type TraceStep, traceFile } from '../core/inject/trace';

/** `named` means that only the file's name was sent, and `listed` that a start gave only the title. */
export interface Skip {
  cause: TraceStep['passed'][number]['reason'] | 'named' | 'listed';
  time: number;
}

/** One time that an entry was sent. */
interface Sending {
  session: string;
  time: number;
  step: TraceStep;
  piece: TraceStep['sent'][number];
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
  passed: Map<string, Skip>;
  /** When each file was last worked on. */
  touched: Map<string, number>;
}

/** Says why a section was sent: by its scope, or by the words that it shares with the call. */
export function whySent(index: Index, step: TraceStep, piece: TraceStep['sent'][number]): string {
  const reason = piece.scope ?? (step.event === 'start' ? 'always applies' : undefined);
  return withSharedWords(index, step, piece, reason) || 'it covers these files, and had not been loaded';
}

/** Adds to a reason the words that the section shares with the call, if it was ranked by them. */
export function withSharedWords(
  index: Index,
  step: TraceStep,
  piece: TracedSection,
  reason?: string,
): string {
  const words = addSharedWords(index, { ...step, sent: [piece], passed: [] }).sent[0]?.words;
  const shared = words?.length && `shares ${words.map((word) => `"${word}"`).join(', ')}`;
  // An entry that has changed since may no longer hold the words.
  return [reason, shared].filter(Boolean).join('; ') || (words ? 'its words matched' : '');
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
  listSkips({ id, file }: { id: string; file: string }): Skip[] {
    return [...this.digests.values()].flatMap(({ passed }) => passed.get(file || id) ?? passed.get(id) ?? []);
  }

  /** Lists the files that sessions worked on, each with the last time, the latest first. */
  listTouchedFiles(): [file: string, time: number][] {
    const all = [...this.digests.values()].flatMap(({ touched }) => [...touched]);
    return [...new Map(all.sort((a, b) => a[1] - b[1]))].sort((a, b) => b[1] - a[1]);
  }

  /** Lists one section of each entry that was sent, as it was named then. */
  listSentPieces(): TracedSection[] {
    const all = [...this.digests.values()].flatMap(({ sendings }) => sendings);
    return [...new Map(all).values()].map(({ piece }) => piece);
  }
}

function digestTrace(id: string, stamp: number, steps: TraceStep[]): TraceDigest {
  const sendings = steps.flatMap((step) => {
    const entries = new Map(step.sent.map((piece) => [piece.id, piece]));
    return Array.from(entries, ([entry, piece]): [string, Sending] => [
      entry,
      { session: id, time: step.time ?? 0, step, piece },
    ]);
  });
  const passed: TraceDigest['passed'] = new Map();
  const touched: TraceDigest['touched'] = new Map();
  for (const { time = 0, ...step } of steps) {
    for (const entry of step.listed ?? []) passed.set(entry, { cause: 'listed', time });
    for (const piece of step.passed) passed.set(piece.id, { cause: piece.reason, time });
    for (const file of step.named) passed.set(file, { cause: 'named', time });
    for (const file of step.paths) touched.set(file, time);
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
  return { stamp, row, sendings, passed, touched };
}
