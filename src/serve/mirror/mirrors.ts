/* This folder keeps a mirror of each project: it fetches, has the result indexed, and swaps that in. */
import { EventEmitter } from 'node:events';
import path from 'node:path';
import pLimit from 'p-limit';
import { listFolder, tryGet } from '../../base/util/files';
import { compareText } from '../../base/util/text';
import type { ProjectSetting, ServerFolder } from '../folder/folder';
import { Mirror, type MirrorContext } from './mirror';
import { discard, discardAbandoned } from './sweep';
import { Workers } from './workers';

const MAX_CONNECTIONS = 8;

/** The mirrors of all projects. It emits `change` with a project's name when that comes, goes or moves on. */
export class Mirrors extends EventEmitter<{ change: [name: string] }> {
  readonly workers: Workers;
  private readonly scratch: string;
  private readonly context: MirrorContext;
  private mirrors: Mirror[] = [];
  private settings?: unknown;
  private isClosed = false;

  constructor(
    private readonly folder: ServerFolder,
    log: (line: string) => void,
  ) {
    super();
    this.setMaxListeners(0);
    this.scratch = path.join(folder.mirrors, '.jobs');
    this.workers = new Workers(this.scratch);
    const onChange = (name: string): void => void this.emit('change', name);
    this.context = { workers: this.workers, network: pLimit(MAX_CONNECTIONS), log, onChange };
  }

  /** The projects that the settings name at this moment, by name. While those are damaged, the last stay. */
  list(): Mirror[] {
    const settings = tryGet(() => this.folder.projects.read());
    if (settings && settings !== this.settings && !this.isClosed) {
      this.settings = settings;
      this.follow(settings.projects);
    }
    return this.mirrors;
  }

  async refreshAll(): Promise<void> {
    const jobs = listFolder(this.scratch).map((name) => path.join(this.scratch, name));
    await Promise.all([...this.list().map((mirror) => mirror.refresh()), discardAbandoned(jobs)]);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.mirrors.map((mirror) => mirror.close()));
  }

  private follow(projects: ProjectSetting[]): void {
    const old = this.mirrors;
    this.mirrors = [...projects]
      .sort((a, b) => compareText(a.name, b.name))
      .map((project) => {
        const folder = this.folder.mirrorOf(project);
        const known = old.find((one) => one.folder === folder);
        const mirror = known ?? new Mirror(project, folder, this.context);
        if (known?.origin.url !== project.url) void mirror.refresh();
        mirror.origin.url = project.url;
        return mirror;
      });
    for (const gone of old.filter((mirror) => !this.mirrors.includes(mirror))) {
      const isBack = (): boolean => this.mirrors.some(({ folder }) => folder === gone.folder);
      void gone.close().then(() => (isBack() ? undefined : discard(gone.folder)));
      this.context.onChange(gone.name);
    }
  }
}
