import fs from 'node:fs';
import path from 'node:path';
import { appendLine, attempt, nonce, readText, safeName } from '../state/files';
import type { Project } from '../state/project';
import { type Charge, WordBudget } from './word-budget';

/** One line of a context's log. `by` tells concurrent hooks apart. */
type Line =
  | { sent: string[]; by: string; early?: true }
  | { held: string; subjects: string[]; by: string; at: number }
  | { charges: Charge[]; raisesFloor: boolean }
  | { turn: true }
  | { flag: string; on: boolean };

/** If the end of a batch is never reported, later calls stop waiting for it after this long. */
const BATCH_EXPIRY_MS = 5 * 60_000;

/**
 * What one model's window has been sent. The log is only ever appended to,
 * because the hooks of parallel tool calls run at the same time.
 */
export class Context {
  /** Keys of all that was sent. */
  readonly sent = new Set<string>();
  /** Of those, what was sent before a call of this batch, and so has not reached the model yet. */
  readonly unseen = new Set<string>();
  /** Files and commands that have been held. None is held twice. */
  readonly heldSubjects = new Set<string>();
  /** The calls of this batch that were held, in order. */
  readonly heldCalls: string[] = [];
  readonly flags = new Set<string>();
  readonly wordBudget = new WordBudget();

  private readonly file: string;
  private readonly self = nonce();
  /** Who sent each key that has reached the log since this hook first read it. */
  private readonly firstSender = new Map<string, string>();
  private lastHoldIsOurs = false;
  private linesRead = 0;

  constructor(
    project: Project,
    readonly session: string,
    readonly subagent?: string,
  ) {
    const name = subagent ? `${safeName(session)}.${safeName(subagent)}` : safeName(session);
    this.file = [project.stateDir, 'contexts', `${name}.jsonl`].join(path.sep);
    this.catchUp();
    this.firstSender.clear();
  }

  /** After a compaction or a clear, the model has none of it any more. */
  static fresh(project: Project, session: string): Context {
    const { file } = new Context(project, session);
    attempt(() => fs.rmSync(file, { force: true }));
    return new Context(project, session);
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

  /** True only once the hold has been read back from the log. One that is not remembered would loop. */
  noteHold(call: string, subjects: string[]): boolean {
    this.append({ held: call, subjects, by: this.self, at: Date.now() });
    return this.lastHoldIsOurs;
  }

  /** The model is about to read everything sent so far. */
  endTurn(): void {
    if (this.unseen.size > 0 || this.heldCalls.length > 0) this.append({ turn: true });
  }

  setFlag(flag: string, on: boolean): void {
    if (this.flags.has(flag) !== on) this.append({ flag, on });
  }

  private append(line: Line): void {
    appendLine(this.file, line);
    this.catchUp();
  }

  private catchUp(): void {
    const lines = (fs.existsSync(this.file) && readText(this.file)?.split('\n')) || [];
    for (const line of lines.slice(this.linesRead)) if (line) attempt(() => this.apply(JSON.parse(line)));
    this.linesRead = lines.length;
  }

  private apply(line: Line): void {
    if ('sent' in line) {
      for (const key of line.sent.filter((candidate) => !this.sent.has(candidate))) {
        this.sent.add(key);
        this.firstSender.set(key, line.by);
        if (line.early) this.unseen.add(key);
      }
    } else if ('held' in line) {
      for (const subject of line.subjects) this.heldSubjects.add(subject);
      if (Date.now() - line.at < BATCH_EXPIRY_MS) this.heldCalls.push(line.held);
      this.lastHoldIsOurs ||= line.by === this.self;
    } else if ('charges' in line) {
      this.wordBudget.settle(line.charges, line.raisesFloor);
    } else if ('turn' in line) {
      this.unseen.clear();
      this.heldCalls.length = 0;
    } else if (line.on) this.flags.add(line.flag);
    else this.flags.delete(line.flag);
  }
}
