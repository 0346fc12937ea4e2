import { type Command, Option } from 'commander';
import { resolveCommit } from '../../base/git/commits';
import { findProject, isGit, type Project } from '../../base/project/project';
import { redactSecrets } from '../../base/redact/redact';
import { errorMessage, HeedError, UsageError } from '../../base/util/errors';
import { tryStat } from '../../base/util/files';
import { correctTypo } from '../../base/util/typos';
import { parseDay } from '../../core/search/filters';
import {
  AGENT_NAMES,
  locateSessions,
  openTranscript,
  readSession,
  reportSkippedLines,
} from '../../core/transcripts/agents';
import { findByIdPrefix } from '../../core/transcripts/open';
import { withWholeTexts } from '../../core/transcripts/recorder';
import type { Session, SessionLocation } from '../../core/transcripts/session';
import { createCloneRedactor } from '../../features/search/clone-redactor';
import { listCloneSessions } from '../../features/search/clone-sessions';
import { listTurns } from '../../features/search/turns';
import {
  buildSessionReport,
  describeConversation,
  describeSession,
  describeSessions,
  toSessionRow,
} from '../../report/sessions';
import {
  addJsonCommand,
  currentProject,
  type JsonFlag,
  parseCount,
  print,
  warn,
  withExample,
} from '../shared';
import { addTranscriptCommands, pickKeptSession } from './transcripts';

export function addSessionsCommands(program: Command): void {
  // This applies to every command that reads a transcript, including `capture` and `distil`.
  reportSkippedLines(warn);
  const sessions = program
    .command('sessions')
    .description("list and show any coding agent's sessions; share and resume those behind commits")
    .helpCommand(false);

  withExample(sessions, 'heed sessions --agent codex');
  // With a default command, commander would take a mistyped one for that command's argument.
  sessions.hook('preSubcommand', () => {
    const [name = '-'] = sessions.args;
    const names = sessions.commands.map((command) => command.name());
    if (name.startsWith('-') || names.includes(name)) return;
    throw new UsageError(
      `unknown command '${name}'. Did you mean ${correctTypo(name, names) ?? `show ${name}`}?`,
    );
  });

  withExample(sessions.command('list', { isDefault: true }), 'heed sessions list --since 6w')
    .description("list this repository's sessions, newest first (the default)")
    .option('--json', 'print JSON')
    .option('--since <date>', 'active since 2026-03-01, 2026-03, or an age such as 6w', '30d')
    .addOption(new Option('--agent <name>', "only this agent's").choices(AGENT_NAMES))
    .option('--limit <n>', 'at most this many', parseCount, 20)
    .action((options: JsonFlag & { since: string; agent?: string; limit: number }) => {
      const { since, agent, limit } = options;
      const day = parseDay(since);
      const project = currentProject();
      const redact = chooseRedactor(project);
      const found = locateSessions(project.root, Date.parse(day), {
        agent,
        onProblem: warn,
      }).reverse();
      const rows = found.slice(0, limit).map((located) => toSessionRow(located, readOrWarn(located), redact));
      const ids = found.map(({ id }) => id);
      print(options, { sessions: rows, total: ids.length }, describeSessions(rows, ids, day));
    });

  addJsonCommand(
    sessions,
    'show <file-id-or-commit>',
    "show a session's prompts, edits, commands, tokens and moments",
    'heed sessions show 019d4f9e',
  )
    .option('--session <id>', 'which one, in a database or of a commit; the newest otherwise')
    .option('--full', 'print the whole conversation, with the replies')
    .action((name: string, options: JsonFlag & { session?: string; full?: boolean }) => {
      const read = (): Session => resolveSession(name, options.session);
      const session = options.full ? withWholeTexts(read) : read();
      const project = findProject(process.cwd());
      const redact = chooseRedactor(project, session.folder ? findProject(session.folder) : undefined);
      const report = buildSessionReport(session, redact);
      if (!options.full) return print(options, report, describeSession(report, process.cwd()));
      const turns = listTurns(session, project?.root ?? process.cwd(), redact);
      print(options, { ...report, turns }, describeConversation(report, turns));
    });

  addTranscriptCommands(sessions);
}

/** Redacts as a search of sessions does, with the secrets of the present project and of the session's own. */
function chooseRedactor(present: Project | undefined, own = present): (text: string) => string {
  if (!own) return redactSecrets;
  const projects = present && present.root !== own.root ? [own, present] : [own];
  const redactors = projects.map(createCloneRedactor);
  return (text) => redactors.reduce((rest, { redact }) => redact(rest, present?.root), text);
}

/** `name` is a transcript's file, the id of a session of this clone or of a kept one, or a commit with a kept session. */
function resolveSession(name: string, id?: string): Session {
  const project = findProject(process.cwd());
  if (!project || tryStat(name)?.isFile()) return openTranscript(name, id);
  const mayBeId = !tryStat(name) && /^[\w-]+$/.test(name);
  const located = mayBeId && findByIdPrefix(listCloneSessions(project, warn), name);
  if (located) return located.read();
  const sha = resolveCommit(project.root, name);
  if (sha && isGit(project)) return pickKeptSession(project, sha, id);
  if (!mayBeId) return openTranscript(name, id);
  throw new HeedError(
    'not-found',
    `${name} is neither a file nor the id of a session here, nor a commit. \`heed sessions list\` shows the ids.`,
  );
}

/** A session that cannot be read is returned empty, so that it is still listed. */
function readOrWarn(located: SessionLocation): Session {
  try {
    return readSession(located);
  } catch (error) {
    warn(errorMessage(error));
    return { agent: located.agent, id: located.id, events: [], usage: [] };
  }
}
