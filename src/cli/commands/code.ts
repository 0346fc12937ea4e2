import { type Command, Option } from 'commander';
import { UsageError } from '../../base/util/errors';
import { formatCount } from '../../base/util/text';
import {
  type Action,
  type AnswerData,
  type CodeAnswer,
  type FileNotice,
  MAP_BUDGET,
  type Question,
} from '../../features/code/answers';
import { enterBackground } from '../../features/code/background';
import { GoverningEntries } from '../../features/code/governing';
import { loadCodeBundle } from '../../features/code/load';
import * as report from '../../report/code';
import { describeChanges } from '../../report/code-changes';
import {
  addJsonCommand,
  currentProject,
  type JsonFlag,
  openIndex,
  parseCount,
  print,
  progressReporter,
  warn,
  withExample,
} from '../shared';
import { type GuideFlags, writeGuideWithModel } from './guide';

type CodeFlags = JsonFlag &
  Pick<Question, 'to' | 'limit' | 'depth' | 'coverage' | 'budget'> & { signatures?: boolean };

type CodeReply<A extends Action> = CodeAnswer<A> & { notices: FileNotice[]; governors: GoverningEntries };

const MAX_TARGET_CHARS = 2_000;
/** The map's heading and one symbol need about this many tokens. */
const MIN_BUDGET = 50;

const SYMBOL_HELP =
  '\nA symbol is path::name, path::Class.method, path:line or a bare name. A file stands for all in it.';

function indexingReporter(): (done: number, total: number) => void {
  const progress = progressReporter();
  return (done, total) => progress('Indexing code', done, total);
}

async function askAboutCode<A extends Action>(
  action: A,
  target: string | undefined,
  flags: CodeFlags,
): Promise<CodeReply<A>> {
  if ([target, flags.to].some((one) => one && one.length > MAX_TARGET_CHARS))
    throw new UsageError(
      `That is longer than ${MAX_TARGET_CHARS} characters. Give a name, a path or a few words.`,
    );
  const project = currentProject();
  const question = { ...flags, action, target, cwd: process.cwd() };
  const answer = await loadCodeBundle().ask(project, question, indexingReporter());
  return { ...answer, governors: new GoverningEntries(openIndex(project)) };
}

function printReply<A extends Action>(flags: CodeFlags, answer: CodeReply<A>, lines: string[]): void {
  const { data, subjects, notices, governors } = answer;
  const entries = governors.findFor(subjects);
  print(flags, { ...data, entries, notices }, [...lines, ...report.describeGoverning(entries)].join('\n'));
  if (!flags.json)
    report.describeNotices(notices, new Set(subjects.slice(0, 1).map(({ file }) => file))).forEach(warn);
}

export function addCodeCommands(program: Command): void {
  const code = withExample(
    program.command('code').description('find, read and trace symbols, with the entries that apply to them'),
    'heed code outline src/price.ts && heed code callers src/price.ts::total',
  )
    .addHelpText('after', SYMBOL_HELP)
    .helpCommand(false);
  const limit = (n: number): Option =>
    new Option('--limit <n>', 'the most to show').argParser(parseCount).default(n);

  function add<A extends Action>(
    action: A,
    argument: string,
    description: string,
    example: string,
    describe: (data: AnswerData[A], flags: CodeFlags) => string[],
  ): Command {
    return addJsonCommand(
      code,
      `${action} ${argument}`,
      description,
      `heed code ${action} ${example}`,
    ).action(async (given: string | string[] | undefined, flags: CodeFlags) => {
      const answer = await askAboutCode(action, Array.isArray(given) ? given.join(' ') : given, flags);
      printReply(flags, answer, describe(answer.data, flags));
    });
  }

  add(
    'find',
    '<words...>',
    'find symbols by name, or by words in their name, comment and path',
    'round total',
    report.describeSymbols,
  ).addOption(limit(20));
  add(
    'outline',
    '[target]',
    "list a file's symbols, a class's members, or what a folder's files export",
    'src/price.ts',
    (data, flags) => report.describeOutline(data, flags.signatures),
  )
    .option('--signatures', 'with parameters and types')
    .addOption(limit(100));
  add(
    'show',
    '<symbol>',
    "print one symbol's code",
    'src/cart.ts::Cart.add',
    report.describeSymbolCode,
  ).addOption(new Option('--only-source').hideHelp());
  add(
    'callers',
    '<symbol>',
    'list the lines that call or use a symbol',
    'src/price.ts::total',
    report.describeCallers,
  ).addOption(limit(50));
  add(
    'callees',
    '<symbol>',
    'list the symbols that a symbol calls or uses',
    'checkout',
    report.describeCallees,
  ).addOption(limit(50));
  add(
    'impact',
    '<symbol>',
    'list what depends on a symbol or a file, and what of that is untested',
    'src/price.ts --depth 2',
    report.describeImpact,
  )
    .option('--depth <n>', 'follow only this many steps', parseCount)
    .option('--coverage <file>', 'an lcov or Cobertura report, if it is not in a usual place')
    .addOption(limit(40));
  addJsonCommand(
    code,
    'path <from> <to>',
    'show a shortest chain of references from one symbol to another',
    'heed code path checkout src/price.ts::total',
  ).action(async (from: string, to: string, flags: CodeFlags) => {
    const answer = await askAboutCode('path', from, { ...flags, to });
    printReply(flags, answer, report.describePath(answer.data));
  });
  add(
    'changes',
    '[ref]',
    'list the symbols that changed since a commit (HEAD by default), or in a range',
    'main',
    describeChanges,
  ).addOption(limit(100));
  add(
    'unused',
    '[path]',
    'list the symbols that nothing refers to',
    'src/billing',
    report.describeUnused,
  ).addOption(limit(50));

  addJsonCommand(code, 'map [path]', 'list the most central files and symbols', 'heed code map --budget 800')
    .option('--budget <tokens>', 'the most that the answer may take', parseCount, MAP_BUDGET)
    .action(async (path: string | undefined, flags: CodeFlags & { budget: number }) => {
      if (flags.budget < MIN_BUDGET) throw new UsageError(`Give a budget of ${MIN_BUDGET} tokens or more.`);
      const answer = await askAboutCode('map', path, flags);
      const data = report.fitMap(answer.data, flags.budget, (symbols) => answer.governors.findFor(symbols));
      const subjects = data.files.flatMap(({ symbols }) => symbols);
      printReply(flags, { ...answer, data, subjects }, report.describeMap(data));
    });

  addJsonCommand(
    code,
    'guide [path]',
    "list the store's docs, which of them are stale, and the source that none covers",
    'heed code guide src/billing',
  )
    .option('--write', 'have the model in your settings write the docs that are missing or stale')
    .option('--dry-run', 'with --write, print what would be sent, and send nothing')
    .action(async (path: string | undefined, flags: CodeFlags & GuideFlags) => {
      if (flags.write || flags.dryRun) return writeGuideWithModel(path, flags);
      const { data, governors } = await askAboutCode('guide', path, flags);
      const guide = governors.guide(data.files, path === undefined);
      print(flags, guide, report.describeGuide(guide).join('\n'));
    });

  addJsonCommand(
    code,
    'index',
    'bring the symbol index up to date, and name the files that could not be read',
    'heed code index --rebuild',
  )
    .option('--rebuild', 'read every file again')
    .addOption(new Option('--background').hideHelp())
    .action(async (flags: JsonFlag & { rebuild?: boolean; background?: boolean }) => {
      const project = currentProject();
      const background = flags.background ? enterBackground(project) : undefined;
      const built = await loadCodeBundle().buildCodeIndex(project, {
        rebuild: flags.rebuild,
        background,
        onProgress: indexingReporter(),
      });
      const lines = built.notices.map(({ file, notice }) => `${file}: ${notice}.`);
      if (lines.length > 0) lines.push('List a file in .heedignore to leave it out.');
      const total = `Indexed ${formatCount(built.files, 'file')}; ${built.parsed} read anew.`;
      print(flags, built, [total, ...lines].join('\n'));
    });
}
