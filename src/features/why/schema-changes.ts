/* Reads a migration for what it does to one table or column. It goes by shape, and runs nothing. */

/** A statement or a call that changes a table. */
export interface Operation {
  /** The table's key. A rename also has the new name's. */
  table: string;
  renamedTo?: string;
  line: number;
  /** Each column that it names, by key, with the first line that does. */
  columns: Map<string, number>;
}

/** Where an operation lies, and the words in it that may be columns, by their offsets. */
interface Span {
  tables: string[];
  start: number;
  words: [word: string, offset: number][];
}

const NAME = String.raw`(?:[\\"\`\[]{0,2}\w+[\\"\`\]]{0,2}\.){0,2}[\\"\`\[]{0,2}(\w+)`;
const ON_TABLE = [
  String.raw`(?:create|alter|drop|rename)\s+(?:(?:temp|temporary|unlogged|virtual)\s+)?table(?:\s+if(?:\s+not)?\s+exists)?`,
  String.raw`create\s+(?:\w+\s+){0,2}index\s[^;(]{0,200}?\bon`,
  String.raw`insert\s+into|delete\s+from|update(?=\s+\S+\s+(?:\w+\s+){0,2}set\s)`,
].join('|');
const STATEMENT = new RegExp(String.raw`\b(?:${ON_TABLE})\s+(?:only\s+)?${NAME}`, 'gi');
const NEW_NAME = new RegExp(String.raw`^\S{0,2}\s+(?:rename\s+)?to\s+${NAME}`, 'i');

const VERBS = 'create|add|alter|change|rename|drop|remove|delete|modify';
const NOUNS =
  'table|column|field|model|index|constraint|foreign_?key|primary_?key|unique|reference|belongs_to|timestamps';
const CALL = new RegExp(
  [
    // Rails, Django, Alembic, Sequelize, Knex, Kysely, TypeORM, Entity Framework and Liquibase
    String.raw`\b(?:batch_)?(?:${VERBS})\w{0,12}?(?:${NOUNS})\w*(?:<[^<>\n]*>)?(?=\(|:$|[ \t]+(?:[:'"]|\w+=))`,
    // Laravel and Knex
    String.raw`(?:\bschema(?:::|\.)|^[ \t]*\.)(?:create|table|drop|dropIfExists|rename)(?=\()`,
    // Ecto
    String.raw`\b(?:${VERBS})\w*[ (](?:table|\w*index|constraint)(?=\()`,
  ].join('|'),
  'gim',
);
const TABLE_ARGUMENT = /\b(?:\w*table_?name|table|model_name)\s*[:=]\s*['"]?(\w+)/i;
const LITERAL = /(?:['"`](?:\w+\.)?|(?<![\w:]):)(\w+)/g;
/** Alembic names an index or a constraint before its table. */
const AFTER_OWN_NAME = /^\w+_(?:index|constraint|key)\(\s*(?:op\.f\([^)]*\)|[^,]*),\s*['"](\w+)/;

const COMMENTS = /(?<!\S)(?:(?:--|#|\/\/)(?:[ \t].*)?$|\/\*[\s\S]{0,5000}?\*\/)/gm;
/** Another table's columns, and the column that a new one is placed after. */
const BYSTANDERS =
  /\breferences\s+[^\s(:]+\s*\([^)]*\)|(?:\.|->)(?:references|on|inTable)\([^)]*\)|\bafter[:( ] *[:'"`]?\w+/gi;
const MAX_OPERATION_CHARS = 50_000;

const blank = (text: string): string => text.replace(/[^\n]/g, ' ');

/** One spelling for `first_name` and `firstName`, as an ORM derives each from the other. */
export const toColumnKey = (name: string): string => name.toLowerCase().replaceAll('_', '');

/** One spelling for `user_roles` and `UserRole`. */
export function toTableKey(name: string): string {
  return toColumnKey(name).replace(/(?:ies|y|(?<=s|x|ch|sh)es?|(?<!s)s)$/, '');
}

/** The migration's operations, in order. Lines start at 1. */
export function listOperations(source: string): Operation[] {
  const text = source.replace(COMMENTS, blank).replace(BYSTANDERS, blank);
  const countLines = (from: number, to: number): number => text.slice(from, to).split('\n').length - 1;
  let [offset, line] = [0, 1];
  return [...listStatements(text), ...listCalls(text)]
    .sort((a, b) => a.start - b.start)
    .map(({ tables: [table = '', renamedTo], start, words }) => {
      line += countLines(offset, start);
      offset = start;
      const columns = new Map<string, number>();
      for (const [word, at] of words)
        if (!columns.has(toColumnKey(word))) columns.set(toColumnKey(word), line + countLines(start, at));
      return { table: toTableKey(table), renamedTo: renamedTo && toTableKey(renamedTo), line, columns };
    });
}

/** A statement ends at a semicolon or at the next one. In code, it also ends with the string that holds it. */
function listStatements(text: string): Span[] {
  const matches = [...text.matchAll(STATEMENT)];
  return matches.map(({ 0: head, 1: table = '', index: start }, i) => {
    const from = start + head.length;
    const rest = text.slice(from, Math.min(matches[i + 1]?.index ?? text.length, from + MAX_OPERATION_CHARS));
    const quote = /['"`]/.exec(text[start - 1] ?? '')?.[0];
    const closing = quote
      ? new RegExp(String.raw`;|(?<!\\)${quote}(?:\)|,?$)`, 'm')
      : /;|^[ \t]*(?:SQL|"""|`[,)])/m;
    // A statement that changes rows touches the columns that it sets, not those that it reads.
    const reading = /^(?:insert|update|delete)/i.test(head) ? /\b(?:where|select|values|from)\b/i : /$/;
    const own = rest.split(closing)[0]?.split(reading)[0] ?? '';
    const words = Array.from(own.matchAll(/\w+/g), (word): [string, number] => [word[0], from + word.index]);
    return { tables: [table, ...(NEW_NAME.exec(rest)?.slice(1) ?? [])], start, words };
  });
}

function listCalls(text: string): Span[] {
  const spans: Span[] = [];
  let end = 0;
  for (const { 0: head, index: start } of text.matchAll(CALL)) {
    // A call inside another, or chained to it, works on the outer one's table.
    if (start < end) continue;
    end = findCallEnd(text, start);
    const call = text.slice(start, end);
    const tables = findTables(head, call, text.endsWith('op.', start));
    const rest = call.replace(new RegExp(String.raw`\b${tables[0]}\b`), blank);
    const words = Array.from(rest.matchAll(/\w+/g)).flatMap(({ 0: word, index }) => {
      const before = rest.slice(Math.max(0, index - 80), index);
      const after = rest.slice(index + word.length, index + 200);
      return nameColumns(word, before, after).map((name): [string, number] => [name, start + index]);
    });
    spans.push({ tables, start, words });
  }
  return spans;
}

function findTables(head: string, call: string, isAlembic: boolean): string[] {
  const literals = Array.from(call.slice(0, 500).matchAll(LITERAL), ([, name = '']) => name);
  if (/^(?:rename_?(?:table|model)|schema::rename)$/i.test(head)) return literals.slice(0, 2);
  const opensBlock = /^[ (]\s*(?:['"]\w+['"]|:\w+)(?:\s*(?:\)|do\b)|, (?:function|\{|\())/.test(
    call.slice(head.length),
  );
  const named = opensBlock
    ? undefined
    : (TABLE_ARGUMENT.exec(call) ?? (isAlembic && AFTER_OWN_NAME.exec(call)));
  return named ? named.slice(1) : literals.slice(0, 1);
}

/** The columns that a word of a call stands for: none if it is the ORM's own, as `name=` and `t.text` are. */
function nameColumns(word: string, before: string, after: string): string[] {
  if (/^(?:add_|nullable)?timestamps$/i.test(word)) return ['created_at', 'updated_at', 'inserted_at'];
  // Laravel's `$table->id()` names its column.
  if (/(?:\.|->)$/.test(before)) return after.startsWith('()') ? [word] : [];
  if (/^[=(]/.test(after)) return [];
  // In Sequelize, a key is a column if a definition or a type follows it.
  if (after.startsWith(':'))
    return (word === 'type' ? /^:\s*\{/ : /^:\s*(?:\{|[A-Z]\w+\.)/).test(after) ? [word] : [];
  const isRelation =
    /(?:reference|belongs_to)s?[^\n]*['":]$/.test(before) ||
    /^['"],\s*(?:field=)?[\w.]*(?:ForeignKey|OneToOneField)\(/.test(after);
  return isRelation ? [word, `${word}_id`] : [word];
}

/** A call runs on through the lines that are indented further, or that continue its chain or its brackets. */
function findCallEnd(text: string, start: number): number {
  const lineStart = text.lastIndexOf('\n', start) + 1;
  const [first = '', ...rest] = text.slice(lineStart, start + MAX_OPERATION_CHARS).split('\n');
  const depth = first.search(/\S/);
  let end = lineStart + first.length;
  for (const line of rest) {
    const indent = line.search(/\S/);
    const continues = indent > depth || (indent === depth && /^\s*(?:[{)\].]|\}[,)] *[^\s;])/.test(line));
    if (indent >= 0 && (!continues || /^\s*\.(?:create|alter|drop|rename)?table\(/i.test(line))) break;
    end += line.length + 1;
  }
  return end;
}
