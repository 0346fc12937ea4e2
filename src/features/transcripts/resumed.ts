import type { GitProject } from '../../base/project/project';
import { ensureProgress, LOCK_WAIT_MS, withLedger } from '../../core/capture/ledger';
import { markSummarised } from '../../core/capture/link';
import { readClaudeSession } from '../../core/transcripts/claude-code/read';
import type { ResumableSession } from './resume';

/** Marks a restored session's work as summarised, so that the next commit's summary does not repeat it. */
export function noteRestored(project: GitProject, { session: id, transcript }: ResumableSession): void {
  const session = readClaudeSession(transcript);
  const edits = session.events.filter((event) => event.type === 'edit');
  withLedger(project, LOCK_WAIT_MS, (ledger, save) => {
    markSummarised(ensureProgress(ledger, id), { session, edits, partial: [] });
    save();
  });
}
