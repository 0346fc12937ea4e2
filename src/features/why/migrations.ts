/* Finds the migrations that touched a table or a column, and the commit behind each. */
import { readBlobTexts } from '../../base/git/blobs';
import { trackedFiles, untrackedFiles } from '../../base/git/files';
import { readInWorkTree } from '../../base/git/guard';
import { readLogCommits } from '../../base/git/log';
import { unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { clip, compareText } from '../../base/util/text';
import { blameFile } from './blame';
import { nameAtHead } from './line-history';
import { listOperations, toColumnKey, toTableKey } from './schema-changes';

export interface MigrationLine {
  file: string;
  line: number;
  text: string;
}

export interface Migration extends MigrationLine {
  /** Null while it is not committed. */
  commit: string | null;
}

const IN_FOLDER =
  /(?:^|\/)(?:[\w.-]*migrat(?:e|ions?)[\w.-]*|alembic|drizzle|changelogs?|liquibase|flyway|sqitch)\//i;
const NUMBERED_SQL = /(?:^|\/)V?\d[^/]*\.sql$/i;
const LANGUAGES = /\.(?:sql|rb|py|[cm]?[jt]s|php|cs|exs|go|rs|java|kt|xml|ya?ml)$/i;
/** Entity Framework keeps copies of the whole schema beside its migrations. */
const NO_MIGRATION = /(?:\.Designer|Snapshot)\.cs$|[._](?:test|spec)\.\w+$|(?:^|\/)node_modules\//;

function isMigration(file: string): boolean {
  return (
    (IN_FOLDER.test(file) || NUMBERED_SQL.test(file)) && LANGUAGES.test(file) && !NO_MIGRATION.test(file)
  );
}

/** `name` is `table`, `table.column`, or either after a schema. Each migration is named once, the latest first. */
export function findMigrations(root: string, name: string): MigrationLine[] {
  if (!/^\w+(?:\.\w+){0,2}$/.test(name)) return [];
  const parts = name.split('.');
  const [last = '', before] = parts.toReversed();
  const sources = [...trackedFiles(root), ...untrackedFiles(root)]
    .filter(isMigration)
    .sort((a, b) => compareText(padNumbers(b), padNumbers(a)))
    .map((file) => ({ file, source: readMigration(root, file) }));
  if (before === undefined) return searchMigrations(sources, last);
  const found = searchMigrations(sources, before, last);
  const qualified = new RegExp(String.raw`\b${before}\W?\.\W?${last}\b`, 'i');
  const mayBeTable = found.length === 0 && parts.length === 2;
  return mayBeTable && sources.some(({ source }) => qualified.test(source))
    ? searchMigrations(sources, last)
    : found;
}

/** `sources` are the latest first, so that a table is followed back through its renames. */
export function searchMigrations(
  sources: { file: string; source: string }[],
  table: string,
  column?: string,
): MigrationLine[] {
  const names = new Set([toTableKey(table)]);
  return sources.flatMap(({ file, source }) => {
    const flat = toColumnKey(source);
    const app = toColumnKey(findApp(file));
    if (![...names].some((name) => flat.includes(name.startsWith(app) ? name.slice(app.length) : name)))
      return [];
    const isWanted = (key?: string): boolean => key !== undefined && (names.has(key) || names.has(app + key));
    let line: number | undefined;
    for (const operation of listOperations(source).reverse()) {
      if (isWanted(operation.renamedTo)) names.add(operation.table);
      if (isWanted(operation.table))
        line = (column === undefined ? operation.line : operation.columns.get(toColumnKey(column))) ?? line;
    }
    return line ? { file, line, text: clip(source.split('\n')[line - 1] ?? '', 160) } : [];
  });
}

const padNumbers = (file: string): string => file.replace(/\d+/g, (digits) => digits.padStart(20, '0'));

/** Django puts its app's name before each table's. */
const findApp = (file: string): string => /(\w+)\/migrations\/[^/]+\.py$/.exec(file)?.[1] ?? '';

function readMigration(root: string, file: string): string {
  const bytes = readInWorkTree(root, file);
  return (bytes && decodeText(bytes)) ?? '';
}

/** Finds the commit that brought the change: the file's first, unless the line's name came into it later. */
export function dateMigration(root: string, migration: MigrationLine, name: string): Migration {
  const { file, line } = migration;
  const origins = nameAtHead(root, file) ? blameFile(root, file) : undefined;
  const own = origins?.get(line);
  if (!origins || !own) return { ...migration, commit: null };
  const all = [...origins.values()];
  const shas = unique(all.map(({ sha }) => sha));
  if (shas.length === 1) return { ...migration, commit: own.sha };
  // The line's own commit may only have reformatted it.
  const [oldest] = readLogCommits(root, shas).sort((a, b) => a.committedAt - b.committedAt);
  const first = all.find(({ sha }) => sha === oldest?.sha) ?? own;
  const [text = ''] = readBlobTexts(root, [`${first.sha}:${first.file}`]);
  const word = toTableKey(name.split('.').at(-1) ?? '');
  const wasThere = toColumnKey(text).includes(word);
  return { ...migration, commit: wasThere ? first.sha : own.sha };
}
