import fs from 'node:fs';
import path from 'node:path';
import { HOST } from '../../base/project/host';
import type { Project } from '../../base/project/project';
import { readJson, readStamp } from '../../base/util/files';
import { isLocked } from '../../base/util/lock';
import { BUILD, startDetached } from '../../base/util/plugin';
import { probeWrite } from '../../base/util/probe';
import { shared } from '../../base/util/relayed';
import { Index } from './reader';
import { rememberRecords } from './remembered';
import { Table } from './table';

/** An index of more entries takes longer to build than anyone should wait, unless they need its result. */
export const LARGE_STORE = 300;

/** The state of the sources when the index was made. */
export interface Stamps {
  signature: string;
  stamps: [file: string, stamp: number][];
  /** The cited files, which only have to exist. Their content is compared when an entry is sent. */
  present?: string[];
}

/**
 * How far to look for changed sources. `quick` covers the settings, absent sources, and the folders and files
 * that changed last, and costs the same for any store. `glance` is the first part of that. `full` covers
 * every file that a hook could send, and whether the files that entries cite have come or gone.
 */
export type FreshnessCheck = 'glance' | 'quick' | 'full';

/** Each stamp costs a hook about a thousandth of Node's start. */
export const QUICK_STAMPS = 72;
const GLANCE_STAMPS = 40;

export function indexFiles(project: Project): Record<'index' | 'parsed' | 'lock' | 'quick' | 'full', string> {
  // Each host loads other rule files itself, and so has an index of its own.
  const at = (name: string): string => project.stateDir + path.sep + (HOST ? `${HOST}-` : '') + name;
  return {
    index: at('index.bin'),
    parsed: at('parsed.bin'),
    lock: at('index.lock'),
    quick: at('stamps.json'),
    full: at('stamps-rest.json'),
  };
}

/** The index as it was last written, if this build can read it. */
export function openStoredIndex(project: Project): Index | undefined {
  let table: Table | undefined;
  try {
    table = Table.open(indexFiles(project).index);
    const index = new Index(shared.heedRelayedRun ? rememberRecords(table) : table);
    if (index.meta.build === BUILD) return index;
  } catch {
    // A damaged index is built again, just as a missing one is.
  }
  table?.close();
  return undefined;
}

/** The stored index, if no source has changed since it was made. */
export function openIndexIfCurrent(project: Project, check: FreshnessCheck): Index | undefined {
  const index = openStoredIndex(project);
  if (!index) return undefined;
  const files = indexFiles(project);
  const holds = (file: string): boolean =>
    areStampsCurrent(readJson(file), index, check === 'glance' ? GLANCE_STAMPS : undefined);
  if (holds(files.quick) && (check !== 'full' || holds(files.full))) return index;
  index.close();
  return undefined;
}

/** Whether the stamps are this index's and still match their files. `first` limits how many are checked. */
function areStampsCurrent(saved: Stamps | undefined, index: Index, first?: number): boolean {
  return (
    saved?.signature === index.meta.signature &&
    saved.stamps.slice(0, first).every(isUnchanged) &&
    (saved.present ?? []).every(fs.existsSync)
  );
}

function isUnchanged(pair: Stamps['stamps'][number]): boolean {
  return pair[1] === 0 ? !fs.existsSync(pair[0]) : readStamp(pair[0]) === pair[1];
}

export function refreshInBackground(project: Project): void {
  if (!isLocked(indexFiles(project).lock) && !probeWrite(project.stateDir))
    startDetached(project.root, ['index', '--no-download']);
}
