import { type Settings, WHEREABOUTS } from '../base/config/settings';
import { sum } from '../base/util/collections';
import { clip, count } from '../base/util/text';
import type { Past } from '../core/capture/past';
import type { Captured } from '../core/capture/summarise';
import { isShared } from '../core/store/summaries';
import type { Distilled } from '../features/distil/distil';
import { describeCounts } from './checklists';
import { joinPresent, table } from './text';

const MAX_RECURRENCES = 10;

export function describeCaptured({ commit, summary, reason, drafts }: Captured): string {
  return `${commit.slice(0, 7)}  ${summary ?? `no summary: ${reason}`}${drafts.length > 0 ? ` (${count(drafts.length, 'draft')})` : ''}`;
}

export function describePast(past: Past, share: Settings['share']): string {
  const { sessions, commits, captured, drafts, checklists, recurrences, unread } = past;
  const total = sum(Object.values(sessions));
  const agents = Object.entries(sessions).map(([agent, n]) => `${agent} ${n}`);
  const files = captured.flatMap(({ summary }) => summary ?? []);
  const shared = files.filter(isShared).length;
  const summarised = (n: number, where: string): string | false =>
    n > 0 && `Summarised ${count(n, 'commit')} ${where}.`;
  const lines = describeCounts(checklists);
  // An error without a draft is either in a checklist already or teaches nothing.
  const open = recurrences.filter(({ kind, draft }) => kind !== 'error' || draft);
  const rows = open
    .slice(0, MAX_RECURRENCES)
    .map(({ kind, text, sessions: n, command, draft }) => [
      `  ${count(n, 'session')}`,
      `${kind === 'error' ? `${command}: ${clip(text, 110)}` : `you said: "${clip(text, 110)}"`}${draft ? ` (draft ${draft})` : ''}`,
    ]);
  const more = open.length > rows.length ? `\n  and ${open.length - rows.length} more; see --json` : '';
  return joinPresent('\n\n', [
    joinPresent('\n', [
      `Read ${count(total, 'session')}${total > 0 ? ` (${agents.join(', ')})` : ''} and ${count(commits, 'commit')} of yours.`,
      summarised(shared, WHEREABOUTS[share]),
      summarised(files.length - shared, WHEREABOUTS.private),
      lines && `The checklists have ${lines} (\`heed list --source checklist\`).`,
      drafts.length > 0 &&
        `Kept ${count(drafts.length, 'draft')}, outside git. In Claude Code, /heed:review turns them into entries.`,
      total > 0 && !lines && files.length + drafts.length === 0 && 'Nothing new to keep.',
      ...unread.map((reason) => `Skipped: ${reason}`),
    ]),
    rows.length > 0 && `What recurs:\n${table(rows)}${more}`,
  ]);
}

export function describeDistilled({ done, recorded, rejected, stopped, skipped }: Distilled): string {
  const text = joinPresent('\n', [
    done > 0 && `Distilled ${count(done, 'piece')} of work into ${count(recorded.length, 'entry')}.`,
    ...recorded.map(({ id, file }) => `  ${id}  ${file}`),
    ...rejected.map(({ title, reason }) => `Rejected "${clip(title, 60)}": ${reason}`),
    skipped,
    stopped && `Stopped, and kept what is left: ${stopped}`,
  ]);
  return text || 'Nothing to distil on this branch.';
}
