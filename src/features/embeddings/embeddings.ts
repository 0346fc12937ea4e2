/* Adds ranking by meaning to the search by words; any failure here becomes only a warning. */
import { loadConfig } from '../../base/config/load';
import type { EmbeddingsSetting } from '../../base/config/settings';
import type { Project } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { errorMessage } from '../../base/util/errors';
import { attempt } from '../../base/util/files';
import { acquireLock, isLocked } from '../../base/util/lock';
import { startDetached } from '../../base/util/plugin';
import type { OnProgress } from '../../base/util/progress';
import { formatCount } from '../../base/util/text';
import type { Index } from '../../core/index/reader';
import { type Hit, type SearchOptions, searchIndex } from '../../core/search/search';
import { cosine, VECTOR_KEY, Vectors, vectorsFile } from '../../core/search/vectors';
import { downloadEncoder, isDownloaded } from './download';
import type { Encoder } from './encoder';
import { createEndpointEncoder } from './endpoint';
import { loadLocalEncoder } from './local';
import { hasOtherSize, updateVectors } from './update';

/** A search encodes up to this many new sections itself. Any more are encoded in the background. */
const MAX_ENCODED_IN_SEARCH = 16;

const lockFile = (project: Project): string => `${vectorsFile(project)}.lock`;
export const formatWarning = (error: unknown): string =>
  `Ranking by words alone: ${errorMessage(error)}. Run \`heed index\` to try again.`;

let local: Encoder | undefined;

export async function loadEncoder(
  project: Project,
  embeddings: Exclude<EmbeddingsSetting, 'off'>,
): Promise<Encoder> {
  if (embeddings !== 'local') return createEndpointEncoder(project, embeddings);
  local ??= await loadLocalEncoder();
  return local;
}

/** Returns 0 if embeddings are off. */
export function countUnencoded(project: Project, index: Index): number {
  if (!index.meta.encoder) return 0;
  const vectors = Vectors.open(project, index);
  const { length } = index.sections().filter((section) => !vectors?.get(VECTOR_KEY.section(section)));
  vectors?.close();
  return length;
}

/** Brings the vectors up to date. Returns a warning if it could not. */
export async function encodeIndex(
  project: Project,
  index: Index,
  mayDownload: boolean,
  onProgress: OnProgress = () => {},
): Promise<string | undefined> {
  const { embeddings } = loadConfig(project);
  if (embeddings === 'off') return undefined;
  try {
    if (embeddings === 'local' && mayDownload) await downloadEncoder(onProgress);
    if (countUnencoded(project, index) === 0) return undefined;
    const lock = acquireLock(lockFile(project));
    if (!lock)
      return 'Another heed process is encoding the entries. Until it ends, some are ranked by words alone.';
    await loadEncoder(project, embeddings)
      .then((encoder) => updateVectors(project, index, encoder, onProgress, lock.renew))
      .finally(lock.release);
    return undefined;
  } catch (error) {
    return formatWarning(error);
  }
}

/** Encodes new sections in a separate process, so that a server stays responsive. It never downloads. */
export function encodeInBackground(project: Project, index: Index): void {
  const canRun = index.meta.encoder !== 'local' || isDownloaded();
  if (canRun && !isLocked(lockFile(project)) && countUnencoded(project, index) > 0)
    startDetached(project.root, ['index', '--no-download']);
}

/** Searches by words, and also by meaning if the person has turned embeddings on. */
export async function hybridSearch(
  project: Project,
  index: Index,
  text: string,
  options: SearchOptions,
): Promise<{ hits: Hit[]; warning?: string }> {
  const byWords = (warning?: string) => ({ hits: searchIndex(index, text, options), warning });
  const { embeddings } = loadConfig(project);
  if (embeddings === 'off' || index.meta.sections === 0) return byWords();
  let query: Float32Array | undefined;
  try {
    [query] = await (await loadEncoder(project, embeddings)).encode([text], 'query');
  } catch (error) {
    return byWords(formatWarning(error));
  }

  const stored = Vectors.open(project, index);
  const isOutdated = hasOtherSize(stored?.get(VECTOR_KEY.sectionMean), query);
  stored?.close();
  if (isOutdated) attempt(() => removeOwnPath(project, vectorsFile(project)));
  const missing = countUnencoded(project, index);
  const isFirstRun = missing === index.meta.sections && embeddings === 'local';
  if (missing > MAX_ENCODED_IN_SEARCH || isFirstRun) {
    encodeInBackground(project, index);
    // With a gap this large, the sections that have vectors would crowd out those that have none.
    return byWords(
      `Ranking by words alone while heed encodes ${formatCount(missing, 'section')} in the background.`,
    );
  }
  const warning = missing > 0 ? await encodeIndex(project, index, false) : undefined;
  const vectors = Vectors.open(project, index);
  if (!vectors || !query) return byWords(warning);
  const nearness = Float32Array.from(index.sections(), (section) => {
    const vector = vectors.get(VECTOR_KEY.section(section));
    return vector ? cosine(query, vector) : 0;
  });
  vectors.close();
  return { hits: searchIndex(index, text, options, nearness), warning };
}
