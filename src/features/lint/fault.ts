import type { TextEdit } from '../../core/store/edits';

export const LINT_RULES = [
  'unreadable',
  'key',
  'scope',
  'link',
  'duplicate',
  'contradiction',
  'always',
  'secret',
  'stale',
  'encoding',
  'example',
] as const;

export type LintRule = (typeof LINT_RULES)[number];

/** What a rule finds in one file. */
export interface Fault {
  rule: LintRule;
  /** The offset in the file's text, if it is known. */
  at?: number;
  cause: string;
  fix: string;
  /** The edits that `--fix` makes, set only where there is one right answer. */
  edits?: TextEdit[];
}
