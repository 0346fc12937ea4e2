/* Adds ranking by meaning to the search by words; any failure here becomes only a warning. */
import { loadConfig } from '../../base/config/load';
import type { Embeddings } from '../../base/config/settings';
import type { Project } from '../../base/project/project';
import { removeOwn } from '../../base/project/remove';
import { messageOf } from '../../base/util/errors';
import { attempt } from '../../base/util/files';
import { acquire, isLocked } from '../../base/util/lock';
import { startDetached } from '../../base/util/plugin';
import type { OnProgress } from '../../base/util/progress';
import { count } from '../../base/util/text';
import type { Index } from '../../core/index/reader';
import { type Hit, type SearchOptions, search } from '../../core/search/search';
import { cosine, VECTOR_KEY, Vectors, vectorsFile } from '../../core/search/vectors';
import { download, isDownloaded } from './download';
import type { Encoder } from './encoder';
import { endpointEncoder } from './endpoint';
import { localEncoder } from './local';
import { hasOtherSize, updateVectors } from './update';

/** A search encodes up to this many new sections itself. Any more are encoded in the background. */
const ON_THE_SPOT = 16;

const lockFile = (project: Project): string => `${vectorsFile(project)}.lock`;
const warningOf = (error: unknown): string =>
  `Ranking by words alone: ${messageOf(error)}. Run \`heed index\` to try again.`;

let local: Encoder | undefined;

async function encoderFor(project: Project, embeddings: Exclude<Embeddings, 'off'>): Promise<Encoder> {
  if (embeddings !== 'local') return endpointEncoder(project, embeddings);
  local ??= await localEncoder();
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
    if (embeddings === 'local' && mayDownload) await download(onProgress);
    if (countUnencoded(project, index) === 0) return undefined;
    const lock = acquire(lockFile(project));
    if (!lock)
      return 'Another heed process is encoding the entries. Until it ends, some are ranked by words alone.';
    await encoderFor(project, embeddings)
      .then((encoder) => updateVectors(project, index, encoder, onProgress, lock.renew))
      .finally(lock.release);
    return undefined;
  } catch (error) {
    return warningOf(error);
  }
}

/** Encodes new sections in a separate process, so that a server stays responsive. It never downloads. */
export function encodeInBackground(project: Project, index: Index): void {
  const canRun = index.meta.encoder !== 'local' || isDownloaded();
  if (canRun && !isLocked(lockFile(project)) && countUnencoded(project, index) > 0)
    startDetached(project.root, ['index', '--no-download']);
}

/** Searches by words, and also by meaning if the person has turned embeddings on. */
export async function searchFully(
  project: Project,
  index: Index,
  text: string,
  options: SearchOptions,
): Promise<{ hits: Hit[]; warning?: string }> {
  const byWords = (warning?: string) => ({ hits: search(index, text, options), warning });
  const { embeddings } = loadConfig(project);
  if (embeddings === 'off' || index.meta.sections === 0) return byWords();
  let query: Float32Array | undefined;
  try {
    [query] = await (await encoderFor(project, embeddings)).encode([text], 'query');
  } catch (error) {
    return byWords(warningOf(error));
  }

  const stored = Vectors.open(project, index);
  const isOutdated = hasOtherSize(stored?.get(VECTOR_KEY.sectionMean), query);
  stored?.close();
  if (isOutdated) attempt(() => removeOwn(project, vectorsFile(project)));
  const missing = countUnencoded(project, index);
  const isFirstRun = missing === index.meta.sections && embeddings === 'local';
  if (missing > ON_THE_SPOT || isFirstRun) {
    encodeInBackground(project, index);
    // With a gap this large, the sections that have vectors would crowd out those that have none.
    return byWords(
      `Ranking by words alone while ${count(missing, 'section')} are encoded in the background.`,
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
  return { hits: search(index, text, options, nearness), warning };
}
