import type { Entry, Section } from '../entries/entry';
import { termsOf } from './terms';

/** How many mentions in the text one mention in each other field is worth. */
const FIELD = { heading: 3, keywords: 3, title: 1.5, parents: 1, about: 0.7 };
const SATURATION = 1.2;
const LENGTH_EFFECT = 0.6;
/** A constant, not the corpus's mean, so that a section's weights depend on nothing but its own file. */
const TYPICAL_LENGTH = 60;

/** A section's terms, and the BM25F weight of each from 1 to 255. */
export interface Weights {
  terms: string[];
  weights: Uint8Array;
}

export function weigh(entry: Entry, section: Section): Weights {
  const frequency = new Map<string, number>();
  const add = (terms: Iterable<string>, weight: number): void => {
    for (const term of terms) frequency.set(term, (frequency.get(term) ?? 0) + weight);
  };
  const field = (texts: string[]): Set<string> => new Set(termsOf(texts.join('\n')));
  const body = termsOf(section.text.replace(/https?:\/\/[^\s)]+/g, ''));
  add(body, 1 / (1 - LENGTH_EFFECT + (LENGTH_EFFECT * body.length) / TYPICAL_LENGTH));
  add(field([section.heading || entry.title]), FIELD.heading);
  add(field([...entry.keywords, ...entry.entities, ...entry.errors, ...entry.symbols]), FIELD.keywords);
  add(field([entry.title]), FIELD.title);
  add(field(section.parents.filter((parent) => parent !== entry.title)), FIELD.parents);
  add(field([entry.description, ...entry.tags, ...entry.commands, ...namedPaths(entry)]), FIELD.about);
  return {
    terms: [...frequency.keys()],
    weights: Uint8Array.from(frequency.values(), (tf) =>
      Math.max(1, Math.round((255 * tf) / (SATURATION + tf))),
    ),
  };
}

/** The files that an entry is about, and its own name where a person chose that. */
function namedPaths(entry: Entry): string[] {
  const own = entry.id.includes(':') ? entry.file.split('/').slice(-1) : [];
  return [...own, ...entry.paths.filter((glob) => !glob.startsWith('*'))].map((file) =>
    file.replace(/(\.\w+)+$/, ''),
  );
}
