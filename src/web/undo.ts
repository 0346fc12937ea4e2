import fs from 'node:fs';
import path from 'node:path';
import type { Project } from '../base/project/project';
import { HeedError } from '../base/util/errors';
import { readText } from '../base/util/files';
import type { IndexedEntry } from '../core/index/format';
import { withStoreLock } from '../core/store/lock';
import { writeWithCopy } from '../core/store/writer';
import { HttpError } from './guard';

interface Drop extends Pick<IndexedEntry, 'id' | 'title' | 'file'> {
  before: Buffer;
  /** What the drop left in the file. Undefined if it deleted it. */
  after?: string;
}

/** The files of the entries that were dropped while this viewer has run, so that they can be put back. */
export class Drops {
  private readonly drops = new Map<string, Drop>();

  constructor(private readonly project: Project) {}

  /** Lists them, the latest first. */
  list(): Pick<Drop, 'id' | 'title'>[] {
    return Array.from(this.drops.values(), ({ id, title }) => ({ id, title })).reverse();
  }

  undoably<T>({ id, title, file }: IndexedEntry, drop: () => T): T {
    const absolute = path.resolve(this.project.root, file);
    const before = file ? fs.readFileSync(absolute) : undefined;
    const result = drop();
    if (before) this.drops.set(id, { id, title, file, before, after: readText(absolute) });
    return result;
  }

  undo(id: string): Pick<Drop, 'id' | 'title'> {
    const { project } = this;
    const drop = this.drops.get(id);
    if (!drop)
      throw new HeedError('not-found', 'Only what was dropped since the viewer started can be put back.');
    withStoreLock(project, () => {
      if (readText(path.resolve(project.root, drop.file)) !== drop.after)
        throw new HttpError(409, 'Its file has changed since it was dropped, so it was not put back.');
      writeWithCopy(project, drop.file, drop.before);
    });
    this.drops.delete(id);
    return { id, title: drop.title };
  }
}
