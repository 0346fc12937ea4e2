import { type Command, Option } from 'commander';
import { findOffSwitch } from '../../base/config/quick-read';
import {
  type Settings,
  SHARE_MODES,
  TRANSCRIPT_MODES,
  type TranscriptMode,
} from '../../base/config/settings';
import { readHealth } from '../../base/project/health';
import { HOST_NAMES, type HostName } from '../../base/project/host';
import { watchedSince } from '../../core/capture/hook-state';
import { currentStore } from '../../core/store/names';
import { APPROVAL_STEPS } from '../../features/setup/agents/catalogue';
import { type Diagnosis, diagnose } from '../../features/setup/doctor';
import { forecast } from '../../features/setup/forecast';
import { init } from '../../features/setup/init';
import type { SetUpResult } from '../../features/setup/result';
import { uninstall } from '../../features/setup/uninstall';
import { describeEffect } from '../../report/effect';
import { describeForecast } from '../../report/forecast';
import { bad, bold, good, warning } from '../../report/style';
import { describeStatus, describeTime, formatTable, joinPresent } from '../../report/text';
import { describeUsage } from '../../report/usage';
import {
  addJsonCommand,
  currentProject,
  currentRepo,
  type JsonFlag,
  openApi,
  openIndex,
  print,
  warnOfProblems,
} from '../shared';

interface InitOptions extends JsonFlag {
  share?: Settings['share'];
  transcripts?: TranscriptMode;
  agent?: HostName[];
}

export function addSetUpCommands(program: Command): void {
  addJsonCommand(
    program,
    'init',
    "opt this repository in: create .heed/ and join git's post-commit hook",
    'heed init --agent codex gemini',
  )
    .addOption(new Option('--share <mode>', 'how new entries reach git, in this clone').choices(SHARE_MODES))
    .addOption(
      new Option('--transcripts <mode>', 'keep redacted transcripts in git notes, in this clone').choices(
        TRANSCRIPT_MODES,
      ),
    )
    .addOption(
      new Option('--agent <name...>', "add heed's hooks and MCP server to another agent's settings").choices(
        HOST_NAMES,
      ),
    )
    .action(runInit);

  addJsonCommand(program, 'uninstall', 'undo init, and keep the entries', 'heed uninstall').action(
    (options: JsonFlag) => {
      const result = uninstall(currentRepo());
      const unchanged = result.notices?.length
        ? 'Nothing changed.'
        : 'heed was not set up here; nothing changed.';
      print(options, result, describeSetUp(result, unchanged));
      if (result.warnings.length > 0) process.exitCode = 1;
    },
  );

  addJsonCommand(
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
    .action((options: JsonFlag) => {
      const status = openApi().status(options);
      const { usage, effect } = status;
      const parts = [describeStatus(status), usage && describeUsage(usage), effect && describeEffect(effect)];
      print(options, status, joinPresent('\n\n', parts));
    });

  addJsonCommand(
    program,
    'doctor',
    'check the set-up, the entries and each hook, and say how to mend them',
    'heed doctor --json',
  ).action((options: JsonFlag) => {
    const diagnosis = diagnose(currentProject());
    print(options, diagnosis, describeDiagnosis(diagnosis));
    if (!diagnosis.ok) process.exitCode = 1;
  });
}

function runInit(options: InitOptions): void {
  const project = currentRepo();
  const result = init(project, options.share, options.transcripts, options.agent);
  const asked = HOST_NAMES.filter((host) => options.agent?.includes(host));
  const connected = asked.filter((host) => result.agents?.[host]);
  watchedSince(project);
  const index = openIndex(project);
  const expected = forecast(project, index);
  const offSwitch = findOffSwitch(project);
  const next = joinPresent('\n\n', [
    offSwitch
      ? `heed is switched off, so nothing will be sent: see "enabled" in ${offSwitch}.`
      : describeForecast(expected, currentStore(project)),
    ...connected.filter((host) => !readHealth(project, host).lastSuccess).map((host) => APPROVAL_STEPS[host]),
  ]);
  const isWhole = Object.values(result.agents ?? {}).every(Boolean);
  const unchanged = isWhole ? 'Already set up; nothing changed.' : 'Nothing changed.';
  print(options, { ...result, forecast: expected }, `${describeSetUp(result, unchanged)}\n\n${next}`);
  warnOfProblems(index.problems());
  if (connected.length < asked.length) process.exitCode = 1;
}

function describeSetUp({ changes, warnings, notices = [] }: SetUpResult, unchanged: string): string {
  const changed =
    changes.length > 0 ? formatTable(changes.map(({ file, change }) => [file, change])) : unchanged;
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
  return `${formatTable(lines)}\n\n${formatTable([['Hook', 'Last success', 'Last failure'].map(bold), ...rows])}`;
}
