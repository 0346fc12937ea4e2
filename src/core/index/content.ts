import type { Entry, Section } from '../entries/entry';
import type { LanguageSet } from '../scope/languages';
import type { PathRule, ScopeRules } from '../scope/rules';
import type { TriggerMatcher } from '../triggers/matcher';
import type { Triggers } from '../triggers/triggers';
import type { IndexedEntry } from './format';
import type { Weights } from './weights';

/** What the index needs of one section's triggers. It is cached until their file changes. */
export interface AnalysedTriggers {
  /** The document that they were written for. */
  file?: string;
  /** From `hashSectionText`. */
  text: string;
  written: Triggers;
  matcher: TriggerMatcher;
  /** The terms of `keywords` and of `questions`, joined by spaces. */
  keywordTerms: string;
  questionTerms: string;
}

export interface EntryContent {
  entry: Entry & Pick<IndexedEntry, 'outcome'>;
  sections: (Section & { key: string; sketch?: string; triggerKey?: string })[];
  /** One for each section. */
  weights: Weights[];
  rules: ScopeRules;
  /** The languages it is limited to. */
  languages: LanguageSet;
  /** The languages that its examples are in. */
  examples: LanguageSet;
  /** If this is another tool's always-on file: the host's instruction file, which it most likely copies. */
  hostFile?: string;
}

export interface IndexItem extends EntryContent {
  stamp: number;
  /** When this file was first indexed, or 0 if it was there at the first build. */
  since: number;
  hostLoads: boolean;
  /** For each section, if any of them has triggers. */
  triggers?: (AnalysedTriggers | undefined)[];
  /** The path rules that an export has taken over. */
  exportedPaths?: PathRule[];
}
