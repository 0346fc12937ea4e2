import { findShellEffects } from '../../base/shell/effects';
import { hashText } from '../../base/util/text';
import { diffShortChange, type TextChange } from './change';
import { copyText, judgeRun, readTally } from './failure';
import { readFindings } from './findings/read';
import { readShellWrites } from './heredocs';
import { readObstacle } from './obstacle';
import { resolvePath, toLocalPath } from './paths';
import type {
  BlockedCall,
  EditEvent,
  RunEvent,
  Session,
  SessionEvent,
  TokenUsage,
  UndoneCall,
} from './session';
import { asString, asTime } from './values';
import { findNewWords } from './words';

/** The limit for one text. It is far more than is quoted, so a secret is still whole when it is redacted. */
export const KEEP_CHARS = 4_000;

/** The limit for the whole texts of all edits together. */
const KEEP_EDIT_CHARS = 4 * 1024 * 1024;

let keepChars = KEEP_CHARS;

const clipCopy = (text: string): string => copyText(text.slice(0, keepChars));

/** Reads sessions with no limit for one text, as searching and printing a conversation need. */
export function withWholeTexts<T>(read: () => T): T {
  keepChars = Number.POSITIVE_INFINITY;
  try {
    return read();
  } finally {
    keepChars = KEEP_CHARS;
  }
}

export type Tokens = Pick<TokenUsage, 'input' | 'output' | 'cached'>;

/** The events of a tool call whose result has not been read yet. */
interface PendingCall {
  edits: EditEvent[];
  run?: RunEvent;
  /** The command does more than write, so it may fail after its edits were made. */
  editsOutliveFailure?: boolean;
}

/** Builds a `Session`. An agent's reader sets the time and the folder, and then reports what happened. */
export class Recorder {
  /** The subagent whose work is being read. Its prompts are not the person's words. */
  subagent: string | undefined;
  /** Whether a fork's copy of its parent's work is being read, which cost no tokens. */
  isCopying = false;
  private at = 0;
  private skippedLines = 0;
  /** The person's prompts and refusals, in the order in which they were read. */
  private readonly words: SessionEvent[] = [];
  private began = 0;
  private modelName: string | undefined;
  private readonly events = new Set<SessionEvent>();
  private readonly calls = new Map<unknown, PendingCall>();
  private readonly blocked: BlockedCall[] = [];
  private readonly undone: UndoneCall[] = [];
  private readonly withText = new Set<EditEvent>();
  private textChars = 0;
  private readonly usages = new Map<unknown, TokenUsage>();

  constructor(
    private readonly agent: string,
    public id: string,
    private folder: string,
  ) {}

  /** A record with no time, folder or id of its own keeps the one before. */
  time(value: unknown): void {
    this.at = asTime(value) || this.at;
    this.began ||= this.at;
  }

  enter(folder: unknown): void {
    if (folder) this.folder = this.resolve(folder);
  }

  identify(id: unknown): void {
    this.id = asString(id) || this.id;
  }

  resolve(file: unknown): string {
    return resolvePath(this.folder, file);
  }

  /** The first real model counts. Claude Code names `<synthetic>` as the model of its own messages. */
  model(name: unknown): void {
    if (/^\w/.test(asString(name))) this.modelName ??= asString(name);
  }

  prompt(text: string): void {
    if (text.trim() && !this.subagent)
      this.add({ type: 'prompt', ...this.now(), text: clipCopy(text.trim()) });
  }

  /** How many prompts and refusals there have been, which is the index of the next. */
  get wordCount(): number {
    return this.words.length;
  }

  /** Removes the prompts and refusals in a range. A rewound turn's tokens and edits stay. */
  dropWords(from: number, to?: number): void {
    for (const event of this.words.slice(from, to)) this.events.delete(event);
  }

  readonly skipLine = (): void => void this.skippedLines++;

  reply(text: string): void {
    if (text.trim()) this.add({ type: 'reply', ...this.now(), text: clipCopy(text) });
  }

  edit(call: unknown, changes: TextChange[]): void {
    if (changes.length > 0) this.calls.set(call, { edits: this.addEdits(changes) });
  }

  /** `folder` is where this one command runs, if that is not the session's folder. */
  command(call: unknown, line: string, folder?: unknown): void {
    if (!line.trim()) return;
    const { writes, actions, commands } = findShellEffects(line, toLocalPath(this.resolve(folder)));
    const edits = this.addEdits(readShellWrites(line, writes));
    const run = this.add<RunEvent>({
      type: 'run',
      ...this.now(),
      command: clipCopy(line),
      folder: this.resolve(folder),
      actions: actions.map((words) => (line.length > KEEP_CHARS ? words.map(clipCopy) : words)),
      failed: false,
      passed: 0,
    });
    this.calls.set(call, { edits, run, editsOutliveFailure: commands.length > 1 || actions.length > 0 });
  }

  /** Records that the call ran. For a command, `failed` is what its exit code says. */
  result(call: unknown, output: string, failed: boolean): void {
    const { edits = [], run, editsOutliveFailure } = this.calls.get(call) ?? {};
    if (failed && !run) this.noteUndone(call, 'failed', output);
    this.calls.delete(call);
    if (run) {
      const findings = readFindings(output, run.command);
      const obstacle = readObstacle(run.command, output, run.actions.length > 0);
      Object.assign(run, { endedAt: this.at, tally: readTally(output) }, judgeRun(run, output, failed));
      Object.assign(run, findings.length > 0 && { findings }, obstacle && { obstacle });
    }
    if (failed && !editsOutliveFailure) for (const edit of edits) this.events.delete(edit);
  }

  /** Records that the person refused the call, perhaps with a reason, or that the agent itself did, with a `failure`. */
  refusal(call: unknown, reason = '', failure?: string): void {
    this.noteUndone(call, failure ? 'failed' : 'refused', failure ?? '');
    const refused = this.withdraw(call);
    if (reason.trim())
      this.add({ type: 'refusal', ...this.now(), reason: clipCopy(reason.trim()), call: refused });
  }

  /** Records that a hook or the host refused the call. heed's own holds teach nothing, and are left out. */
  block(call: unknown, reason: string): void {
    this.noteUndone(call, reason.includes('[heed]') ? 'held' : 'refused', reason);
    const refused = this.withdraw(call);
    if (refused && reason.trim() && !reason.includes('[heed]'))
      this.blocked.push({ ...this.now(), call: refused, reason: clipCopy(reason.trim()) });
  }

  private noteUndone(call: unknown, cause: UndoneCall['cause'], reason: string): void {
    const { edits = [], run } = (keepChars > KEEP_CHARS && this.calls.get(call)) || {};
    for (const event of run ? [run] : edits) this.undone.push({ event, cause, reason });
  }

  /** Removes a call's events, and returns its command, or `edit` and its file. */
  private withdraw(call: unknown): string | undefined {
    const { edits = [], run } = this.calls.get(call) ?? {};
    this.calls.delete(call);
    for (const event of run ? [...edits, run] : edits) this.events.delete(event);
    return run?.command ?? (edits[0] && `edit ${edits[0].path}`);
  }

  /** Agents repeat a reply's usage as the reply grows, so only the last for each `reply` counts. */
  usage(tokens: Tokens, reply?: unknown): void {
    if (tokens.input + tokens.output > 0 && !this.isCopying)
      this.usages.set(reply ?? Symbol(), { ...this.now(), ...tokens });
  }

  finish(): Session {
    const { agent, id, modelName: model, began } = this;
    const [events, usage] = [[...this.events], [...this.usages.values()]];
    for (const [place, event] of events.entries()) {
      event.at ||= began || place + 1;
      if (event.type === 'run' && event.endedAt === 0) event.endedAt = event.at;
    }
    for (const one of usage) one.at ||= began || events.length || 1;
    for (const list of [events, usage]) list.sort((a, b) => a.at - b.at);
    return {
      agent,
      id,
      model,
      folder: this.folder,
      events,
      usage,
      ...(this.blocked.length > 0 && { blocked: this.blocked }),
      ...(this.undone.length > 0 && { undone: this.undone }),
      ...(this.skippedLines > 0 && { skippedLines: this.skippedLines }),
      ...(!began && events.length > 0 && { untimed: true }),
    };
  }

  private addEdits(changes: TextChange[]): EditEvent[] {
    return changes
      .filter(({ file }) => file)
      .map((change) => this.keepText(this.add(this.createEdit(change)), change));
  }

  private keepText(edit: EditEvent, { removed, added }: TextChange): EditEvent {
    this.withText.add(Object.assign(edit, { text: { removed, added } }));
    this.textChars += removed.length + added.length;
    for (const oldest of this.withText) {
      if (this.textChars <= KEEP_EDIT_CHARS) break;
      this.textChars -= (oldest.text?.removed.length ?? 0) + (oldest.text?.added.length ?? 0);
      oldest.text = undefined;
      this.withText.delete(oldest);
    }
    return edit;
  }

  private createEdit(change: TextChange): EditEvent {
    const { file, removed, added } = change;
    const isSwap = removed && added && !added.includes(removed);
    const lines = diffShortChange(change);
    return {
      type: 'edit',
      ...this.now(),
      path: clipCopy(this.resolve(file)),
      words: findNewWords(change),
      swap: isSwap ? [hashText(removed), hashText(added)] : undefined,
      change: lines && { removed: clipCopy(lines.removed), added: clipCopy(lines.added) },
    };
  }

  private now(): Pick<SessionEvent, 'at' | 'subagent' | 'copied'> {
    const { at, subagent, isCopying } = this;
    return { at, ...(subagent && { subagent }), ...(isCopying && { copied: true }) };
  }

  private add<Event extends SessionEvent>(event: Event): Event {
    this.events.add(event);
    if (event.type === 'prompt' || event.type === 'refusal') this.words.push(event);
    return event;
  }
}
