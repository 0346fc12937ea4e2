/* What the model is told when a call breaks a rule. */
import { clip } from '../../base/util/text';
import type { Piece } from './piece';

export const VIOLATING =
  '[heed] Not run: this breaks a rule of this project. Mend it, and send the call again.';

const WAIVE = {
  held: 'If it is meant, say so in the open: put "heed-allow" and the reason in a comment on that line.',
  blocked: 'Only if the person agrees, waive it: put "heed-allow" and the reason in a comment on that line.',
};

/** Quotes the line of each piece that the call breaks, and says how to waive it. Empty if it breaks none. */
export function describeViolations(
  pieces: Pick<Piece, 'entry' | 'scope'>[],
  outcome: keyof typeof WAIVE = 'held',
): string[] {
  const lines = pieces.flatMap(({ entry, scope }) => {
    if (!scope?.violation) return [];
    const { line, file } = scope.violation;
    return `Violation of "${clip(entry.title, 60)}" in ${file ?? 'the command'}: ${clip(line, 160)}`;
  });
  return lines.length > 0 ? [[...lines, WAIVE[outcome]].join('\n')] : [];
}
