import path from 'node:path';
import { clonePath, isGit, type Project, privateStore } from '../base/project/project';
import { unique } from '../base/util/collections';
import { readStamp } from '../base/util/files';
import type { Index } from '../core/index/reader';
import { openFreshIndex } from '../core/index/refresh';
import { watchSources } from '../core/index/watch';
import { checklistFolder, draftsFolder } from '../core/sources/clone';
import { logWatchedPaths } from '../core/sources/log';
import { syncSafetyCopies } from '../core/store/safety-copies';
import { NOTES_REF } from '../features/transcripts/tree';
import { Snapshot } from './snapshot';
import { Traces } from './traces';
import { Drops } from './undo';

/** `project` means that entries, commits or cited code changed; `sessions`, only what sessions were sent. */
export type ChangeTopic = 'project' | 'sessions';

const POLL_MS = 1_000;

/** Holds the current snapshot, and tells open pages when there is a new one. */
export class LiveProject {
  readonly drops: Drops;
  private snapshot: Snapshot;
  private stamps: string;
  private readonly traces: Traces;
  private readonly listeners = new Set<(topic: ChangeTopic) => void>();

  constructor(
    private readonly project: Project,
    onError: (error: unknown) => void,
  ) {
    this.drops = new Drops(project);
    this.traces = new Traces(project);
    this.snapshot = new Snapshot(project, openFreshIndex(project), this.traces);
    this.stamps = this.unwatchedStamps(this.snapshot.index);
    // The index is rebuilt in this process, so that no child process is left behind when the viewer ends.
    watchSources(project, (index) => this.useIndex(index), onError, true);
    setInterval(() => {
      try {
        if (this.listeners.size > 0) this.current();
      } catch (error) {
        onError(error);
      }
    }, POLL_MS).unref();
  }

  current(): Snapshot {
    if (this.unwatchedStamps(this.snapshot.index) !== this.stamps) this.refresh();
    if (this.traces.refresh()) this.notify('sessions');
    return this.snapshot;
  }

  /** Brings the snapshot up to date now, without waiting for the watcher. */
  refresh(): Snapshot {
    this.useIndex(openFreshIndex(this.project));
    return this.snapshot;
  }

  /** Returns the function that ends the subscription. */
  subscribe(listener: (topic: ChangeTopic) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private useIndex(index: Index): void {
    const stamps = this.unwatchedStamps(index);
    if (index.meta.signature === this.snapshot.index.meta.signature && stamps === this.stamps) return;
    this.stamps = stamps;
    this.snapshot = new Snapshot(this.project, index, this.traces);
    syncSafetyCopies(this.project);
    this.notify('project');
  }

  /** The watcher skips `.git` and the code, so commits, drafts and staleness are found by polling these. */
  private unwatchedStamps(index: Index): string {
    const { project } = this;
    const cited = unique(index.cited().map(({ file }) => file)).map((file) => path.join(project.root, file));
    const inGit = isGit(project)
      ? [
          ...logWatchedPaths(project),
          path.join(project.git.commonDir, NOTES_REF),
          draftsFolder(project),
          checklistFolder(project),
          // Outcomes are counted from the records in this folder.
          clonePath(project, 'learned'),
          ...['wisdom', 'patterns', 'commits'].map((name) => path.join(privateStore(project), name)),
        ]
      : [];
    return [...inGit, ...cited].map(readStamp).join();
  }

  private notify(topic: ChangeTopic): void {
    for (const listener of this.listeners) listener(topic);
  }
}
