import path from 'node:path';
import { readJson, stampOf } from '../state/files';
import { BUILD } from '../state/plugin';
import type { Project } from '../state/project';
import { Index } from './index-reader';
import { Table } from './table';

/** The state of the sources when the index was made. */
export interface Stamps {
  signature: string;
  stamps: [file: string, stamp: number][];
}

/**
 * `quick` costs the same however large the store is: it covers the folders and the latest files.
 * `full` adds the other files that a hook could send.
 */
export type Check = 'quick' | 'full';

export function indexFiles(project: Project): Record<'index' | 'parsed' | 'lock' | Check, string> {
  const at = (name: string): string => path.join(project.stateDir, name);
  return {
    index: at('index.bin'),
    parsed: at('parsed.bin'),
    lock: at('index.lock'),
    quick: at('stamps.json'),
    full: at('stamps-rest.json'),
  };
}

/** The index as it was last written, if this build can read it. */
export function openStored(project: Project): Index | undefined {
  let table: Table | undefined;
  try {
    table = Table.open(indexFiles(project).index);
    const index = new Index(table);
    if (index.meta.build === BUILD) return index;
  } catch {
    // Missing and damaged come to the same: it is built again.
  }
  table?.close();
  return undefined;
}

/** The stored index, if no source has changed since it was made. */
export function openCurrent(project: Project, check: Check): Index | undefined {
  const index = openStored(project);
  if (!index) return undefined;
  const files = indexFiles(project);
  const holds = (file: string): boolean => {
    const saved = readJson<Stamps>(file);
    return (
      saved?.signature === index.meta.signature && saved.stamps.every((pair) => stampOf(pair[0]) === pair[1])
    );
  };
  if (holds(files.quick) && (check === 'quick' || holds(files.full))) return index;
  index.close();
  return undefined;
}
