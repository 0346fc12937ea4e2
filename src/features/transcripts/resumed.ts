import type { GitProject } from '../../base/project/project';
import { progressOf, WAIT_MS, withLedger } from '../../core/capture/ledger';
import { advance } from '../../core/capture/link';
import { readClaudeSession } from '../../core/transcripts/claude-code/read';
import type { Resumable } from './resume';

/** Marks a restored session's work as summarised, so that the next commit's summary does not repeat it. */
export function noteRestored(project: GitProject, { session: id, transcript }: Resumable): void {
  const session = readClaudeSession(transcript);
  const edits = session.events.filter((event) => event.type === 'edit');
  withLedger(project, WAIT_MS, (ledger, save) => {
    advance(progressOf(ledger, id), { session, edits, partial: [] });
    save();
  });
}
