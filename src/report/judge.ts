import { formatCount, oneLine } from '../base/util/text';
import type { DecisionVerdict, Judgement } from '../features/judge/judge';
import type { Evidence } from '../features/judge/verdict';
import { formatAnnotation } from './github';
import { bad, bold, dim, good, warning } from './style';
import { capList, joinPresent } from './text';

/** The verdicts in the order that they are shown. */
const VERDICTS = {
  broken: { style: bad, level: 'error', label: 'broken' },
  unjudged: { style: bad, level: 'error', label: 'not judged' },
  unclear: { style: warning, level: 'warning', label: 'unclear' },
  waived: { style: warning, level: 'warning', label: 'waived' },
  kept: { style: good, level: 'notice', label: 'kept' },
} as const;

const MAX_UNSEEN = 5;
const HOW_TO_WAIVE = `To waive one, put "heed-allow:", its file or id, and the reason on a line of a commit's message.`;

const sortVerdicts = (verdicts: DecisionVerdict[]): DecisionVerdict[] =>
  Object.keys(VERDICTS).flatMap((word) => verdicts.filter(({ verdict }) => verdict === word));

/** Each line starts with heed's own words, so that no text from the change can pass for a command to a CI runner. */
export function describeJudgement(judgement: Judgement): string {
  const blocks = sortVerdicts(judgement.verdicts).map((one) => {
    const { style, label } = VERDICTS[one.verdict];
    const heading = `${style(label)}: ${bold(oneLine(one.title))} ${dim(`(${oneLine(one.file ?? one.id)})`)}`;
    return [heading, ...listDetails(one).map((line) => `  ${line}`)].join('\n');
  });
  return [...blocks, describeOutcome(judgement)].join('\n\n');
}

export function annotateJudgement(judgement: Judgement): string {
  const { verdicts, stopped } = judgement;
  return joinPresent('\n', [
    ...sortVerdicts(verdicts).map((one) => {
      const { level, label } = VERDICTS[one.verdict];
      return formatAnnotation({
        // A change can hide a file from the model, as with one NUL byte, so such a pass must stand out.
        level: level === 'notice' && one.unseen.length > 0 ? 'warning' : level,
        file: one.evidence?.file,
        line: one.evidence?.line,
        title: `Decision ${label}: ${one.title}`,
        message: [...listDetails(one), `See ${one.file ?? one.id}.`].join('\n'),
      });
    }),
    stopped && formatAnnotation({ level: 'error', title: 'heed check --judge', message: stopped }),
    describeOutcome(judgement),
  ]);
}

function listDetails({ evidence, rule, reason, unseen }: DecisionVerdict): string[] {
  const files = unseen.map(({ file, reason }) => `${file} (${reason})`);
  return [
    evidence && describeEvidence(evidence),
    rule && `Against: "${rule}"`,
    reason && `Why: ${reason}`,
    files.length > 0 && `Not seen in full: ${capList(files, MAX_UNSEEN, (n) => `and ${n} more`).join(', ')}`,
  ].flatMap((line) => (line ? oneLine(line) : []));
}

function describeEvidence({ file, line, text }: Evidence): string {
  return `At ${file}${line ? `:${line}` : ''}: ${text}`;
}

function describeOutcome({ verdicts, unscoped, stopped }: Judgement): string {
  const counts = Object.entries(VERDICTS).map(([word, { label }]) => {
    const { length } = verdicts.filter(({ verdict }) => verdict === word);
    return length > 0 && `${length} ${label}`;
  });
  const total = `${formatCount(verdicts.length, 'decision')}: ${joinPresent(', ', counts)}.`;
  return joinPresent('\n', [
    joinPresent(' ', [
      verdicts.length > 0 ? total : 'No decision governs this change.',
      verdicts.some(({ verdict }) => verdict === 'broken') && HOW_TO_WAIVE,
    ]),
    unscoped > 0 && `Never judged, for want of paths or symbols: ${formatCount(unscoped, 'other decision')}.`,
    stopped && `The judge stopped: ${oneLine(stopped)}`,
  ]);
}
