import { spawnSync } from 'node:child_process';
import type { Command } from 'commander';
import { CAPTURE_LISTENERS } from '../../api/capture-listeners';
import { resolveCommit } from '../../base/git/commits';
import { readLogCommits } from '../../base/git/log';
import { type GitProject, isOptedIn } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { formatCount } from '../../base/util/text';
import { EntryLibrary, listSummaries } from '../../core/history/library';
import { findByIdPrefix } from '../../core/transcripts/open';
import type { Session } from '../../core/transcripts/session';
import { followPush } from '../../features/transcripts/follow-push';
import { keepQueuedTranscripts } from '../../features/transcripts/keep';
import { readKeptSessions } from '../../features/transcripts/read-kept';
import { prepareResume, type ResumableSession, type ResumeTarget } from '../../features/transcripts/resume';
import { noteRestored } from '../../features/transcripts/resumed';
import { pullNotes, pushNotes, type SyncResult } from '../../features/transcripts/sync';
import { addJsonCommand, currentRepo, type JsonFlag, openIndex, print, warn } from '../shared';

const RESUME_ORIGINS: Record<ResumableSession['from'], string> = {
  local: 'is already on this machine',
  notes: 'is restored from its kept transcript',
  summary: "starts from the commit's summary, since no Claude Code transcript is kept for it",
};

/** Adds the subcommands of `heed sessions` that work on kept transcripts. */
export function addTranscriptCommands(sessions: Command): void {
  for (const [name, description, sync] of [
    ['push', "merge a remote's kept transcripts with yours, and send it the result", pushNotes],
    ['pull', "merge a remote's kept transcripts into yours", pullNotes],
  ] as const)
    addJsonCommand(sessions, `${name} [remote]`, description, `heed sessions ${name} origin`).action(
      (remote: string | undefined, options: JsonFlag) => {
        const synced = sync(flushNotes(currentRepo()), remote);
        print(options, synced, describeSynced(synced));
      },
    );

  addJsonCommand(
    sessions,
    'resume <commit> [claude-args...]',
    'continue the Claude Code session behind a commit; outside a terminal, print the command that does',
    'heed sessions resume HEAD~2 -- --model opus',
  )
    .option('--session <id>', 'which one, if there are several; the latest otherwise')
    .action((revision: string, extra: string[], options: JsonFlag & { session?: string }) => {
      const project = currentRepo();
      const sha = resolveCommit(project.root, revision);
      if (!sha)
        throw new HeedError(
          'not-found',
          `${revision} is no commit here. Fetch it, or give a name such as HEAD.`,
        );
      const subject = findResumeSubject(flushNotes(project), sha, options.session);
      const ready = prepareResume(project, subject, options.session);
      if (ready.from === 'notes' && isOptedIn(project)) noteRestored(project, ready);
      const args = ['--resume', ready.session, ...extra];
      const command = `cd ${quoteForShell(ready.cwd)} && claude ${args.map(quoteForShell).join(' ')}`;
      const news = `Session ${ready.session} ${RESUME_ORIGINS[ready.from]}.`;
      if (options.json || !process.stdin.isTTY || !process.stdout.isTTY)
        return print(options, { commit: sha, ...ready, args, command }, `${news} Run:\n\n  ${command}`);
      warn(news);
      const { status, error } = spawnSync('claude', args, { cwd: ready.cwd, stdio: 'inherit' });
      if (error)
        throw new HeedError(
          'service-failed',
          `claude did not start (${error.message}). Install it, then run: ${command}`,
        );
      process.exitCode = status ?? 1;
    });

  // Capture starts this in the background.
  sessions.command('keep', { hidden: true }).action(() => void flushNotes(currentRepo()));
  // git's pre-push hook starts this once the push has ended.
  sessions
    .command('follow-push <remote>', { hidden: true })
    .action((remote: string) => followPush(currentRepo(), remote, CAPTURE_LISTENERS));
}

/** Returns the session with this id among those kept for a commit, or the latest if no id is given. */
export function pickKeptSession(project: GitProject, sha: string, id?: string): Session {
  const kept = readKeptSessions(project, sha, findResumeSubject(flushNotes(project), sha, id).summary);
  const ids = kept.map((session) => session.id).join(', ');
  if (kept.length === 0)
    throw new HeedError(
      'not-found',
      `No transcript is kept for ${sha.slice(0, 7)}. \`heed sessions pull\` fetches your team's, and \`heed init --transcripts notes\` keeps yours from now on.`,
    );
  const chosen = id === undefined ? kept.at(-1) : findByIdPrefix(kept, id);
  if (!chosen) throw new HeedError('not-found', `${sha.slice(0, 7)} has no session ${id}. It has ${ids}.`);
  if (id === undefined && kept.length > 1) warn(`This is the latest of ${ids}. --session picks another.`);
  return chosen;
}

/** A squash has several summaries. This picks the named session's summary, or else the latest. */
function findResumeSubject(project: GitProject, sha: string, session?: string): ResumeTarget {
  const library = new EntryLibrary(project, openIndex(project));
  const summaries = listSummaries(library.explain(readLogCommits(project.root, [sha])))
    .filter(({ file }) => file)
    .map((summary) => ({ ...summary, text: `# ${summary.title}\n\n${library.fullText(summary)}` }));
  const named =
    session === undefined
      ? undefined
      : summaries.findLast(({ sessions }) => sessions.some((id) => id.startsWith(session)));
  return { sha, summary: named ?? summaries.at(-1) };
}

/** Writes the notes that are still queued, since a commit made a moment ago may not have its note yet. */
function flushNotes(project: GitProject): GitProject {
  for (const problem of keepQueuedTranscripts(project)) warn(problem);
  return project;
}

function describeSynced({ remote, received, sent, notes }: SyncResult): string {
  if (notes === 0)
    return `No transcripts are kept here or on ${remote}. \`heed init --transcripts notes\` starts keeping them.`;
  const lines = [
    received > 0 && `Received transcripts for ${formatCount(received, 'commit')} from ${remote}.`,
    sent > 0 && `Sent transcripts for ${formatCount(sent, 'commit')} to ${remote}.`,
  ];
  return lines.filter(Boolean).join('\n') || 'Nothing new.';
}

function quoteForShell(word: string): string {
  return /^[\w./:,+@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
