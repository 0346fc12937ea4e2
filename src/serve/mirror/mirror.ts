import fs from 'node:fs';
import path from 'node:path';
import type { LimitFunction } from 'p-limit';
import { type ErrorCode, explainError, isHeedError } from '../../base/util/errors';
import { attempt, listFolder, writeJson } from '../../base/util/files';
import { clip } from '../../base/util/text';
import type { ProjectSetting } from '../folder/folder';
import { Origin, type Tip } from './origin';
import { isOnDisk, loadState, readStatus, type State, stateFiles, statusFile } from './state';
import { discard, discardAbandoned, retire } from './sweep';
import type { Workers } from './workers';

/** What the mirrors of one server share. */
export interface MirrorContext {
  workers: Workers;
  network: LimitFunction;
  log(line: string): void;
  onChange(name: string): void;
}

const STATE_PREFIX = 'state-';
const MAX_FAILURE_CHARS = 600;

/** Keeps one project's latest good state. Each new commit gets a folder of its own, which replaces it whole. */
export class Mirror {
  readonly name: string;
  readonly origin: Origin;
  state?: State;
  /** Why the last update failed. It may name the remote, so it is for the log alone. */
  failure?: string;
  failureCode?: ErrorCode;
  private readonly closing = new AbortController();
  readonly signal = this.closing.signal;
  /** A commit that is past a limit is not fetched again. */
  private refused?: { commit: string; error: Error };
  private running: Promise<void> = Promise.resolve();
  private next?: Promise<void>;

  constructor(
    { name, url }: ProjectSetting,
    readonly folder: string,
    private readonly context: MirrorContext,
  ) {
    this.name = name;
    this.origin = new Origin(url, this.signal);
    this.adoptStored();
  }

  /** Resolves after an update that began after this call. Calls that come meanwhile share one. It never fails. */
  refresh(): Promise<void> {
    this.next ??= this.running.then(() => {
      this.next = undefined;
      this.running = this.update();
      return this.running;
    });
    return this.next;
  }

  /** Resolves when the update that is under way has ended. */
  settled(): Promise<void> {
    return this.next ?? this.running;
  }

  close(): Promise<void> {
    this.closing.abort();
    return this.settled();
  }

  /** Gives `folder` a repository with the history of another state. The objects are linked, not copied. */
  async copyRepository(from: string, folder: string): Promise<void> {
    const args = ['clone', '-q', '--bare', '--template=', '--', stateFiles(from).git, stateFiles(folder).git];
    await this.context.workers.git(args, this.signal);
  }

  private async update(): Promise<void> {
    const before = this.failure;
    try {
      await this.reindexStored();
      const tip = await this.context.network(() => this.origin.readTip());
      if (this.refused?.commit === tip.commit) throw this.refused.error;
      this.adoptStored(tip);
      if (!this.state || !isAt(this.state, tip) || !isOnDisk(this.state)) await this.fetch(tip);
      this.failure = this.failureCode = undefined;
    } catch (error) {
      this.failure = clip(explainError(error), MAX_FAILURE_CHARS);
      this.failureCode = isHeedError(error) ? error.code : undefined;
    }
    if (this.signal.aborted) return;
    if (this.failure !== before)
      this.context.log(`${this.name}: ${this.failure ?? 'it can be fetched again'}`);
    if (Boolean(this.failure) !== Boolean(before)) this.context.onChange(this.name);
    this.saveStatus();
    const states = listFolder(this.folder).filter((name) => name.startsWith(STATE_PREFIX));
    const kept = [this.state?.folder, this.findStored()?.folder];
    await discardAbandoned(
      states.map((name) => path.join(this.folder, name)).filter((one) => !kept.includes(one)),
    );
  }

  private findStored(): (Tip & { folder: string }) | undefined {
    const { current } = readStatus(this.folder);
    return current && { ...current, folder: path.join(this.folder, path.basename(current.folder)) };
  }

  /** Takes the state that the last run left, or that another copy has made in the same folder. */
  private adoptStored(tip?: Tip): void {
    const stored = this.findStored();
    if (!stored || stored.folder === this.state?.folder || !isAt(stored, tip ?? stored)) return;
    const state = loadState(this.name, stored.folder);
    if (state && isOnDisk(state)) this.swap(state);
  }

  /** After an update of heed, the stored commit is indexed again, which needs no remote. */
  private async reindexStored(): Promise<void> {
    const stored = this.state ? undefined : this.findStored();
    // If this fails, the fetch that follows starts from nothing.
    if (stored)
      await this.build(stored, (folder) => this.copyRepository(stored.folder, folder)).catch(() => {});
  }

  /** A history that was rewritten is fetched from nothing, so that what was taken out of it is gone here too. */
  private async fetch(tip: Tip): Promise<void> {
    const { workers, network } = this.context;
    const { state, origin, signal } = this;
    await this.build(tip, async (folder) => {
      const { root, git } = stateFiles(folder);
      const fetch = (): Promise<void> => network(() => origin.fetch(git, tip.branch));
      try {
        if (state?.branch === tip.branch) return await this.copyRepository(state.folder, folder).then(fetch);
      } catch {
        await discard(root);
      }
      const format = `--object-format=${tip.commit.length === 64 ? 'sha256' : 'sha1'}`;
      await workers.git(['init', '-q', '--template=', format, '--', root], signal);
      await fetch();
    });
  }

  private async build({ branch, commit }: Tip, fill: (folder: string) => Promise<void>): Promise<void> {
    this.signal.throwIfAborted();
    fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    const folder = fs.mkdtempSync(path.join(this.folder, STATE_PREFIX));
    try {
      await fill(folder);
      await this.context.workers.run('index', { folder, branch, earlier: this.state?.folder }, this.signal);
      const state = loadState(this.name, folder);
      if (!state) throw new Error('Its index could not be read. If heed was updated, restart the server.');
      if (!isOnDisk(state)) throw new Error('Its mirror was deleted while it was being indexed.');
      this.swap(state);
      this.saveStatus();
      this.context.log(`${this.name}: now at ${state.commit.slice(0, 12)}`);
    } catch (error) {
      if (isHeedError(error) && error.code === 'too-large') this.refused = { commit, error };
      await discard(folder);
      throw error;
    }
  }

  private swap(state: State): void {
    const old = this.state;
    if (old) retire(old.folder);
    this.state = state;
    if (!old || !isAt(old, state)) this.context.onChange(this.name);
  }

  /** The status only saves work and informs, so the server goes on if it cannot be written. */
  private saveStatus(): void {
    const { state, failure } = this;
    const old = readStatus(this.folder);
    const current =
      state && isOnDisk(state)
        ? { folder: path.basename(state.folder), branch: state.branch, commit: state.commit }
        : old.current;
    if (JSON.stringify(old) !== JSON.stringify({ current, failure }))
      attempt(() => writeJson(statusFile(this.folder), { current, failure }));
  }
}

const isAt = (one: Tip, other: Tip): boolean => one.commit === other.commit && one.branch === other.branch;
