import { dropFences } from '../../base/util/fences';
import type { Entry, Section } from '../entries/entry';
import { POSTING } from './format';
import { extractTerms } from './terms';

/** How many mentions in the text one mention in each other field is worth. */
const FIELD = {
  heading: 3,
  keywords: 3,
  title: 1.5,
  parents: 1,
  about: 0.7,
  triggerKeywords: 1.5,
  triggerQuestions: 1.5,
};
/** In the pointed weight: a factor for a term in prose, and a bonus for one in a title, name or keyword. */
const PROSE_GAIN = 1.65;
const SUBJECT_GAIN = 0.85;
const SATURATION = 1.2;
const LENGTH_EFFECT = 0.4;
/** A constant, not the corpus's mean, so that a section's weights depend on nothing but its own file. */
const TYPICAL_LENGTH = 60;

/** A section's terms, and for each the low bits of its posting. */
export interface Weights {
  /** Joined by spaces, because one string is far quicker to cache than a list. */
  terms: string;
  weights: Uint16Array;
}

const collectTerms = (texts: string[]): Set<string> => new Set(extractTerms(texts.join('\n')));
const dropExtensions = (file: string): string => file.replace(/(\.\w+)+$/, '');

export function weighSection(entry: Entry, section: Section): Weights {
  const frequency = new Map<string, number>();
  const add = (terms: Iterable<string>, weight: number): void => {
    for (const term of terms) frequency.set(term, (frequency.get(term) ?? 0) + weight);
  };
  const text = section.text.replace(/https?:\/\/[^\s)]+/g, '');
  const body = extractTerms(text);
  const keywords = collectTerms([...entry.keywords, ...entry.entities, ...entry.errors, ...entry.symbols]);
  add(body, 1 / (1 - LENGTH_EFFECT + (LENGTH_EFFECT * body.length) / TYPICAL_LENGTH));
  add(collectTerms([section.heading || entry.title]), FIELD.heading);
  add(keywords, FIELD.keywords);
  add(collectTerms([entry.title]), FIELD.title);
  add(collectTerms(section.parents.filter((parent) => parent !== entry.title)), FIELD.parents);
  const about = [entry.description, ...entry.tags, ...entry.commands, ...lastPathParts(entry, 1)];
  add(collectTerms([...about, ...folderScopes(entry)]), FIELD.about);

  const prose = collectTerms([dropFences(text)]);
  const subject = collectTerms([entry.title, ...lastPathParts(entry, 2)]);
  const weights = Uint16Array.from(frequency, ([term, tf]) => {
    const plain = tf / (SATURATION + tf);
    const pointed =
      plain * (prose.has(term) ? PROSE_GAIN : 1) +
      (subject.has(term) || keywords.has(term) ? SUBJECT_GAIN : 0);
    return packWeight(plain, POSTING.plain) | packWeight(pointed, POSTING.pointed);
  });
  return { terms: [...frequency.keys()].join(' '), weights };
}

/** Adds the words of a section's triggers to its weights, without reading the section again. */
export function addTriggerTerms(
  own: Weights,
  added: { keywordTerms: string; questionTerms: string },
): Weights {
  const packed = new Map(own.terms.split(' ').map((term, i) => [term, own.weights[i] ?? 0]));
  packed.delete('');
  const add = (terms: string, weight: number): void => {
    for (const term of terms ? terms.split(' ') : []) {
      const [plain, pointed] = [POSTING.plain, POSTING.pointed].map(
        ({ offset, ceiling }) =>
          ((((packed.get(term) ?? 0) >> offset) & POSTING.steps) * ceiling) / POSTING.steps,
      ) as [number, number];
      const frequency = (SATURATION * plain) / Math.max(0.01, 1 - plain) + weight;
      const raised = frequency / (SATURATION + frequency);
      const raisedPointed = Math.min(
        POSTING.pointed.ceiling,
        Math.max(pointed + (raised - plain) * PROSE_GAIN, raised * PROSE_GAIN),
      );
      packed.set(term, packWeight(raised, POSTING.plain) | packWeight(raisedPointed, POSTING.pointed));
    }
  };
  add(added.keywordTerms, FIELD.triggerKeywords);
  add(added.questionTerms, FIELD.triggerQuestions);
  return { terms: [...packed.keys()].join(' '), weights: Uint16Array.from(packed.values()) };
}

function packWeight(weight: number, { offset, ceiling }: { offset: number; ceiling: number }): number {
  return Math.max(1, Math.round((POSTING.steps * weight) / ceiling)) << offset;
}

/** The last parts of the entry's path, if a person chose them. heed's own file names repeat the title. */
function lastPathParts({ id, file }: Entry, parts: number): string[] {
  return id.includes(':') ? dropExtensions(file).split('/').slice(-parts) : [];
}

function folderScopes({ paths }: Entry): string[] {
  return paths.filter((glob) => !glob.startsWith('*')).map(dropExtensions);
}
