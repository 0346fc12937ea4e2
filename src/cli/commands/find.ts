import fs from 'node:fs';
import { type Command, Option } from 'commander';
import { type Project, projectPath } from '../../base/project/project';
import { clip } from '../../base/util/text';
import { readExample } from '../../core/entries/checklist';
import { isUnconfirmed, KINDS } from '../../core/entries/entry';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { explain, type Trial } from '../../core/inject/explain';
import { explainSession } from '../../core/inject/traced';
import { staleNote } from '../../core/search/label';
import { readEntry } from '../../core/search/read';
import type { SearchOptions } from '../../core/search/search';
import { SOURCE_NAMES } from '../../core/sources/sources';
import { followed } from '../../core/staleness/citation';
import { CodeReader } from '../../core/staleness/reader';
import { stalenessOf } from '../../core/staleness/stale';
import { searchFully } from '../../features/embeddings/embeddings';
import { describeLines } from '../../report/checklists';
import { describeExplanation } from '../../report/explanation';
import { dim, warning as warningStyle } from '../../report/style';
import { describeHits, describeReading, table } from '../../report/text';
import { indexOf } from '../indexing';
import { here, type Options, print, reporting, warn, warnOfProblems, wholeNumber } from '../shared';

const kindOption = (): Option => new Option('--kind <kind>', 'only this kind').choices(KINDS);

const sourceOption = (): Option => new Option('--source <source>', 'only this source').choices(SOURCE_NAMES);

/** An entry's file may be given from the current folder. An id is no file, and stays as it is. */
export function fromRoot(project: Project, target: string): string {
  const isFile = fs.existsSync(target.replace(/:\d+(?:-\d+)?$/, ''));
  return (isFile && projectPath(project, target, process.cwd())) || target;
}

/** A line that was shared is in the store, and is still listed with its checklist. */
function isFrom(entry: IndexedEntry, source: string | undefined): boolean {
  return source ? source === 'checklist' || entry.source === source : !isUnconfirmed(entry);
}

/** The lines of all checklists, in the order in which they are sent. */
function listLines(index: Index): IndexedEntry[] {
  return index.meta.checklists.flatMap((name) =>
    (index.checklist(name)?.lines ?? []).flatMap(({ id }) => index.find(id) ?? []),
  );
}

export function addFindCommands(program: Command): void {
  program.commandsGroup('Find:');

  reporting(
    program,
    'search <query...>',
    'find the sections that match some words',
    `heed search '"round once"' totals --kind gotcha --since 90d`,
  )
    .option('--limit <n>', 'the most hits to show', wholeNumber, 10)
    .addOption(kindOption())
    .addOption(sourceOption())
    .option('--tag <tag>', 'only entries with this tag')
    .option('--path <path>', 'only entries that are scoped to, or lie in, this file, folder or glob')
    .option('--since <date>', 'only entries from this day on: 2026-03-01, or an age such as 30d')
    .option('--until <date>', 'only entries up to this day')
    .option('--all', 'include superseded and muted entries')
    .action(async (words: string[], options: Options & SearchOptions) => {
      const project = here();
      const index = indexOf(project);
      const path = options.path && (projectPath(project, options.path, process.cwd()) ?? options.path);
      const { hits, warning } = await searchFully(project, index, words.join(' '), { ...options, path });
      print(options, { hits }, describeHits(hits));
      warn(warning);
      warnOfProblems(index);
    });

  reporting(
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
      new Option('--session [id]', 'a past session; the last one if no id is given').conflicts([
        'added',
        'command',
        'output',
        'prompt',
        'entry',
      ]),
    )
    .action(
      (file: string | undefined, options: Options & Trial & { entry?: string; session?: string | true }) => {
        const project = here();
        const { session, entry } = options;
        const explanation = session
          ? explainSession(project, session === true ? 'last' : session)
          : explain(
              project,
              indexOf(project),
              process.cwd(),
              { ...options, file },
              entry && fromRoot(project, entry),
            );
        print(options, explanation, describeExplanation(explanation));
      },
    );

  reporting(
    program,
    'read <entry>',
    'print an entry, by id, file or file:start-end',
    'heed read .heed/patterns/sql.md:4-12',
  ).action((target: string, options: Options) => {
    const project = here();
    const reading = readEntry(project.root, indexOf(project), fromRoot(project, target));
    print(options, reading, describeReading(reading));
  });

  reporting(program, 'list', 'list the entries', 'heed list --kind gotcha')
    .addOption(kindOption())
    .addOption(sourceOption())
    .option('--stale', 'only entries whose code has changed or is gone, and what became of it')
    .action((options: Options & { kind?: string; source?: string; stale?: boolean }) => {
      const project = here();
      const index = indexOf(project);
      const reader = new CodeReader(project.root);
      const entries = (options.source === 'checklist' ? listLines(index) : index.entries())
        .filter((entry) => (options.kind ?? entry.kind) === entry.kind && isFrom(entry, options.source))
        .map((entry) => {
          const { id, kind, title, source, file, tags, always, status, description } = entry;
          return {
            id,
            kind,
            title,
            source,
            pack: entry.pack,
            file: file || null,
            tags,
            paths: followed(entry).paths,
            always,
            status,
            ...stalenessOf(reader, entry),
            description,
            sessions: entry.sessions.length,
            ...(entry.line && {
              checklist: entry.line.checklist,
              example: readExample(entry, index.sectionsOf(entry)),
            }),
          };
        })
        .filter(({ stale }) => stale || !options.stale);
      const rows = entries.map(({ id, kind, title, file, pack, status, stale, changes }) => [
        [kind, status !== 'active' && status, stale && !options.stale && warningStyle('stale')]
          .filter(Boolean)
          .join(', '),
        clip(title, 60),
        pack ? (id.startsWith('pack:') ? id : `${id} (pack ${pack})`) : dim((id.includes(':') && file) || id),
        options.stale ? staleNote(changes) : '',
      ]);
      const learned =
        index.meta.checklists.length > 0 ? ' `--source checklist` shows what heed has learned.' : '';
      const none = options.stale
        ? 'No entry is stale.'
        : `No entries. Patterns go in .heed/patterns/.${learned}`;
      const text =
        options.source === 'checklist' ? describeLines(entries) : rows.length > 0 ? table(rows) : none;
      print(options, { entries }, text);
      warnOfProblems(index);
    });
}
