import { clip, formatCount } from '../base/util/text';
import type { CommitsResult, SkipReason } from '../features/distil/commits';
import { joinPresent } from './text';

const SKIPPED: Record<SkipReason, (n: number) => string> = {
  done: (n) => `${n} read before`,
  session: (n) => `${n} with a session`,
  wisdom: (n) => `${n} with wisdom already`,
  merge: (n) => formatCount(n, 'merge'),
  bot: (n) => `${n} by a bot`,
  empty: (n) => `${n} with no change to the code`,
  givenUp: (n) => `${n} given up (add --retry)`,
};

export function describeDistilledCommits({
  done,
  left,
  skipped,
  drafts,
  rejected,
  stopped,
}: CommitsResult): string {
  const reasons = Object.entries(skipped).map(([reason, n]) => SKIPPED[reason as SkipReason](n));
  return joinPresent('\n', [
    done + drafts.length > 0
      ? `Distilled ${formatCount(done, 'commit')} into ${formatCount(drafts.length, 'draft')}.`
      : !stopped &&
        (reasons.length > 0
          ? 'No commit in this range is left to distil.'
          : 'This range holds no commit. Give the older end first, as in HEAD~3..HEAD.'),
    ...drafts.map(
      ({ id, commit, kind, title }) => `  ${id}  ${commit.slice(0, 7)}  ${kind}: ${clip(title, 100)}`,
    ),
    drafts.length > 0 && 'Drafts stay outside git. In Claude Code, /heed:review turns them into entries.',
    ...rejected.map(({ title, reason }) => `Rejected "${clip(title, 60)}": ${reason}`),
    reasons.length > 0 && `Passed over: ${reasons.join(', ')}.`,
    stopped &&
      `Stopped with ${formatCount(left, 'commit')} left, which the same command takes up: ${stopped}`,
  ]);
}
