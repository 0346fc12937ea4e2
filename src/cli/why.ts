/* A bundle for `heed why` alone. It leaves out the indexer, so when there is indexing to do the full command takes over. */
import { type Answer, keepAnswer } from '../base/git/run';
import { loadBundle } from '../base/util/plugin';
import type { Index } from '../core/index/reader';
import { readUnchanged } from '../core/index/unchanged';
import { followEdits } from '../core/store/copies';
import { addWhyCommand } from './commands/why';
import { run } from './program';
import { repositoryHere } from './shared';

function unchangedIndex(): Index | undefined {
  try {
    const project = repositoryHere();
    followEdits(project);
    return readUnchanged(project);
  } catch {
    // The full command meets the same fault, and reports it.
    return undefined;
  }
}

export function runWhy(ahead?: Promise<Answer | undefined>): void {
  const index = unchangedIndex();
  if (index) run([(program) => addWhyCommand(program, () => index, ahead?.then(keepAnswer))]);
  else loadBundle('cli');
}
