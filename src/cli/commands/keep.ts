import { type Command, Option } from 'commander';
import { UsageError } from '../../base/util/errors';
import { formatCount } from '../../base/util/text';
import { STATUSES } from '../../core/entries/entry';
import { SCOPE_KEY_INFO } from '../../core/entries/scope-keys';
import { RECORDABLE_KINDS } from '../../core/store/input';
import { commitStore } from '../../core/store/share';
import { describeRecorded, describeRevised } from '../../report/text';
import { addJsonCommand, currentRepo, type JsonFlag, openApi, print, readStdinJson } from '../shared';

type EntryFlags = JsonFlag & Record<string, unknown>;

export function addKeepCommands(program: Command): void {
  withEntryFlags(
    addJsonCommand(
      program,
      'record',
      "add an entry from flags, or several from the record tool's JSON on stdin",
      'heed record --kind gotcha --title "Round once" --body "Sum first." --paths src/price.ts',
    ),
  )
    .addOption(new Option('--kind <kind>', 'what it is').choices(RECORDABLE_KINDS))
    .option('--commit <revision>', 'the commit that taught it')
    .action(async ({ json, commit, ...entry }: EntryFlags) => {
      const hint = 'Give --kind, --title and --body, or pipe in {"entries": [{"kind", "title", "body"}]}.';
      const hasFlags = Object.keys(entry).length > 0;
      const missing = ['kind', 'title', 'body'].find((key) => !(key in entry));
      if (hasFlags && missing) throw new UsageError(`--${missing} is missing. ${hint}`);
      const input = hasFlags ? { entries: [entry] } : await readStdinJson(hint);
      const result = openApi().record(commit ? { ...Object(input), commit } : input);
      print({ json }, result, describeRecorded(result));
      if (result.rejected.length > 0) process.exitCode = 1;
    });

  withEntryFlags(
    addJsonCommand(
      program,
      'revise [entry]',
      "change an entry from flags, or from the revise tool's JSON on stdin",
      'heed revise k7f3a9c1e2mq --status resolved',
    ),
  )
    .addOption(new Option('--status <status>', 'only active entries are sent').choices(STATUSES))
    .option('--confirm', 'it still holds for the code as it is now, so it is no longer stale')
    .option('--drop', 'delete a draft, or a line of a checklist')
    .option('--share', "put a line of this clone's checklists in the store, for the team")
    .action(async (id: string | undefined, { json, ...flags }: EntryFlags) => {
      const hint = 'Give an entry and a flag such as --status, or pipe in {"id", ...changes}.';
      const changes = Object.keys(flags).length > 0 ? flags : await readStdinJson(hint);
      const result = openApi().revise({ ...Object(changes), ...(id && { id }) });
      print({ json }, result, describeRevised(result));
    });

  addJsonCommand(
    program,
    'commit',
    'commit the changes in .heed/, and nothing else',
    'heed commit -m "Keep the rounding gotcha"',
  )
    .option('-m, --message <text>', 'the commit message')
    .action((options: JsonFlag & { message?: string }) => {
      const shared = commitStore(currentRepo(), options.message);
      const lines = [
        `Committed ${formatCount(shared.files.length, 'file')} as ${shared.commit?.slice(0, 7)}:`,
        ...shared.files,
      ];
      print(options, shared, shared.commit ? lines.join('\n  ') : 'Nothing in .heed/ to commit.');
    });
}

function withEntryFlags(command: Command): Command {
  command.option('--title <text>', 'the lesson, in one line').option('--body <text>', 'what to do, and why');
  for (const [key, { items, help }] of Object.entries(SCOPE_KEY_INFO)) {
    const flag = key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
    command.option(`--${flag} <${items}...>`, help);
  }
  return command
    .option('--block', 'refuse a violation every time')
    .option('--requires <globs...>', 'files of which a change to its paths must also touch one')
    .option('--keywords <words...>', 'words a later reader would search for')
    .option('--tags <tags...>', 'topics')
    .option('--supersedes <ids...>', 'entries that it replaces');
}
