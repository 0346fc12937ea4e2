import path from 'node:path';
import type { Project } from '../../base/project/project';
import { readJson, writeJson } from '../../base/util/files';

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
    this.values = new Map(Object.entries(readJson<Record<string, string>>(this.file) ?? {}));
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
