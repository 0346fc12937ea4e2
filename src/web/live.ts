import path from 'node:path';
import { isGit, type Project, privateStore } from '../base/project/project';
import { unique } from '../base/util/collections';
import { stampOf } from '../base/util/files';
import type { Index } from '../core/index/reader';
import { refreshIndex } from '../core/index/refresh';
import { watchSources } from '../core/index/watch';
import { draftsFolder } from '../core/sources/clone';
import { logLandmarks } from '../core/sources/log';
import { followEdits } from '../core/store/copies';
import { NOTES_REF } from '../features/transcripts/tree';
import { Snapshot } from './snapshot';
import { Traces } from './traces';

/** `project` means that entries, commits or cited code changed; `sessions`, only what sessions were sent. */
export type Topic = 'project' | 'sessions';

const POLL_MS = 1_000;

/** Holds the current snapshot, and tells open pages when there is a new one. */
export class Live {
  private snapshot: Snapshot;
  private stamps: string;
  private readonly traces: Traces;
  private readonly listeners = new Set<(topic: Topic) => void>();

  constructor(
    private readonly project: Project,
    onError: (error: unknown) => void,
  ) {
    this.traces = new Traces(project);
    this.snapshot = new Snapshot(project, refreshIndex(project), this.traces);
    this.stamps = this.unwatchedStamps(this.snapshot.index);
    // The index is rebuilt in this process, so that no child process is left behind when the viewer ends.
    watchSources(project, (index) => this.adopt(index), onError, refreshIndex);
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
    if (this.traces.catchUp()) this.tell('sessions');
    return this.snapshot;
  }

  /** Brings the snapshot up to date now, without waiting for the watcher. */
  refresh(): Snapshot {
    this.adopt(refreshIndex(this.project));
    return this.snapshot;
  }

  /** Returns the function that ends the subscription. */
  subscribe(listener: (topic: Topic) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  private adopt(index: Index): void {
    const stamps = this.unwatchedStamps(index);
    if (index.meta.signature === this.snapshot.index.meta.signature && stamps === this.stamps) return;
    this.stamps = stamps;
    this.snapshot = new Snapshot(this.project, index, this.traces);
    followEdits(this.project);
    this.tell('project');
  }

  /** The watcher skips `.git` and the code, so commits, drafts and staleness are found by polling these. */
  private unwatchedStamps(index: Index): string {
    const { project } = this;
    const cited = unique(index.cited().map(({ file }) => file)).map((file) => path.join(project.root, file));
    const inGit = isGit(project)
      ? [
          ...logLandmarks(project),
          path.join(project.git.commonDir, NOTES_REF),
          draftsFolder(project),
          ...['wisdom', 'patterns', 'commits'].map((name) => path.join(privateStore(project), name)),
        ]
      : [];
    return [...inGit, ...cited].map(stampOf).join();
  }

  private tell(topic: Topic): void {
    for (const listener of this.listeners) listener(topic);
  }
}
