import { loadSafeConfig } from '../../base/config/load';
import type { Project } from '../../base/project/project';
import { listEnvFiles, readEnvSecrets } from '../../base/redact/env';
import { findSecretSpans, type SecretSpan } from '../../base/redact/redact';
import { isRealSecret } from '../../base/redact/values';
import { withTimeLimit } from '../../base/util/time-limit';
import { OWN_KEYS } from '../../core/store/writer';
import type { Fault } from './fault';
import type { LintPage } from './page';

const PATTERN_LIMIT_MS = 1_000;

/** Finds what `record` would have redacted, except the made-up values in a rule's examples. */
export class SecretScanner {
  private readonly values: string[];
  private patterns: string[];

  constructor(project: Project) {
    this.values = readEnvSecrets(listEnvFiles(project.root));
    this.patterns = loadSafeConfig(project).redact;
  }

  findFaults(page: LintPage): Fault[] {
    const { text } = page;
    const own = page.keys.filter(({ key }) => key === 'verified' || OWN_KEYS.includes(key));
    const isText = ({ start }: SecretSpan): boolean =>
      !own.some((one) => start >= one.at && start < one.at + one.text.length);
    const stalled: Fault[] = [];
    const sightings = [
      ...findSecretSpans(text)
        .filter((one) => isText(one) && isRealSecret(one.name, text.slice(one.start, one.end)))
        .map((one) => ({ ...one, name: `what looks like a ${one.name}` })),
      ...this.values.flatMap((value) => {
        const start = text.indexOf(value);
        return start < 0 ? [] : { name: 'a value from a .env file', start, end: start + value.length };
      }),
      ...this.findPatternMatches(text, stalled).filter(isText),
    ];
    const byLine = new Map(sightings.toReversed().map((one) => [page.lineAt(one.start), one]));
    const fix =
      'Take it out, and revoke it if it was ever pushed. If it is made up, put "heed-allow" in a comment on the line.';
    const faults = [...byLine.values()].map(
      ({ name, start }): Fault => ({ rule: 'secret', at: start, cause: `this line holds ${name}`, fix }),
    );
    return [...stalled, ...faults];
  }

  private findPatternMatches(text: string, stalled: Fault[]): SecretSpan[] {
    if (this.patterns.length === 0) return [];
    // A redaction mark holds words, such as "secret", that a pattern may match, so marks are blanked.
    const rest = text.replace(/\[redacted [\w -]+\]/g, (mark) => '\0'.repeat(mark.length));
    const found = withTimeLimit(PATTERN_LIMIT_MS, () =>
      this.patterns.flatMap((pattern) => Array.from(rest.matchAll(new RegExp(pattern, 'gim')))),
    );
    if (!found) {
      this.patterns = [];
      const cause =
        'a pattern in the "redact" setting ran for more than a second here, so those were not looked for';
      stalled.push({ rule: 'secret', cause, fix: 'Simplify it.' });
      return [];
    }
    const name = 'a match of the "redact" setting';
    return found
      .filter(([match]) => match && !match.includes('\0'))
      .map(({ 0: match, index }) => ({ name, start: index, end: index + match.length }));
  }
}
