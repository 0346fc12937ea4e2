import type { Command } from 'commander';
import { loadConfig } from '../../base/config/load';
import { splitCredentials } from '../../base/config/pack-url';
import { mayHidePack, type Pack } from '../../base/config/packs';
import type { Project } from '../../base/project/project';
import { HeedError, UsageError } from '../../base/util/errors';
import { clip } from '../../base/util/text';
import type { Rescope } from '../../features/packs/generalise';
import { setMuted } from '../../features/packs/mute';
import { fetchPack, listPacks, planAdd, planUpdate, removePack } from '../../features/packs/packs';
import { propose } from '../../features/packs/propose';
import { parsePackOrigin, requirePacks } from '../../features/packs/settings';
import {
  describeFetch,
  describePacks,
  describePackUpdate,
  describePin,
  describeProposal,
  NO_PACKS,
} from '../../report/packs';
import { joinPresent } from '../../report/text';
import {
  addJsonCommand,
  currentProject,
  type JsonFlag,
  openApi,
  openIndex,
  print,
  warn,
  warnOfProblem,
  withExample,
} from '../shared';

type PinOptions = JsonFlag & { ref?: string; dryRun?: boolean };
type PackFailure = { name: string; message: string };

export function addPackCommands(program: Command): void {
  const pack = program
    .command('pack')
    .description('share entries between projects, through a git repository')
    .helpCommand(false);
  withExample(pack, 'heed pack add git@example.com:acme/conventions.git');

  addJsonCommand(
    pack,
    'add <url>',
    "fetch a git repository or bundle of markdown, and pin its commit in the project's settings",
    'heed pack add https://example.com/acme/handbook.git --folder backend',
  )
    .option('--name <name>', "what to call it here; otherwise the repository's name")
    .option('--folder <folder>', 'take only this folder of the repository')
    .option('--ref <ref>', 'the branch, tag or commit to follow; otherwise the default branch')
    .option('--dry-run', 'only show what it holds')
    .action((url: string, options: PinOptions & { name?: string; folder?: string }) => {
      const { name, folder, ref } = options;
      const origin = parsePackOrigin({ url, folder, ref }, process.cwd());
      const plan = planAdd(currentProject(), origin, name);
      if (!options.dryRun) plan.apply?.();
      print(options, plan.update, joinPresent('\n', [describePackUpdate(plan.update), describePin(plan)]));
    });

  addJsonCommand(
    pack,
    'update [names...]',
    'show what has changed in the packs, then pin their newest commits',
    'heed pack update --dry-run',
  )
    .option('--ref <ref>', 'follow this branch, tag or commit from now on')
    .option('--dry-run', 'only show what would change')
    .option('-y, --yes', 'do not ask in a terminal')
    .action(runUpdate);

  addJsonCommand(
    pack,
    'fetch [names...]',
    'fetch the pinned commits that this clone lacks',
    'heed pack fetch',
  ).action(async (names: string[], options: JsonFlag) => {
    const project = currentProject();
    const { done: packs, failed } = await forEachPack(project, names, (one) => ({
      name: one.name,
      url: splitCredentials(one.url).url,
      commit: one.commit,
      downloaded: fetchPack(project, one),
    }));
    openIndex(project);
    const lines = packs.map(describeFetch);
    if (options.json || failed.length === 0 || lines.length > 0)
      print(options, { packs, failed }, lines.join('\n') || NO_PACKS);
  });

  addJsonCommand(pack, 'list', 'list the packs, and say which are missing', 'heed pack list').action(
    (options: JsonFlag) => {
      const project = currentProject();
      const packs = listPacks(project, openIndex(project));
      print(options, { packs }, describePacks(packs));
      warnOfSettings(project);
    },
  );

  addJsonCommand(
    pack,
    'remove <name>',
    'take a pack out of the settings and the cache',
    'heed pack remove conventions',
  ).action((name: string, options: JsonFlag) => {
    const project = currentProject();
    for (const one of requirePacks(project, [name])) {
      removePack(project, one);
      print(options, { name, file: one.declaredIn }, `Removed ${name} from ${one.declaredIn}.`);
    }
  });

  for (const [verb, description] of [
    ['mute', "stop one of a pack's entries from being sent or found here"],
    ['unmute', 'undo mute'],
  ] as const) {
    addJsonCommand(
      pack,
      `${verb} <entry>`,
      description,
      `heed pack ${verb} pack:conventions/patterns/tabs.md`,
    ).action((target: string, options: JsonFlag) => {
      const project = currentProject();
      const api = openApi(project);
      const muting = setMuted(project, api.openIndex(), api.resolveEntryName(target), verb === 'mute');
      const { muted, title, pack: name, file } = muting;
      print(options, muting, `${muted ? 'Muted' : 'Unmuted'} "${clip(title, 60)}" of ${name}, in ${file}.`);
    });
  }

  addJsonCommand(
    pack,
    'propose <entry> <pack>',
    "push an entry, without this project's paths, to a new branch of a pack (a name or a URL)",
    "heed pack propose k7f3a9c1e2mq conventions --paths '*.sql'",
  )
    .option('--paths <globs...>', 'its paths in the pack')
    .option('--when <patterns...>', 'regular expressions for added text that it applies to')
    .option('--commands <commands...>', 'the commands that it applies to')
    .option('--always', 'it applies to every session')
    .option('--dry-run', 'print the file, and push nothing')
    .action((target: string, name: string, options: JsonFlag & Rescope & { dryRun?: boolean }) => {
      const project = currentProject();
      const origins = /[/\\:]/.test(name)
        ? [parsePackOrigin({ url: name }, process.cwd())]
        : requirePacks(project, [name]);
      for (const origin of origins) {
        const api = openApi(project);
        const proposal = propose(project, api.openIndex(), api.resolveEntryName(target), origin, options);
        print(options, proposal, describeProposal(proposal));
      }
    });
}

async function runUpdate(names: string[], options: PinOptions & { yes?: boolean }): Promise<void> {
  const project = currentProject();
  if (options.ref !== undefined && requirePacks(project, names).length !== 1)
    throw new UsageError('--ref is for one pack. Name it.');
  const show = (text: string): void => void (text && !options.json && print({}, undefined, text));
  const mayAsk = process.stdin.isTTY && process.stdout.isTTY && !options.yes && !options.json;
  const { done: packs, failed } = await forEachPack(project, names, async (pack) => {
    const { ref } = parsePackOrigin({ url: pack.url, ref: options.ref }, project.root);
    const plan = planUpdate(project, pack, ref);
    show(describePackUpdate(plan.update));
    if (plan.apply && !options.dryRun && (!mayAsk || (await confirm(`Pin ${pack.name} there?`))))
      plan.apply();
    show(describePin(plan));
    return plan.update;
  });
  if (options.json || packs.length + failed.length === 0) print(options, { packs, failed }, NO_PACKS);
}

/** Runs `work` on each pack and collects the failures, so an unreachable pack does not stop the rest. */
async function forEachPack<T>(
  project: Project,
  names: string[],
  work: (pack: Pack) => T | Promise<T>,
): Promise<{ done: T[]; failed: PackFailure[] }> {
  const result = { done: [] as T[], failed: [] as PackFailure[] };
  for (const pack of requirePacks(project, names)) {
    try {
      result.done.push(await work(pack));
    } catch (error) {
      if (!(error instanceof HeedError) || error instanceof UsageError) throw error;
      result.failed.push({ name: pack.name, message: error.message });
      warn(`${pack.name}: ${error.message}`);
    }
  }
  const hasProblems = names.length === 0 && warnOfSettings(project);
  if (result.failed.length > 0 || hasProblems) process.exitCode = 1;
  return result;
}

/** Warns of packs that the settings declare wrongly, since no list shows them. Returns whether any exist. */
function warnOfSettings(project: Project): boolean {
  const problems = loadConfig(project).problems.filter((one) => mayHidePack(one) || one.pack !== undefined);
  problems.forEach(warnOfProblem);
  return problems.length > 0;
}

async function confirm(question: string): Promise<boolean> {
  const lines = process
    .getBuiltinModule('node:readline/promises')
    .createInterface(process.stdin, process.stdout);
  try {
    return /^(?:y|yes)?$/i.test((await lines.question(`${question} [Y/n] `)).trim());
  } catch {
    // Ctrl-C and Ctrl-D end the question, and mean no.
    return false;
  } finally {
    lines.close();
  }
}
