import type { Entry, Section } from '../entries/entry';
import type { Languages } from '../scope/languages';
import type { PathRule, ScopeRules } from '../scope/rules';
import type { IndexedEntry } from './format';
import type { Weights } from './weights';

export interface Content {
  entry: Entry & Pick<IndexedEntry, 'outcome'>;
  sections: (Section & { key: string; sketch?: string })[];
  /** For each section. Its terms are one string, which is far quicker to cache than a list. */
  weights: { terms: string; weights: Weights['weights'] }[];
  rules: ScopeRules;
  /** The languages it is limited to. */
  languages: Languages;
  /** The languages that its examples are in. */
  examples: Languages;
  /** For another tool's always-on file: the host's own instruction file, of which it is most likely a copy. */
  hostFile?: string;
}

export interface Item extends Content {
  stamp: number;
  /** When the index first met this file. 0 for all that was there at the first build. */
  since: number;
  hostLoads: boolean;
  /** The path rules that an export has taken over. */
  carriedPaths?: PathRule[];
}
