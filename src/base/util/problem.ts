export type ProblemCode =
  | 'file-skipped'
  | 'summaries-skipped'
  | 'merge-conflict'
  | 'link-refused'
  | 'folder-unreadable'
  | 'encoding-guessed'
  | 'encoding-damaged'
  | 'frontmatter-unread'
  | 'list-unclosed'
  | 'key-unknown'
  | 'value-invalid'
  | 'entry-not-understood'
  | 'id-taken'
  | 'export-edited'
  | 'export-damaged'
  | 'export-blocked'
  | 'settings-unreadable'
  | 'setting-unknown'
  | 'setting-invalid'
  | 'setting-ignored'
  | 'format-newer'
  | 'source-ignored'
  | 'pack-skipped'
  | 'pack-credentials'
  | 'pack-missing'
  | 'sparse-checkout'
  | 'git-failed';

/** A fault in a file that heed reads. Programs branch on `code`; `cause` and `fix` are for people. */
export interface Problem {
  code: ProblemCode;
  file: string;
  cause: string;
  fix: string;
  /** The frontmatter key or the setting that it is about. */
  key?: string;
  /** The name of the pack that it is about. */
  pack?: string;
  /** Set if heed is off or partly off because of it: what it cannot use. */
  outage?: 'git' | 'settings' | 'store';
}

/** A problem that is found in a text, by code that does not know which file holds it. */
export type TextProblem = Omit<Problem, 'file'>;

export function formatProblem({ file, cause, fix }: Problem): string {
  return `${file}: ${cause}. ${fix}`;
}
