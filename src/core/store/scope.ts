import path from 'node:path';
import { type Project, projectPath } from '../../base/project/project';
import { cleanText, holdsSecret } from '../../base/redact/project';
import { errorMessage, HeedError } from '../../base/util/errors';
import { holdsRegExps, isMatchedBeforeCall, SCOPE_KEYS, type ScopeKey } from '../entries/scope-keys';
import { KEY } from '../index/format';
import type { Index } from '../index/reader';
import { findEnforcementFaults } from '../scope/enforcement';
import type { NewEntry } from './input';
import { resolveScopeItem } from './locate-scope';

type ScopeInput = Pick<NewEntry, ScopeKey | 'supersedes' | 'requires'>;

/** Puts the scope keys in their stored form, and throws if one could never work. `cwd` is the author's. */
export function normaliseScope<T extends ScopeInput>(
  project: Project,
  index: Index,
  input: T,
  cwd = project.root,
): T {
  const leaking = SCOPE_KEYS.filter(isMatchedBeforeCall).find((key) =>
    input[key]?.some((scope) => holdsSecret(project, scope)),
  );
  if (leaking)
    throw new HeedError(
      'refused',
      `\`${leaking}\` holds a secret, or a match of the "redact" setting. Match its shape, and leave the value out.`,
    );
  for (const pattern of SCOPE_KEYS.filter(holdsRegExps).flatMap((key) => input[key] ?? [])) {
    try {
      new RegExp(pattern);
    } catch (error) {
      throw new HeedError('invalid-input', errorMessage(error));
    }
  }
  const checked = {
    paths: input.paths?.map((glob) => toRootRelative(project, resolveScopeItem(project, cwd, glob))),
    symbols: input.symbols?.map((symbol) => toRootRelative(project, resolveScopeItem(project, cwd, symbol))),
    requires: input.requires?.map((glob) => toRootRelative(project, glob)),
    errors: input.errors?.map((error) => findMatchablePart(project, error)).filter(Boolean),
    supersedes: input.supersedes?.map((id) => {
      const old = index.find(id) ?? (index.listEntriesAt(KEY.learned(id))[0]?.alias === id && { id });
      if (!old)
        throw new HeedError('not-found', `it supersedes ${id}, which is no entry. Find the id with search.`);
      return old.id;
    }),
  };
  return { ...input, ...Object.fromEntries(Object.entries(checked).filter(([, value]) => value)) };
}

/** Throws if the keys that enforce an entry could not work together. */
export function requireEnforceable(
  entry: Pick<NewEntry, ScopeKey | 'block' | 'requires' | 'examples'>,
): void {
  const [fault] = findEnforcementFaults(entry);
  if (fault) throw new HeedError('invalid-input', `${fault.cause}. ${fault.fix}`);
}

/** Makes a glob relative to the root. Throws if it leads outside the repository. */
export function toRootRelative(project: Project, glob: string): string {
  if (!path.isAbsolute(glob) && !glob.split(/[\\/]/).includes('..')) return glob.replace(/^\.\//, '');
  const relative = projectPath(project, glob, project.root);
  if (!relative)
    throw new HeedError('invalid-input', `${glob} is outside the repository. Give paths from its root.`);
  return relative;
}

/** Redacts an error and returns its longest part with no redaction mark, since no output will contain one. */
export function findMatchablePart(project: Project, error: string): string {
  const parts = cleanText(project, error).split(/\[redacted [\w -]+\]|~(?=[\\/-])/);
  return parts.reduce((longest, part) => (part.length > longest.length ? part : longest)).trim();
}
