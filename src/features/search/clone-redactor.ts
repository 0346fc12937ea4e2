import path from 'node:path';
import { loadSafeConfig } from '../../base/config/load';
import type { Project } from '../../base/project/project';
import { listEnvFiles, readEnvSecrets } from '../../base/redact/env';
import { createRedactor } from '../../base/redact/project';
import { redactRandom } from '../../base/redact/redact';
import { listWorkTrees } from './clone-sessions';

export interface CloneRedactor {
  /** Differs whenever the same text could be redacted differently. It holds secrets, so only its hash is kept. */
  version: string;
  /** It also makes the paths under `root` relative. */
  redact(text: string, root?: string): string;
}

/**
 * A clone's work trees share one index of sessions, so it has to be without the `.env` values and the `redact`
 * patterns of every one of them. Throws if such a setting cannot be read.
 */
export function createCloneRedactor(project: Project): CloneRedactor {
  const known = new Set<string>();
  const distinct = listWorkTrees(project).filter((tree, at) => {
    const { size } = known;
    for (const value of readEnvSecrets(listEnvFiles(tree.root))) known.add(`value ${value}`);
    for (const pattern of loadSafeConfig(tree).redact) known.add(`pattern ${pattern}`);
    return at === 0 || known.size > size;
  });
  const redactors = distinct.map(createRedactor);
  return {
    version: JSON.stringify([...known].sort()),
    redact: (text, root) =>
      redactRandom(
        redactors.reduce((rest, redact) => redact(rest), root ? text.replaceAll(root + path.sep, '') : text),
      ),
  };
}
