/** One complaint of a linter, a type checker or a formatter about one place. */
export interface Finding {
  /** Such as `eslint` or `golangci-lint`. Empty if an unknown tool printed it in a common shape. */
  tool: string;
  /** The name that users know, the same in all of the tool's formats: `TS2532`, `gosec G304`, `format`. */
  rule: string;
  /** The tool's own words, on one line, without the rule or the position. Empty if they were cut off. */
  message: string;
  /** The path as printed. Empty if a pipe through `tail` or `grep` cut it off. */
  file: string;
  line?: number;
  /** The offending line of source, trimmed, if the tool quoted it. */
  source?: string;
  /**
   * A compile error that anyone meets in the middle of a change, such as bad syntax, an unknown name or a
   * plain type mismatch. The others break a rule or a strictness setting that the project chose.
   */
  isOrdinary?: true;
}
