import fs from 'node:fs';
import os from 'node:os';
import { loadConfig } from '../../base/config/load';
import type { Project } from '../../base/project/project';
import { redactForProject } from '../../base/redact/project';
import { attempt } from '../../base/util/files';
import { acquireLock, isLocked } from '../../base/util/lock';
import { startDetached } from '../../base/util/plugin';
import type { OnProgress } from '../../base/util/progress';
import { cosine } from '../../core/search/vectors';
import { formatWarning, loadEncoder } from '../embeddings/embeddings';
import { TextVectors } from '../embeddings/text-vectors';
import { type IndexedSymbol, openSearchableCode, type SearchableCode } from './code-index';
import { CodeTexts, spellTerms, wordKey } from './code-texts';
import { searchPath } from './folders';
import type { TermWeights } from './words';

export interface Meaning {
  /** The symbol's cosine to the query. */
  nearness(symbol: IndexedSymbol): number;
  /** The terms in the code's names that mean much the same as a term of the query, with their cosines to it. */
  findSynonyms(term: string): TermWeights;
}

/** A search encodes up to this many new texts itself. Any more are encoded in the background. */
const MAX_ENCODED_IN_SEARCH = 32;
const MAX_SYNONYMS = 8;
const MIN_SYNONYM_NEARNESS = 0.5;
const BATCH = 32;
/** Work is saved this often, so that an interrupted run resumes. */
const SAVE_EVERY_MS = 20_000;

const lockFile = (project: Project): string => `${searchPath(project, 'vectors')}.lock`;

/** Gives undefined if no encoder is set, and also, with a warning, if it fails or has not caught up. */
export async function findMeaning(
  project: Project,
  code: SearchableCode,
  text: string,
  onWarning: (warning: string) => void,
): Promise<Meaning | undefined> {
  const { embeddings } = loadConfig(project);
  if (embeddings === 'off' || code.files.size === 0) return undefined;
  try {
    const encoder = await loadEncoder(project, embeddings);
    const asked = [...spellTerms(redactForProject(project, text))].slice(0, BATCH - 1);
    const [query = new Float32Array(), ...words] = await encoder.encode(
      [text, ...asked.map(([, word]) => word)],
      'query',
    );
    const texts = new CodeTexts(project, code);
    const vectors = new TextVectors(searchPath(project, 'vectors'), embeddings);
    if (vectors.dropIfOtherSize(query)) vectors.save(texts.keys);
    const missing = vectors.listMissing(texts.keys);
    const isIdle = !isLocked(lockFile(project));
    if (missing.length > MAX_ENCODED_IN_SEARCH) {
      if (isIdle) startDetached(project.root, ['index', '--no-download']);
      const done = Math.floor(100 * (1 - missing.length / texts.keys.size));
      onWarning(`Ranking code by words alone while heed encodes it in the background (${done}% done).`);
      return undefined;
    }
    await vectors.add(encoder, texts.read(missing), 'query');
    if (missing.length > 0 && isIdle) attempt(() => vectors.save(texts.keys));

    const compare = (vector: Float32Array, key: string): number =>
      cosine(vector, vectors.get(key) ?? new Int8Array());
    return {
      nearness: ({ key }) => compare(query, key),
      findSynonyms(term) {
        const vector = words[asked.findIndex(([one]) => one === term)];
        if (!vector) return new Map();
        const near = Array.from(
          texts.words.keys(),
          (other) => [other, compare(vector, wordKey(other))] as const,
        )
          .filter(([other, nearness]) => other !== term && nearness > MIN_SYNONYM_NEARNESS)
          .sort((a, b) => b[1] - a[1]);
        return new Map(near.slice(0, MAX_SYNONYMS));
      },
    };
  } catch (error) {
    onWarning(formatWarning(error));
    return undefined;
  }
}

/**
 * Encodes what has no vector yet, and returns a warning if it could not. Until the code has been searched here
 * it does nothing, since the work takes minutes, and may send the code to a service.
 */
export async function encodeCode(project: Project, onProgress: OnProgress): Promise<string | undefined> {
  const { embeddings } = loadConfig(project);
  if (embeddings === 'off' || !fs.existsSync(searchPath(project, 'code'))) return undefined;
  let lock: ReturnType<typeof acquireLock>;
  try {
    lock = acquireLock(lockFile(project));
    if (!lock)
      return 'Another heed process is encoding the code. Until it ends, code is ranked by words alone.';
    attempt(() => os.setPriority(os.constants.priority.PRIORITY_LOW));
    const texts = new CodeTexts(project, await openSearchableCode(project, onProgress));
    const vectors = new TextVectors(searchPath(project, 'vectors'), embeddings);
    const missing = vectors.listMissing(texts.keys);
    if (missing.length === 0) return undefined;
    const encoder = await loadEncoder(project, embeddings);
    try {
      for (let done = 0, savedAt = Date.now(); done < missing.length; done += BATCH) {
        await vectors.add(encoder, texts.read(missing.slice(done, done + BATCH)));
        onProgress('Encoding code', Math.min(done + BATCH, missing.length), missing.length);
        if (Date.now() - savedAt < SAVE_EVERY_MS) continue;
        vectors.save(texts.keys);
        lock.renew();
        savedAt = Date.now();
      }
    } finally {
      vectors.save(texts.keys);
    }
    return undefined;
  } catch (error) {
    return formatWarning(error);
  } finally {
    lock?.release();
  }
}
