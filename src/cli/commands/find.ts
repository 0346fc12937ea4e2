import { type Command, Option } from 'commander';
import { KINDS } from '../../core/entries/entry';
import { SOURCE_NAMES } from '../../core/entries/source-traits';
import { PLACE_CHOICES, type PlaceChoice } from '../../features/search/places';
import { describeChecklistLines } from '../../report/checklists';
import { describeExplanation } from '../../report/explanation';
import { describeList } from '../../report/list';
import { describeSearch } from '../../report/search';
import { describeEntryText } from '../../report/text';
import { DEFAULT_WHY_LIMIT, describeWhy } from '../../report/why';
import { addJsonCommand, type JsonFlag, openApi, parseCount, print, warn } from '../shared';

const TRIAL_FLAGS = ['added', 'command', 'output', 'prompt', 'entry'];

const kindOption = (): Option => new Option('--kind <kind>', 'only this kind').choices(KINDS);

const sourceOption = (): Option => new Option('--source <source>', 'only this source').choices(SOURCE_NAMES);

export function addFindCommands(program: Command): void {
  addJsonCommand(
    program,
    'search <query...>',
    'search the notes, the code, the commits or the sessions',
    `heed search '"round once"' totals --kind gotcha --since 90d`,
  )
    .addOption(new Option('--in <place>', 'where to search').choices(PLACE_CHOICES).default('notes'))
    .option('--limit <n>', 'the most hits to show', parseCount, 10)
    .addOption(kindOption())
    .addOption(sourceOption())
    .option('--tag <tag>', 'only entries with this tag')
    .option('--path <path>', 'only what is scoped to, lies in or changed this file, folder or glob')
    .option('--since <date>', 'only from this day on: 2026-03-01, or an age such as 30d')
    .option('--until <date>', 'only up to this day')
    .option('--all', 'include superseded and muted entries')
    .option('--everywhere', 'also ask the server in your own settings; only with --in notes or all')
    .action(async (words: string[], options: JsonFlag & { in: PlaceChoice }) => {
      const { hits, warning } = await openApi().search(words.join(' '), options);
      print(
        options,
        options.in === 'notes' ? { hits } : { hits, warning },
        describeSearch({ hits, warning }, '`--in all`', options.in),
      );
      warn(warning);
    });

  addJsonCommand(
    program,
    'explain [file]',
    'show what the hooks would send for a call, or did in a session, and why',
    'heed explain db/users.js --added "db.query(sql + id)"',
  )
    .option('--added <text>', 'an edit that puts this text in the file; without it, the file is read')
    .option('--removed <text>', 'the text that the edit replaces')
    .option('--command <line>', 'a shell command; it is not run')
    .option('--output <text>', "a command's output")
    .option('--prompt <text>', "the person's prompt")
    .option('--entry <entry>', 'say why this entry is or is not sent')
    .addOption(
      new Option('--session [id]', 'a past session; the last one if no id is given').conflicts(TRIAL_FLAGS),
    )
    .action((file: string | undefined, options: JsonFlag & { session?: string | true }) => {
      const session = options.session === true ? 'last' : options.session;
      const explanation = openApi().explain({ ...options, file, session });
      print(options, explanation, describeExplanation(explanation));
    });

  addJsonCommand(
    program,
    'read <entry>',
    'print an entry, by id, file or file:start-end',
    'heed read .heed/patterns/sql.md:4-12',
  ).action(async (target: string, options: JsonFlag) => {
    const reading = await openApi().readAnywhere(target);
    print(options, reading, describeEntryText(reading));
  });

  addJsonCommand(program, 'list', 'list the entries', 'heed list --kind gotcha')
    .addOption(kindOption())
    .addOption(sourceOption())
    .option('--tag <tag>', 'only entries with this tag')
    .option('--stale', 'only entries whose code has changed or is gone, and what became of it')
    .action((options: JsonFlag & { source?: string; stale?: boolean; tag?: string }) => {
      const { entries } = openApi().list(options);
      const isChecklist = options.source === 'checklist';
      print(
        options,
        { entries },
        isChecklist ? describeChecklistLines(entries) : describeList(entries, options.stale, options.tag),
      );
    });

  addJsonCommand(
    program,
    'why [target]',
    'show the wisdom and the commits behind a file, line, commit, branch, entity or entry',
    'heed why src/price.ts:42',
  )
    .addOption(new Option('--kind <kind>', 'only this kind, and the commits that taught it').choices(KINDS))
    .option('--lines', 'a row for each line of the file, with its commit, reason and writer')
    .option('--at <ref>', 'the rows of the file as this commit has it')
    .option('--tag <tag>', 'only entries with this tag, and the commits behind them')
    .option('--author <name>', 'only the work of this author, by part of a name or address')
    .option('--agent <name>', 'only work done with this agent')
    .option('--since <date>', 'only from this day on: 2026-03-01, or an age such as 30d')
    .option('--all', 'include superseded, resolved and disputed entries')
    .option(
      '--limit <n>',
      `the most entries, and commits, to show (${DEFAULT_WHY_LIMIT} as text)`,
      parseCount,
    )
    .action((target: string | undefined, options: JsonFlag & { limit?: number }) => {
      const limit = options.limit ?? (options.json ? undefined : DEFAULT_WHY_LIMIT);
      const answer = openApi().why(target, { ...options, limit });
      print(options, answer, describeWhy(answer));
    });
}
