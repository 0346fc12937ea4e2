import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { configFiles } from '../config/settings';
import { indexFiles, QUICK_STAMPS, type Stamps } from '../search/index-files';
import { type Discovery, discover, type SourceFile } from '../sources/discover';
import { sleep, stampOf, writeJson } from '../state/files';
import { BUILD } from '../state/plugin';
import type { Project } from '../state/project';
import type { Whereabouts } from './whereabouts';

/** File times tick coarsely, so a change this recent could be followed by another with the same stamp. */
const TICK_MS = 12;

/** The sources as they are now. */
export interface Survey extends Discovery {
  stamps: Map<string, number>;
  signature: string;
}

export function surveySources(project: Project): Survey {
  for (let round = 0; ; round++) {
    const started = Date.now();
    const found = discover(project);
    const stamps = new Map(
      [...found.landmarks, ...found.files.map((file) => file.path)].map((file) => [file, stampOf(file)]),
    );
    const racy = [...stamps.keys()].filter((file) => {
      const changed = stamps.get(file) && fs.statSync(file, { throwIfNoEntry: false })?.ctimeMs;
      return changed && changed > started - TICK_MS && changed < Date.now() + TICK_MS;
    });
    if (racy.length > 0 && round < 2) {
      sleep(TICK_MS);
      continue;
    }
    // Still changing: a stamp that matches nothing makes the next lookup look again.
    for (const file of racy) stamps.set(file, -Math.random());
    const state = [BUILD, found.config, found.problems, found.files.map((file) => versionOf(file, stamps))];
    return {
      ...found,
      stamps,
      signature: createHash('sha256').update(JSON.stringify(state)).digest('base64'),
    };
  }
}

export function versionOf(file: SourceFile, stamps: Map<string, number>): string {
  return JSON.stringify([stamps.get(file.path), file.place, file.hostLoads]);
}

/** Leaves the stamps that hooks check. */
export function saveStamps(
  project: Project,
  { files, landmarks, stamps, signature }: Survey,
  { present, missing }: Whereabouts,
): void {
  const stamped = (file: string): [string, number] => [file, stamps.get(file) ?? 0];
  const sendable = files.filter(({ place }) => place.kind !== 'summary' && place.kind !== 'doc');
  // Absent sources first, then what changed last, since that is the likeliest to change again.
  const recency = ([, stamp]: [string, number]): number => stamp || Number.MAX_VALUE;
  const all = [...landmarks, ...sendable.map((file) => file.path)]
    .map(stamped)
    .sort((a, b) => recency(b) - recency(a));
  // A checkout or a pull can change any file of a large store or move a cited one, and shows in the reflog.
  const hasUnchecked = all.length > QUICK_STAMPS || present.length + missing.length > 0;
  const reflog = project.git && hasUnchecked ? [path.join(project.git.dir, 'logs', 'HEAD')] : [];
  const always = [
    ...Object.values(configFiles(project)).map(stamped),
    ...reflog.map((file): [string, number] => [file, stampOf(file)]),
  ];
  const save = (check: 'quick' | 'full', part: Omit<Stamps, 'signature'>): void =>
    writeJson(indexFiles(project)[check], { signature, ...part } satisfies Stamps);
  const absent = missing.map((file): [string, number] => [file, 0]);
  save('full', { stamps: [...all.slice(QUICK_STAMPS), ...absent], present });
  save('quick', { stamps: [...always, ...all.slice(0, QUICK_STAMPS)] });
}
