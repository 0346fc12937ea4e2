import type { Project } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { redact } from '../../base/redact/redact';
import { unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { dropFences } from '../../base/util/fences';
import { writeCache } from '../../base/util/files';
import type { OnProgress } from '../../base/util/progress';
import type { IndexedSection } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { padToWord } from '../../core/index/table';
import { writeTable } from '../../core/index/table-writer';
import { extractTerms } from '../../core/index/terms';
import { VECTOR_KEY, Vectors, vectorsFile } from '../../core/search/vectors';
import type { Encoder } from './encoder';

const BATCH = 32;
/** Work is saved this often, so that an interrupted run resumes. */
const SAVE_EVERY_MS = 20_000;
/** A section's opening prose is also encoded on its own, so that its examples do not drown out its rule. */
const GIST_CHARS = 280;
const WHOLE_CHARS = 1_500;
/** This many of the encoder's most common words get a vector. */
const VOCABULARY = 10_000;
/** The mean of a few sections is mostly those sections, so it counts fully only well past this number. */
const MEAN_PRIOR = 20;

/** A vector to be made: the normalised sum of its texts' vectors. */
type VectorJob = [key: string, texts: string[]];

/** Encodes the sections that have no vector yet, and their words. Calls `onSave` after each save. */
export async function updateVectors(
  project: Project,
  index: Index,
  encoder: Encoder,
  onProgress: OnProgress,
  onSave: () => void,
): Promise<void> {
  const old = Vectors.open(project, index);
  const vectors = new Map(
    old?.keys().flatMap((key): [string, Int8Array][] => [[key, old.get(key) ?? new Int8Array()]]),
  );
  old?.close();
  const sections = index.sections();
  const current = new Set(sections.map(VECTOR_KEY.section));
  const fresh = sections.filter((section) => !vectors.get(VECTOR_KEY.section(section))?.length);
  const texts = fresh.map((section) => sectionJob(index, section));
  const words = wordJobs([
    ...texts.flatMap(([, [whole = '']]) => splitWords(whole)),
    ...encoder.vocabulary.slice(0, VOCABULARY),
  ]);
  const save = (): void => {
    writeCache(vectorsFile(project), buildVectorTable(index, vectors, current));
    onSave();
  };

  let savedAt = Date.now();
  // Words come first, since a section with a vector counts as done, and its words with it.
  for (const [what, all] of [
    ['Encoding words', words],
    ['Encoding sections', texts],
  ] as const) {
    const jobs = [...new Map(all)].filter(([key]) => !vectors.get(key)?.length);
    for (let done = 0; done < jobs.length; done += BATCH) {
      const batch = jobs.slice(done, done + BATCH);
      const encoded = await encoder.encode(batch.flatMap(([, parts]) => parts)).catch((error: unknown) => {
        // The next run goes on from here.
        if (vectors.size > 0) save();
        throw error;
      });
      if (hasOtherSize(vectors.values().next().value, encoded[0])) {
        removeOwnPath(project, vectorsFile(project));
        if (old) return updateVectors(project, index, encoder, onProgress, onSave);
        throw new HeedError('service-failed', 'the encoder gave vectors of different sizes');
      }
      for (const [key, parts] of batch) vectors.set(key, quantise(encoded.splice(0, parts.length)));
      onProgress(what, done + batch.length, jobs.length);
      if (Date.now() - savedAt < SAVE_EVERY_MS) continue;
      save();
      savedAt = Date.now();
    }
  }
  save();
}

/** A service can change the model behind a name, which makes every stored vector useless. */
export function hasOtherSize(stored: Int8Array | undefined, fresh: Float32Array | undefined): boolean {
  return Boolean(stored?.length && fresh && stored.length !== padToWord(fresh.length));
}

function sectionJob(index: Index, section: IndexedSection): VectorJob {
  const headings = unique([index.entry(section.entry).title, ...section.parents, section.heading])
    .filter(Boolean)
    .join(' > ');
  // Text is redacted before it is shortened or split, after which a secret could not be recognised.
  const text = redact(`${headings}\n${section.text}`);
  return [VECTOR_KEY.section(section), [text.slice(0, WHOLE_CHARS), dropFences(text).slice(0, GIST_CHARS)]];
}

function splitWords(text: string): string[] {
  return (
    text
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[a-z]{2,30}/g) ?? []
  );
}

/** A term is a stem, which an encoder does not know, so its shortest spelling is encoded instead. */
function wordJobs(words: string[]): VectorJob[] {
  const spelling = new Map<string, string>();
  for (const word of unique(words)) {
    const [term] = extractTerms(word);
    if (term && word.length < (spelling.get(term)?.length ?? Number.POSITIVE_INFINITY))
      spelling.set(term, word);
  }
  return Array.from(spelling, ([term, word]) => [VECTOR_KEY.word(term), [word]]);
}

/** The direction of the vectors' sum, as bytes, scaled so that a typical one is a fifth of the range. */
export function quantise(parts: Float32Array[]): Int8Array {
  const unit = (vector: Float32Array): Float32Array => {
    const length = Math.hypot(...vector) || 1;
    return vector.map((value) => value / length);
  };
  const sum = unit(parts.map(unit).reduce((a, b) => a.map((value, i) => value + (b[i] ?? 0))));
  const scale = 25 * Math.sqrt(sum.length);
  const bytes = new Int8Array(padToWord(sum.length));
  bytes.set(sum.map((value) => Math.max(-127, Math.min(127, Math.round(value * scale)))));
  return bytes;
}

function buildVectorTable(index: Index, vectors: Map<string, Int8Array>, current: Set<string>): Buffer {
  const isWord = (key: string): boolean => key.startsWith(VECTOR_KEY.word(''));
  // Sections that this worktree lacks may belong to another, so the latest of them are kept.
  const others = [...vectors.keys()].filter((key) => !isWord(key) && !current.has(key)).slice(-1_000);
  const keys = [...vectors.keys()].filter((key) => isWord(key) || current.has(key)).concat(others);
  const meanOf = (some: string[]): Int8Array => {
    const sum = new Float32Array(vectors.get(some[0] ?? '')?.length ?? 0);
    for (const key of some) {
      for (const [i, value] of vectors.get(key)?.entries() ?? []) (sum[i] as number) += value;
    }
    return Int8Array.from(sum, (value) => Math.round(value / (some.length + MEAN_PRIOR)));
  };
  const stored = (bytes: Int8Array = new Int8Array()): Uint32Array =>
    new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
  return writeTable(
    new Map<string, unknown>([
      [VECTOR_KEY.encoder, index.meta.encoder],
      [VECTOR_KEY.all, keys],
      [VECTOR_KEY.wordMean, stored(meanOf(keys.filter(isWord)))],
      [VECTOR_KEY.sectionMean, stored(meanOf(keys.filter((key) => current.has(key))))],
      ...keys.map((key): [string, unknown] => [key, stored(vectors.get(key))]),
    ]),
  );
}
