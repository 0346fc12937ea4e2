import { type Command, Option } from 'commander';
import { KINDS } from '../../entries/entry';
import { describeHits, describeReading, table } from '../../report/text';
import { readEntry } from '../../search/read';
import { type SearchOptions, search } from '../../search/search';
import { SOURCE_NAMES } from '../../sources/sources';
import { isStale } from '../../staleness/stale';
import { clip } from '../../state/text';
import { here, indexOf, type Options, print, reporting, warnOfProblems, wholeNumber } from '../shared';

const kindOption = (): Option => new Option('--kind <kind>', 'only this kind').choices(KINDS);

const sourceOption = (): Option => new Option('--source <source>', 'only this source').choices(SOURCE_NAMES);

export function addFindCommands(program: Command): void {
  program.commandsGroup('Find:');

  reporting(
    program,
    'search <query...>',
    'find the sections that match some words',
    'heed search why do we round totals',
  )
    .option('--limit <n>', 'the most hits to show', wholeNumber, 10)
    .addOption(kindOption())
    .option('--all', 'include superseded entries')
    .action((words: string[], options: Options & SearchOptions) => {
      const index = indexOf(here());
      const hits = search(index, words.join(' '), options);
      print(options, { hits }, describeHits(hits));
      warnOfProblems(index);
    });

  reporting(
    program,
    'read <entry>',
    'print an entry, by id, file or file:start-end',
    'heed read .heed/patterns/sql.md:4-12',
  ).action((target: string, options: Options) => {
    const project = here();
    const reading = readEntry(project.root, indexOf(project), target);
    print(options, reading, describeReading(reading));
  });

  reporting(program, 'list', 'list the entries', 'heed list --kind gotcha')
    .addOption(kindOption())
    .addOption(sourceOption())
    .action((options: Options & { kind?: string; source?: string }) => {
      const project = here();
      const index = indexOf(project);
      const entries = index
        .entries()
        .filter(
          ({ kind, source }) =>
            (options.kind ?? kind) === kind &&
            (options.source ? source === options.source : source !== 'draft'),
        )
        .map((entry) => {
          const { id, kind, title, source, file, tags, paths, always, status, description } = entry;
          return {
            id,
            kind,
            title,
            source,
            file,
            tags,
            paths,
            always,
            status,
            stale: isStale(project.root, entry),
            description,
          };
        });
      const rows = entries.map(({ id, kind, title, file, status, stale }) => [
        [kind, status !== 'active' && status, stale && 'stale'].filter(Boolean).join(', '),
        clip(title, 60),
        id.includes(':') ? file : id,
      ]);
      print(
        options,
        { entries },
        rows.length > 0 ? table(rows) : 'No entries. Patterns go in .heed/patterns/.',
      );
      warnOfProblems(index);
    });
}
