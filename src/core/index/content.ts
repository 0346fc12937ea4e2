import type { Entry, Section } from '../entries/entry';
import type { Languages } from '../scope/languages';
import type { PathRule, ScopeRules } from '../scope/rules';
import type { IndexedEntry } from './format';
import type { Weights } from './weights';

export interface Content {
  entry: Entry & Pick<IndexedEntry, 'outcome'>;
  sections: (Section & { key: string; sketch?: string })[];
  /** One for each section. */
  weights: Weights[];
  rules: ScopeRules;
  /** The languages it is limited to. */
  languages: Languages;
  /** The languages that its examples are in. */
  examples: Languages;
  /** If this is another tool's always-on file: the host's instruction file, which it most likely copies. */
  hostFile?: string;
}

export interface Item extends Content {
  stamp: number;
  /** When this file was first indexed, or 0 if it was there at the first build. */
  since: number;
  hostLoads: boolean;
  /** The path rules that an export has taken over. */
  carriedPaths?: PathRule[];
}
