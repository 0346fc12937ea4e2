import { type Command, Option } from 'commander';
import { type Settings, SHARES, TRANSCRIPTS, type Transcripts } from '../../base/config/settings';
import { healthOf } from '../../base/project/health';
import { HOST_NAMES, type HostName } from '../../base/project/host';
import { count } from '../../base/util/text';
import { watchedSince } from '../../core/capture/notice';
import { storeOf } from '../../core/store/names';
import { APPROVAL } from '../../features/setup/agents/catalogue';
import { type Diagnosis, diagnose } from '../../features/setup/doctor';
import { init } from '../../features/setup/init';
import { findUnreadFolders } from '../../features/setup/offers';
import type { SetUpResult } from '../../features/setup/result';
import { uninstall } from '../../features/setup/uninstall';
import { describeEffect } from '../../report/effect';
import { bad, bold, good, warning } from '../../report/style';
import { describeStatus, describeTime, joinPresent, table } from '../../report/text';
import { describeUsage } from '../../report/usage';
import {
  apiHere,
  here,
  type Options,
  openIndex,
  print,
  reporting,
  repositoryHere,
  warnOfProblems,
} from '../shared';

interface InitOptions extends Options {
  share?: Settings['share'];
  transcripts?: Transcripts;
  agent?: HostName[];
}

export function addSetUpCommands(program: Command): void {
  reporting(
    program,
    'init',
    "opt this repository in: create .heed/ and join git's post-commit hook",
    'heed init --agent codex gemini',
  )
    .addOption(new Option('--share <mode>', 'how new entries reach git, in this clone').choices(SHARES))
    .addOption(
      new Option('--transcripts <mode>', 'keep redacted transcripts in git notes, in this clone').choices(
        TRANSCRIPTS,
      ),
    )
    .addOption(
      new Option('--agent <name...>', "add heed's hooks and MCP server to another agent's settings").choices(
        HOST_NAMES,
      ),
    )
    .action(runInit);

  reporting(program, 'uninstall', 'undo init, and keep the entries', 'heed uninstall').action(
    (options: Options) => {
      const result = uninstall(repositoryHere());
      const unchanged = result.notices?.length
        ? 'Nothing changed.'
        : 'heed was not set up here; nothing changed.';
      print(options, result, describeResult(result, unchanged));
      if (result.warnings.length > 0) process.exitCode = 1;
    },
  );

  reporting(
    program,
    'status',
    'show what heed knows here, and what is uncommitted',
    'heed status --usage --since 90d',
  )
    .option('--usage', "also total the agents' lines and tokens, and what heed sent, by month")
    .option(
      '--effect',
      'also count, for each entry and checklist line, how often its mistake was made before and after it was sent',
    )
    .addOption(new Option('--since <date>', 'usage from this day on').implies({ usage: true }))
    .action((options: Options) => {
      const status = apiHere().status(options);
      const { usage, effect } = status;
      const parts = [describeStatus(status), usage && describeUsage(usage), effect && describeEffect(effect)];
      print(options, status, joinPresent('\n\n', parts));
    });

  reporting(
    program,
    'doctor',
    'check the set-up, the entries and each hook, and say how to mend them',
    'heed doctor --json',
  ).action((options: Options) => {
    const diagnosis = diagnose(here());
    print(options, diagnosis, describeDiagnosis(diagnosis));
    if (!diagnosis.ok) process.exitCode = 1;
  });
}

function runInit(options: InitOptions): void {
  const project = repositoryHere();
  const result = init(project, options.share, options.transcripts, options.agent);
  const asked = HOST_NAMES.filter((host) => options.agent?.includes(host));
  const connected = asked.filter((host) => result.agents?.[host]);
  watchedSince(project);
  const index = openIndex(project);
  const unread = findUnreadFolders(project, index);
  const next = joinPresent('\n', [
    `heed knows ${count(index.meta.entries, 'entry')} here. Add patterns to ${storeOf(project)}/patterns/.`,
    unread.length > 0 &&
      `These may hold rules too. To read them, add "sources": ${JSON.stringify(unread)} to heed's config.json.`,
    '`heed capture --since 30d` finds what your past sessions taught, with no model.',
    ...connected.filter((host) => !healthOf(project, host).lastSuccess).map((host) => APPROVAL[host]),
  ]);
  const isWhole = Object.values(result.agents ?? {}).every(Boolean);
  const unchanged = isWhole ? 'Already set up; nothing changed.' : 'Nothing changed.';
  print(options, result, `${describeResult(result, unchanged)}\n\n${next}`);
  warnOfProblems(index.problems());
  if (connected.length < asked.length) process.exitCode = 1;
}

function describeResult({ changes, warnings, notices = [] }: SetUpResult, unchanged: string): string {
  const changed = changes.length > 0 ? table(changes.map(({ file, change }) => [file, change])) : unchanged;
  return [changed, ...warnings, ...notices].join('\n\n');
}

function describeDiagnosis({ findings, hooks }: Diagnosis): string {
  const rows = Object.entries(hooks).map(([hook, { lastSuccess, lastFailure }]) => [
    hook,
    lastSuccess ? describeTime(lastSuccess) : 'never',
    lastFailure ? `${describeTime(lastFailure.at)}: ${lastFailure.message}` : 'never',
  ]);
  const lines = findings.flatMap(({ level, message, fix }) => [
    [{ ok: good, note: warning, problem: bad }[level](level), message],
    ...(fix ? [['', `Fix: ${fix}`]] : []),
  ]);
  return `${table(lines)}\n\n${table([['Hook', 'Last success', 'Last failure'].map(bold), ...rows])}`;
}
