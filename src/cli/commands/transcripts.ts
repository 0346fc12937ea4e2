import { spawnSync } from 'node:child_process';
import type { Command } from 'commander';
import { resolveCommit } from '../../base/git/commits';
import { loggedCommits } from '../../base/git/log';
import { type GitProject, isOptedIn } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { count } from '../../base/util/text';
import { Library, summariesOf } from '../../core/history/library';
import { withId } from '../../core/transcripts/open';
import type { Session } from '../../core/transcripts/session';
import { keepQueued } from '../../features/transcripts/keep';
import { keptSessions } from '../../features/transcripts/kept';
import { prepareResume, type Resumable, type Subject } from '../../features/transcripts/resume';
import { noteRestored } from '../../features/transcripts/resumed';
import { pullNotes, pushNotes, type Synced } from '../../features/transcripts/sync';
import { type Options, openIndex, print, reporting, repositoryHere, warn } from '../shared';

const ORIGINS: Record<Resumable['from'], string> = {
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
    reporting(sessions, `${name} [remote]`, description, `heed sessions ${name} origin`).action(
      (remote: string | undefined, options: Options) => {
        const synced = sync(caughtUp(repositoryHere()), remote);
        print(options, synced, describeSynced(synced));
      },
    );

  reporting(
    sessions,
    'resume <commit> [claude-args...]',
    'continue the Claude Code session behind a commit; outside a terminal, print the command that does',
    'heed sessions resume HEAD~2 -- --model opus',
  )
    .option('--session <id>', 'which one, if there are several; the latest otherwise')
    .action((revision: string, extra: string[], options: Options & { session?: string }) => {
      const project = repositoryHere();
      const sha = resolveCommit(project.root, revision);
      if (!sha)
        throw new HeedError(
          'not-found',
          `${revision} is no commit here. Fetch it, or give a name such as HEAD.`,
        );
      const subject = subjectOf(caughtUp(project), sha, options.session);
      const ready = prepareResume(project, subject, options.session);
      if (ready.from === 'notes' && isOptedIn(project)) noteRestored(project, ready);
      const args = ['--resume', ready.session, ...extra];
      const command = `cd ${quoted(ready.cwd)} && claude ${args.map(quoted).join(' ')}`;
      const news = `Session ${ready.session} ${ORIGINS[ready.from]}.`;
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
  sessions.command('keep', { hidden: true }).action(() => void caughtUp(repositoryHere()));
}

/** Returns the session with this id among those kept for a commit, or the latest if no id is given. */
export function keptSession(project: GitProject, sha: string, id?: string): Session {
  const kept = keptSessions(project, sha, subjectOf(caughtUp(project), sha, id).summary);
  const ids = kept.map((session) => session.id).join(', ');
  if (kept.length === 0)
    throw new HeedError(
      'not-found',
      `No transcript is kept for ${sha.slice(0, 7)}. \`heed sessions pull\` fetches your team's, and \`heed init --transcripts notes\` keeps yours from now on.`,
    );
  const chosen = id === undefined ? kept.at(-1) : withId(kept, id);
  if (!chosen) throw new HeedError('not-found', `${sha.slice(0, 7)} has no session ${id}. It has ${ids}.`);
  if (id === undefined && kept.length > 1) warn(`This is the latest of ${ids}. --session picks another.`);
  return chosen;
}

/** A squash has several summaries. This picks the named session's summary, or else the latest. */
function subjectOf(project: GitProject, sha: string, session?: string): Subject {
  const library = new Library(project, openIndex(project));
  const summaries = summariesOf(library.explain(loggedCommits(project.root, [sha])))
    .filter(({ file }) => file)
    .map((summary) => ({ ...summary, text: `# ${summary.title}\n\n${library.textOf(summary)}` }));
  const named =
    session === undefined
      ? undefined
      : summaries.findLast(({ sessions }) => sessions.some((id) => id.startsWith(session)));
  return { sha, summary: named ?? summaries.at(-1) };
}

/** Writes the notes that are still queued, since a commit made a moment ago may not have its note yet. */
function caughtUp(project: GitProject): GitProject {
  for (const problem of keepQueued(project)) warn(problem);
  return project;
}

function describeSynced({ remote, received, sent, notes }: Synced): string {
  if (notes === 0)
    return `No transcripts are kept here or on ${remote}. \`heed init --transcripts notes\` starts keeping them.`;
  const lines = [
    received > 0 && `Received transcripts for ${count(received, 'commit')} from ${remote}.`,
    sent > 0 && `Sent transcripts for ${count(sent, 'commit')} to ${remote}.`,
  ];
  return lines.filter(Boolean).join('\n') || 'Nothing new.';
}

function quoted(word: string): string {
  return /^[\w./:,+@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
