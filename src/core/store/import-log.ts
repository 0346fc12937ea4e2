import path from 'node:path';
import * as z from 'zod';
import type { Project } from '../../base/project/project';
import { writeJson } from '../../base/util/files';
import { readState, tolerantRecord } from '../../base/util/state';

/**
 * What this work tree has imported: a hash for each id or file, which tells a deleted or edited file from a new one,
 * and the doc that each source here updates in place of a teammate's.
 */
export class ImportLog {
  private readonly file: string;
  private readonly values: Map<string, string>;
  private isChanged = false;

  constructor(project: Project) {
    this.file = path.join(
      project.git ? path.join(project.git.dir, 'heed') : project.stateDir,
      'imported.json',
    );
    this.values = new Map(Object.entries(readState(this.file, tolerantRecord(z.string())) ?? {}));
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
