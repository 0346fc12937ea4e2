/* Reads a migration for what it does to one table or column. It goes by shape, and runs nothing. */

export interface SchemaName {
  table: string;
  column?: string;
}

/** A statement or a call that changes a table. */
interface Operation {
  tables: string[];
  start: number;
  /** Its text, with blanks for whatever names something else. */
  text: string;
}

const NAME = String.raw`(?:[\\"\`\[]{0,2}\w+[\\"\`\]]{0,2}\.){0,2}[\\"\`\[]{0,2}(\w+)`;
const ON_TABLE = [
  String.raw`(?:create|alter|drop|rename)\s+(?:(?:temp|temporary|unlogged|virtual)\s+)?table(?:\s+if(?:\s+not)?\s+exists)?`,
  String.raw`create\s+(?:\w+\s+){0,2}index\s[^;(]{0,200}?\bon`,
  String.raw`comment\s+on\s+table|insert\s+into|delete\s+from`,
  String.raw`update(?=\s+\S+\s+(?:\w+\s+){0,2}set\s)`,
].join('|');
const SQL = new RegExp(String.raw`\b(?:${ON_TABLE})\s+(?:only\s+)?${NAME}`, 'gi');

const VERBS = 'create|add|alter|change|rename|drop|remove|delete|modify';
const NOUNS =
  'table|column|field|model|index|constraint|foreign_?key|primary_?key|unique|reference|belongs_to';
const CALL = new RegExp(
  [
    // Rails, Django, Alembic, Sequelize, Knex, Kysely, TypeORM, Entity Framework and Liquibase
    String.raw`\b(?:batch_)?(?:${VERBS})_?\w{0,12}?(?:${NOUNS})\w*(?:<[^<>\n]*>)?(?=\(|:\s*\n|[ \t]+(?:[:'"]|\w+=))`,
    // Laravel and Knex
    String.raw`\bschema(?:::|\s*\.)(?:create|table|drop|dropIfExists|rename)(?=\()`,
    // Ecto
    String.raw`\b(?:${VERBS})\w*[ (](?:table|\w*index|constraint)(?=\()`,
  ].join('|'),
  'gi',
);
const TABLE_ARGUMENT = /\b(?:\w*table_?name|table|model_name)\s*[:=]\s*['"]?(\w+)/gi;
const LITERAL = /(?:['"`](?:\w+\.)?|(?<![\w:]):)(\w+)/g;
/** Alembic names an index or a constraint before its table. */
const ALEMBIC_NAMED = /^\w+_(?:index|constraint|key)\(\s*(?:op\.f\([^)]*\)|[^,]*),\s*['"](\w+)/;

const COMMENTS = /(?<![^\s])(?:--|#|\/\/)(?:[ \t].*)?$|\/\*[\s\S]{0,5000}?\*\//gm;
const OTHER_TABLES = /\breferences\s+[^\s(:]+\s*\([^)]*\)|\.(?:references|on|inTable)\([^)]*\)/gi;
const MAX_OPERATION_CHARS = 50_000;

const blank = (text: string): string => text.replace(/[^\n]/g, ' ');

/** One spelling for `user_roles`, `UserRole` and `userroles`, as an ORM derives each from the other. */
export function toTableKey(name: string): string {
  return toColumnKey(name).replace(/(?:ies|y|(?<=s|x|ch|sh)es?|(?<!s)s)$/, '');
}

const toColumnKey = (name: string): string => name.toLowerCase().replaceAll('_', '');

/** The first line, from 1, on which the migration changes the table or column. `app` is Django's prefix. */
export function findSchemaChange(
  source: string,
  { table, column }: SchemaName,
  app = '',
): number | undefined {
  const text = source.replace(COMMENTS, blank);
  const wanted = toTableKey(table);
  const offsets = [...listStatements(text), ...listCalls(text)]
    .filter(({ tables }) => tables.some((one) => [one, app + one].map(toTableKey).includes(wanted)))
    .flatMap(({ start, text: own }) => {
      const at = column === undefined ? 0 : findColumn(own, column);
      return at === undefined ? [] : start + at;
    });
  return offsets.length > 0 ? text.slice(0, Math.min(...offsets)).split('\n').length : undefined;
}

function findColumn(operation: string, column: string): number | undefined {
  const wanted = toColumnKey(column);
  const text = operation.replace(OTHER_TABLES, blank);
  for (const { 0: word, index } of text.matchAll(/\w+/g)) {
    const key = toColumnKey(word);
    const isCode = /^\s*[=(]/.test(
      text.slice(index + word.length, index + word.length + 2).replace(/^ .*/, ''),
    );
    // `name=`, `string(` and `t.text` are the migration's own words, unless a method names the column: `t.id()`.
    const isMember = /[.>]/.test(text[index - 1] ?? '');
    const isKey =
      text[index + word.length] === ':' && !/^:\s*(?:\{|[A-Z]\w+\.)/.test(text.slice(index + word.length));
    const isBareCall = isMember && text.startsWith('()', index + word.length);
    if (key === wanted && (isBareCall || !(isCode || isMember || isKey))) return index;
    if (isDerived(wanted, key, text, index)) return index;
  }
  return undefined;
}

/** Whether the word stands for a column that the ORM names itself: `user_id`, `created_at`. */
function isDerived(wanted: string, key: string, text: string, index: number): boolean {
  if (/^(?:nullable)?timestamps$/.test(key)) return /^(?:created|updated|inserted)at$/.test(wanted);
  if (`${key}id` !== wanted || !/['":]/.test(text[index - 1] ?? '')) return false;
  const before = text.slice(Math.max(0, index - 80), index);
  return (
    /(?:reference|belongs_to)[^\n]*$/.test(before) ||
    /^\w+['"],\s*(?:field=)?[\w.]*(?:ForeignKey|OneToOneField)\(/.test(text.slice(index, index + 200))
  );
}

/** A statement ends at a semicolon or at the next one. In code, it also ends with the call that holds it. */
function listStatements(text: string): Operation[] {
  const matches = [...text.matchAll(SQL)];
  return matches.map(({ 0: head, 1: table = '', index: start }, i) => {
    const isInCode = /['"`]\s*$/.test(text.slice(Math.max(0, start - 1), start));
    const limit = Math.min(matches[i + 1]?.index ?? text.length, start + MAX_OPERATION_CHARS);
    const rest = text.slice(start + head.length, limit);
    const closing = isInCode
      ? new RegExp(String.raw`;|(?<!\\)${text[start - 1]}\s*[,)\n]`)
      : /;|^\s*(?:SQL|""")/m;
    // A statement that changes rows touches the columns that it sets, not those that it reads.
    const [own = ''] = (rest.split(closing)[0] ?? '').split(/\b(?:where|select|values)\b/i);
    return { tables: [table], start, text: blank(head) + own };
  });
}

function listCalls(text: string): Operation[] {
  const operations: Operation[] = [];
  let end = 0;
  for (const { 0: head, index: start } of text.matchAll(CALL)) {
    // A call inside another, or chained to it, works on the outer one's table.
    if (start < end) continue;
    end = findCallEnd(text, start);
    const call = text.slice(start, end);
    const named = Array.from(call.matchAll(TABLE_ARGUMENT), ([, name = '']) => name).slice(0, 1);
    const literals = Array.from(call.slice(0, 500).matchAll(LITERAL), ([, name = '']) => name);
    const isRename = /^(?:rename_?(?:table|model)|schema::rename)$/i.test(head);
    const second = text.endsWith('op.', start) ? ALEMBIC_NAMED.exec(call)?.slice(1) : undefined;
    const isPositional = isRename || /^\w+[ (]\s*(?:['"]\w+['"]|:\w+)\s*(?:\)|do\b)/.test(call);
    const tables =
      named.length > 0 && !isPositional ? named : (second ?? literals.slice(0, isRename ? 2 : 1));
    const own = call.slice(head.length).replace(new RegExp(String.raw`\b${tables[0]}\b`), blank);
    operations.push({ tables, start, text: blank(head) + own });
  }
  return operations;
}

/** A call runs on through the lines that are indented further, or that continue its chain or its brackets. */
function findCallEnd(text: string, start: number): number {
  const lineStart = text.lastIndexOf('\n', start) + 1;
  const [first = '', ...rest] = text.slice(lineStart, start + MAX_OPERATION_CHARS).split('\n');
  const depth = first.search(/\S/);
  let end = lineStart + first.length;
  for (const line of rest) {
    const indent = line.search(/\S/);
    const continues = indent === depth && /^\s*(?:[{)\]]|\.(?!\w*table\b)|\}[,)] *\S)/i.test(line);
    if (indent >= 0 && ((indent <= depth && !continues) || /^\s*\.(?:\w*table)\(/i.test(line))) break;
    end += line.length + 1;
  }
  return end;
}
