import path from 'node:path';
import * as z from 'zod';
import type { Project } from '../../base/project/project';
import { writeJson } from '../../base/util/files';
import { readState, tolerantRecordSchema } from '../../base/util/state';

/**
 * Records what this work tree has imported. A hash for each id or file tells a deleted or edited file from a
 * new one. It also maps a local source to the teammate's doc that the source updates.
 */
export class ImportLog {
  private readonly file: string;
  private readonly values: Map<string, string>;
  private isChanged = false;

  constructor(project: Project) {
    const folder = project.git ? path.join(project.git.dir, 'heed') : project.stateDir;
    this.file = path.join(folder, 'imported.json');
    this.values = new Map(Object.entries(readState(this.file, tolerantRecordSchema(z.string())) ?? {}));
  }

  get(key: string): string | undefined {
    return this.values.get(key);
  }

  set(key: string, value: string): void {
    this.isChanged ||= this.values.get(key) !== value;
    this.values.set(key, value);
  }

  save(): void {
    if (this.isChanged) writeJson(this.file, Object.fromEntries(this.values));
  }
}
