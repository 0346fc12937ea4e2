import fs from 'node:fs';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { appendJsonLine, attempt, nonce, readText, safeName } from '../../base/util/files';
import { shared } from '../../base/util/relayed';
import { type Charge, WordBudget } from './word-budget';

/** From one time to another, in milliseconds since the epoch. */
export type TimeSpan = [from: number, to: number];

/** One line of a context's log. `by` tells concurrent hooks apart. Lines from its start have no `at`. */
export type ContextLogLine = {
  at?: number /** The relayed run that wrote it. */;
  run?: string;
} /** The answer of this relayed run never reached the host, so its lines do not count. */ & (
  | { lost: string }
  | { sent: string[]; by: string; early?: true }
  | { held: string; subjects: string[]; by: string }
  | { charges: Charge[]; raisesFloor: boolean }
  | { turn: true }
  | { flag: string; on: boolean }
  /** The size of the transcript at a prompt. */
  | { prompted: number }
  /** Follows `prompted`, and lists the turns that a rewind took from the model. There are usually none. */
  | { rewound: TimeSpan[] }
);

/** If the end of a batch is never reported, later calls stop waiting for it after this long. */
const BATCH_EXPIRY_MS = 5 * 60_000;

const cloneName = ({ git, root }: Project): string => git?.commonDir ?? root;

/** The path, without an extension, of the files that are kept for a context. */
export function contextPath(home: Project, session: string, subagent?: string): string {
  const name = subagent ? `${safeName(session)}.${safeName(subagent)}` : safeName(session);
  return [home.stateDir, 'contexts', name].join(path.sep);
}

/**
 * What one model's window has been sent, from any project. The log is only ever appended to,
 * because the hooks of parallel tool calls run at the same time.
 */
export class Context {
  /** Keys of all that was sent. */
  readonly sent = new Set<string>();
  /** The keys that were sent before a call of this batch, and so have not reached the model yet. */
  readonly unseen = new Set<string>();
  /** Files and commands that have been held. None is held twice. */
  readonly heldSubjects = new Set<string>();
  /** The calls of this batch that were held, in order. */
  readonly heldCalls: string[] = [];
  readonly flags = new Set<string>();
  wordBudget = new WordBudget();
  /** The log, without what has been rewound. */
  lines: ContextLogLine[] = [];
  /** The first prompt that may have followed a rewind, until the transcript has shown whether it did. */
  uncheckedPrompt?: { at: number; offset: number };
  /** Set while a context starts. No rewind takes away what is sent then. */
  isOpening = false;
  /** This hook has just learned of a rewind or a fork, so the model may lack what was sent at the start. */
  wasRewoundOrForked = false;
  /** This hook has held its call. */
  hasHeld = false;

  private readonly file: string;
  private readonly self = nonce();
  /** Who sent each key that has reached the log since this hook first read it. */
  private readonly firstSender = new Map<string, string>();
  private readonly lostRuns = new Set<string | undefined>();
  private linesRead = 0;

  /** `home` is where the session was started. The log stays there, wherever the session goes. */
  constructor(
    readonly home: Project,
    readonly session: string,
    readonly subagent?: string,
  ) {
    this.file = `${contextPath(home, session, subagent)}.jsonl`;
    this.catchUp();
    const lost = process.env.HEED_LOST_RUN;
    if (lost && !this.lostRuns.has(lost)) this.append({ lost });
    this.firstSender.clear();
  }

  /** Starts an empty log, because after a compaction or a clear the model has nothing that was sent. */
  static fresh(home: Project, session: string, subagent?: string): Context {
    attempt(() => fs.rmSync(`${contextPath(home, session, subagent)}.jsonl`, { force: true }));
    return new Context(home, session, subagent);
  }

  /** Whether this is the project that the session was started in, or another worktree of its clone. */
  isHome(project: Project): boolean {
    return cloneName(project) === cloneName(this.home);
  }

  /** Two repositories may use one name for different things. */
  qualify(project: Project, name: string): string {
    return this.isHome(project) ? name : `${name} in ${cloneName(project)}`;
  }

  /** Notes these keys as sent, and returns those that a concurrent hook has sent first. */
  claim(keys: string[], early = false): Set<string> {
    const fresh = keys.filter((key) => !this.sent.has(key));
    if (fresh.length > 0) this.append({ sent: fresh, by: this.self, early: early || undefined });
    return new Set(keys.filter((key) => (this.firstSender.get(key) ?? this.self) !== this.self));
  }

  /** Every hook settles the charges in the log's order, so concurrent ones agree on which of them fit. */
  charge(charges: Charge[], raisesFloor: boolean): void {
    if (charges.length > 0 || (raisesFloor && this.wordBudget.isFloorRising))
      this.append({ charges, raisesFloor });
  }

  /** Returns true only once the hold is read back from the log, because a forgotten hold would loop. */
  noteHold(call: string, subjects: string[]): boolean {
    this.append({ held: call, subjects, by: this.self });
    return this.hasHeld;
  }

  /** The model is about to read everything sent so far. */
  endTurn(): void {
    if (this.unseen.size > 0 || this.heldCalls.length > 0) this.append({ turn: true });
  }

  setFlag(flag: string, on: boolean): void {
    if (this.flags.has(flag) !== on) this.append({ flag, on });
  }

  append(line: ContextLogLine): void {
    appendJsonLine(this.file, {
      ...line,
      at: this.isOpening ? undefined : Date.now(),
      run: shared.heedRelayedRun?.id,
    });
    this.catchUp();
  }

  /** Takes over lines of another context's log, with their times. */
  inherit(lines: ContextLogLine[]): void {
    for (const line of lines) appendJsonLine(this.file, line);
    this.catchUp();
    this.firstSender.clear();
  }

  /** Reads what other hooks have added. */
  catchUp(): void {
    const lines =
      ((this.linesRead > 0 || fs.existsSync(this.file)) && readText(this.file)?.split('\n')) || [];
    for (const line of lines.slice(this.linesRead)) if (line) attempt(() => this.apply(JSON.parse(line)));
    this.linesRead = lines.length;
  }

  private apply(line: ContextLogLine): void {
    const { at = 0 } = line;
    if (this.lostRuns.has(line.run)) return;
    if ('lost' in line) {
      this.lostRuns.add(line.lost);
      if (this.lines.some(({ run }) => run === line.lost)) this.replay(() => true);
    } else if ('prompted' in line) this.uncheckedPrompt ??= { at, offset: line.prompted };
    else if ('rewound' in line) this.forget(line.rewound);
    else this.lines.push(line);

    if ('sent' in line) {
      for (const key of line.sent.filter((candidate) => !this.sent.has(candidate))) {
        this.sent.add(key);
        this.firstSender.set(key, line.by);
        if (line.early) this.unseen.add(key);
      }
    } else if ('held' in line) {
      for (const subject of line.subjects) this.heldSubjects.add(subject);
      if (Date.now() - at < BATCH_EXPIRY_MS) this.heldCalls.push(line.held);
      this.hasHeld ||= line.by === this.self;
    } else if ('charges' in line) {
      this.wordBudget.settle(line.charges, line.raisesFloor);
    } else if ('turn' in line) {
      this.unseen.clear();
      this.heldCalls.length = 0;
    } else if ('flag' in line) this.flags[line.on ? 'add' : 'delete'](line.flag);
  }

  private forget(spans: TimeSpan[]): void {
    this.uncheckedPrompt = undefined;
    if (spans.length === 0) return;
    const isLost = ({ at = 0 }: ContextLogLine): boolean => spans.some(([from, to]) => from < at && at < to);
    this.replay((line) => 'turn' in line || !isLost(line));
  }

  private replay(keeps: (line: ContextLogLine) => boolean): void {
    const kept = this.lines.splice(0).filter(keeps);
    for (const set of [this.sent, this.unseen, this.heldSubjects, this.flags]) set.clear();
    this.heldCalls.length = 0;
    this.wordBudget = new WordBudget();
    for (const line of kept) this.apply(line);
    this.firstSender.clear();
  }
}
