import fs from 'node:fs';
import { indexFiles, type Stamps, stampsHold } from '../search/index-files';
import { Index } from '../search/index-reader';
import { Table } from '../search/table';
import { isIntact } from '../search/table-writer';
import { type Nested, nestedSources } from '../sources/nested';
import { readJson } from '../state/files';
import { BUILD } from '../state/plugin';
import type { Project } from '../state/project';

export const nameNested = (all: Nested[]): string =>
  all.map(({ source, base }) => `${base}/${source.path}`).join('\n');

/** The stored index, read whole, unless it is damaged or another build's. */
export function readIntact(project: Project): Index | undefined {
  try {
    const bytes = fs.readFileSync(indexFiles(project).index);
    const index = isIntact(bytes) ? new Index(Table.from(bytes)) : undefined;
    return index?.meta.build === BUILD ? index : undefined;
  } catch {
    return undefined;
  }
}

/** The stored index, if a survey would find what the last one did. This needs none of the code that makes one. */
export function readUnchanged(project: Project): Index | undefined {
  const index = readIntact(project);
  const files = indexFiles(project);
  const unsent = readJson<Stamps>(files.unsent);
  const isUnchanged =
    index &&
    [readJson<Stamps>(files.quick), readJson<Stamps>(files.full), unsent].every((saved) =>
      stampsHold(saved, index),
    ) &&
    unsent?.nested === nameNested(nestedSources(project));
  return isUnchanged ? index : undefined;
}
