import { type Settings, SHARE_DESCRIPTIONS } from '../base/config/settings';
import { sum } from '../base/util/collections';
import { clip, formatCount } from '../base/util/text';
import type { PastCapture } from '../core/capture/past';
import type { CaptureResult } from '../core/capture/summarise';
import { isShared } from '../core/store/summaries';
import type { DistilResult } from '../features/distil/distil';
import { describeChecklistSizes } from './checklists';
import { formatTable, joinPresent } from './text';

const MAX_RECURRENCES = 10;

export function describeCaptured({ commit, summary, reason, drafts }: CaptureResult): string {
  return `${commit.slice(0, 7)}  ${summary ?? `no summary: ${reason}`}${drafts.length > 0 ? ` (${formatCount(drafts.length, 'draft')})` : ''}`;
}

export function describePastCapture(past: PastCapture, share: Settings['share']): string {
  const { sessions, commits, captured, drafts, checklists, recurrences, unread } = past;
  const total = sum(Object.values(sessions));
  const agents = Object.entries(sessions).map(([agent, n]) => `${agent} ${n}`);
  const files = captured.flatMap(({ summary }) => summary ?? []);
  const shared = files.filter(isShared).length;
  const summarised = (n: number, where: string): string | false =>
    n > 0 && `Summarised ${formatCount(n, 'commit')} ${where}.`;
  const lines = describeChecklistSizes(checklists);
  // An error without a draft is either in a checklist already or teaches nothing.
  const open = recurrences.filter(({ kind, draft }) => kind !== 'error' || draft);
  const rows = open
    .slice(0, MAX_RECURRENCES)
    .map(({ kind, text, sessions: n, command, draft }) => [
      `  ${formatCount(n, 'session')}`,
      `${kind === 'error' ? `${command}: ${clip(text, 110)}` : `you said: "${clip(text, 110)}"`}${draft ? ` (draft ${draft})` : ''}`,
    ]);
  const more = open.length > rows.length ? `\n  and ${open.length - rows.length} more; see --json` : '';
  return joinPresent('\n\n', [
    joinPresent('\n', [
      `Read ${formatCount(total, 'session')}${total > 0 ? ` (${agents.join(', ')})` : ''} and ${formatCount(commits, 'commit')} of yours.`,
      summarised(shared, SHARE_DESCRIPTIONS[share]),
      summarised(files.length - shared, SHARE_DESCRIPTIONS.private),
      lines && `The checklists have ${lines} (\`heed list --source checklist\`).`,
      drafts.length > 0 &&
        `Kept ${formatCount(drafts.length, 'draft')}, outside git. In Claude Code, /heed:review turns them into entries.`,
      total > 0 && !lines && files.length + drafts.length === 0 && 'Nothing new to keep.',
      ...unread.map((reason) => `Skipped: ${reason}`),
    ]),
    rows.length > 0 && `What recurs:\n${formatTable(rows)}${more}`,
  ]);
}

export function describeDistilled({ done, recorded, rejected, stopped, skipped }: DistilResult): string {
  const text = joinPresent('\n', [
    done > 0 &&
      `Distilled ${formatCount(done, 'piece')} of work into ${formatCount(recorded.length, 'entry')}.`,
    ...recorded.map(({ id, file }) => `  ${id}  ${file}`),
    ...rejected.map(({ title, reason }) => `Rejected "${clip(title, 60)}": ${reason}`),
    skipped,
    stopped && `Stopped, and kept what is left: ${stopped}`,
  ]);
  return text || 'Nothing to distil on this branch.';
}
