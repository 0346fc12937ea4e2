import path from 'node:path';
import { filterIgnored } from '../../base/git/files';
import { findRefusal } from '../../base/git/guard';
import { HeedError } from '../../base/util/errors';
import { isWisdom, MAX_VERIFIED } from '../entries/entry';
import { splitSymbol } from '../staleness/citation';
import { findDefinitionText } from '../staleness/definition';
import { FINGERPRINT_PREFIX, fingerprintFile, fingerprintSymbol } from '../staleness/fingerprint';
import type { WorkTree } from './tree';

interface EntryScope {
  kind: string;
  paths?: string[];
  symbols?: string[];
}

/** Computes an entry's `verified` key from the work tree. Missing files and symbols are left out. */
export function computeVerified(
  tree: WorkTree,
  { kind, paths = [], symbols = [] }: EntryScope,
): Record<string, string> {
  // A pattern about a file does not age when the file changes.
  const describes = isWisdom(kind) || kind === 'doc';
  const files = describes ? paths.flatMap((item) => tree.resolveFile(item) ?? []) : [];
  const named = symbols.filter((symbol) => symbol.includes('::') && (kind === 'pattern' || describes));
  const targets = [...named, ...files]
    .map((target) => ({ target, parts: splitSymbol(target) }))
    .filter(
      ({ parts: [file] }) => tree.isFile(file) && !findRefusal(tree.project, path.join(tree.root, file)),
    );
  // An ignored file is absent from other clones, and a hash of `.env` could give a secret away.
  const targetFiles = targets.map(({ parts }) => parts[0]);
  const ignored = filterIgnored(tree.root, targetFiles);
  const pairs = targets.flatMap(({ target, parts: [file, name] }) => {
    const fingerprint = !ignored.includes(file) && fingerprintTarget(tree.text(file), name);
    return fingerprint ? [[target, fingerprint]] : [];
  });
  // Dropping some fingerprints would let parts of a guide go stale unnoticed.
  if (kind === 'doc' && pairs.length > MAX_VERIFIED)
    throw new HeedError(
      'too-large',
      `a doc can be checked against ${MAX_VERIFIED} files and symbols, and this names ${pairs.length}. Split it, or give a folder in \`paths\` for the lesser files.`,
    );
  return Object.fromEntries(pairs.slice(0, MAX_VERIFIED));
}

function fingerprintTarget(text: string | undefined, name: string | undefined): string | undefined {
  if (text === undefined) return FINGERPRINT_PREFIX;
  if (!name) return fingerprintFile(text);
  const definition = findDefinitionText(text, name);
  return definition && fingerprintSymbol(definition);
}
