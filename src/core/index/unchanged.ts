import fs from 'node:fs';
import type { Project } from '../../base/project/project';
import { readJson } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import { type Nested, nestedSources } from '../sources/nested';
import { indexFiles, type Stamps, stampsHold } from './files';
import { Index } from './reader';
import { Table } from './table';
import { isIntact } from './table-writer';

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
