import { clip } from '../../base/util/text';
import type { Examples } from '../entries/entry';
import type { ScopeLists } from '../entries/scope-keys';
import { findMatchedLine, findNewLines, REGEXP_LIMIT_MS } from './rules';

type Enforced = Partial<ScopeLists> & { block?: boolean; requires?: string[]; examples?: Examples };

/** Finds what keeps `block`, `requires` or `examples` from doing what they say. */
export function findEnforcementFaults(entry: Enforced): { key: string; cause: string; fix: string }[] {
  const { block, paths = [], requires = [], forbid = [], forbidCommand = [] } = entry;
  const faults = findFailedExamples(entry).map((cause) => ({
    key: 'examples',
    cause,
    fix: 'Mend the expression, or the example.',
  }));
  if (block && forbid.length + forbidCommand.length + requires.length === 0)
    faults.push({
      key: 'block',
      cause: '`block` has nothing to refuse',
      fix: 'Give `forbid`, `forbidCommand` or `requires`.',
    });
  if (requires.length > 0 && paths.length === 0)
    faults.push({ key: 'requires', cause: '`requires` has no files to govern', fix: 'Give `paths`.' });
  return faults;
}

/**
 * Says why each example that fails does so. One in `match` needs some expression to match it. One in `pass` must break
 * no rule; if the entry forbids nothing, it must match no expression.
 */
function findFailedExamples({
  examples = {},
  when = [],
  forbid = [],
  whenCommand = [],
  forbidCommand = [],
}: Enforced): string[] {
  const forbidding = [...forbid, ...forbidCommand];
  const all = [...forbidding, ...when, ...whenCommand];
  const matchOf = (patterns: string[], text: string): string | undefined =>
    patterns.find((pattern) =>
      findMatchedLine({ pattern, forbids: false }, text, findNewLines(text, ''), 10 * REGEXP_LIMIT_MS),
    );
  const quote = (text: string): string => `\`${clip(text, 80)}\``;
  return [
    ...(examples.match ?? []).flatMap((example) =>
      matchOf(all, example) ? [] : `no expression matches the example ${quote(example)}`,
    ),
    ...(examples.pass ?? []).flatMap((example) => {
      const pattern = matchOf(forbidding.length > 0 ? forbidding : all, example);
      return pattern ? `${quote(pattern)} matches the example ${quote(example)}, which should pass` : [];
    }),
  ];
}
