import { unique } from '../../base/util/collections';
import { blankFences } from '../../base/util/fences';
import {
  BY_OR_WHEN,
  foldWords,
  PARTLY,
  REPLACES,
  STATUS_LABEL,
  STATUS_WORDS,
  SUCCESSOR_LABEL,
} from './status-words';

/** The status of a record that states one in words that heed does not know. */
export const UNKNOWN_STATUS = 'unknown';

export interface RecordStatus {
  /** Undefined if it states none. */
  status?: string;
  /** The records that it wholly replaces: each a link's target, or a number such as `ADR-3`. */
  supersedes: string[];
}

/** A folded label and its value, from frontmatter, a line, a table or the text under a heading. */
type Field = [label: string, value: string];

const MAX_LINE = 1_000;
const METADATA_HEADING =
  /^(?:meta ?(?:data|daten|dados|datos)?|(?:document )?(?:information|info|control)|details|header)$/;
const LINK = String.raw`\[[^\]\n]*\]\(<?([^)\s>#]+)[^)\n]*\)`;
const REFERENCE = String.raw`${LINK}|\[{0,2}\badr\W{0,2}(\d+)\]{0,2}|(?<![\w.-])(\d+-[\w.-]+\.md|0\d+(?![\w-]))`;
const REFERENCES = String.raw`(?:(?:${REFERENCE})(?: \([^()]*\))?[\s,&]*(?:and |und |et |[ey] )?)+`;
const THIS_RECORD = '(?:this|the present)(?: (?:adr|record|decision(?: record)?|document|one))?';
const SUPERSEDING = [
  String.raw`(?:^|[.,;:(|—–]|\band )[\s>*+-]*(?:(?:${THIS_RECORD}|it) )?(?:(?:also|fully|hereby) )?(?:${REPLACES}):?\s*(?:the |[oa] |l')?(${REFERENCES})(?!\d|['’]s)`,
  `(${REFERENCES})(?:is|are|was|were|has been) (?:now |hereby )?(?:super[sc]eded|replaced) by ${THIS_RECORD}`,
].map((source) => new RegExp(source, 'gi'));

export function readRecordStatus(data: Record<string, unknown>, body: string): RecordStatus {
  const lines = blankFences(body)
    .replace(/<!--[\s\S]*?(?:-->|$)/g, '')
    .split('\n')
    .map((line) => line.slice(0, MAX_LINE).replace(/~~.*?~~|\*+|`|(?<!\w)_+|_+(?!\w)/g, ''));
  const fields: Field[] = [
    ...Object.entries(data).map(([key, value]): Field => [foldWords(key), [value].flat().join(', ')]),
    ...findFields(lines),
  ].filter(([, value]) => value.trim());
  const valuesOf = (label: RegExp): string[] =>
    fields.flatMap(([name, value]) => (label.test(name) ? value : []));
  const hasSuccessor = valuesOf(SUCCESSOR_LABEL).some(
    (value) =>
      /\d|\.md\b/.test(value) &&
      !/^\W*(?:n\/a|none)|[{<]|x{3}/i.test(value) &&
      !PARTLY.test(foldWords(value)),
  );
  const [stated] = valuesOf(STATUS_LABEL);
  const listed = valuesOf(new RegExp(`^(?:${REPLACES})$`))
    .flatMap((value) => value.split('\n'))
    .map((item) => `Supersedes ${item.replace(/^[\s>+-]+/, '').replace(/^#?(\d+)\s*$/, 'ADR-$1')}`);
  return {
    status: hasSuccessor ? 'superseded' : stated && readStatus(stated),
    supersedes: unique([...lines, ...(data.supersedes ? [] : listed)].flatMap(findSuperseded)),
  };
}

const toLabel = (text: string): string => foldWords(text).replace(/^\P{L}+|\P{L}+$/gu, '');

/** Fields count at the top of a record or under their own heading. Any other status is not the record's. */
function findFields(lines: string[]): Field[] {
  const parts: { heading: string; isDeep?: boolean; lines: string[] }[] = [{ heading: '', lines: [] }];
  lines.forEach((line, i) => {
    const isUnderlined = /^\p{L}[^:|]*$/u.test(line) && /^(?:={3,}|-{3,})\s*$/.test(lines[i + 1] ?? '');
    const heading = isUnderlined ? line : /^ {0,3}#{1,6}\s+(.*)/.exec(line)?.[1];
    if (heading !== undefined) parts.push({ heading, isDeep: line.startsWith('###'), lines: [] });
    else if (!/^[\s|:=-]+$/.test(line)) parts.at(-1)?.lines.push(line);
  });
  return parts.flatMap(({ heading, isDeep, lines: own }, i): Field[] => {
    const label = toLabel(heading);
    const isOpening = i <= 1 || METADATA_HEADING.test(label);
    const inner = [...findInLines([heading, ...own]), ...findInTables(own, STATUS_LABEL.test(label))];
    // Deep in a record, each option may have a status of its own.
    if (STATUS_LABEL.test(label)) return isDeep && i > 3 ? [] : [...inner, [label, own.join('\n')]];
    if (isOpening) return inner;
    return [
      ...(i === 2 ? findInLines([heading]) : []),
      [label, own.join('\n')],
      ...(/^(?:links|related|more information)/.test(label)
        ? inner.filter(([name]) => SUCCESSOR_LABEL.test(name))
        : []),
    ];
  });
}

function findInLines(lines: string[]): Field[] {
  return lines.flatMap((line, i) =>
    (/^\s*\|/.test(line) ? [] : line.split(/ [|·•] (?=[^|:]{1,20}:)/)).flatMap((part): Field[] => {
      const [, label, value = ''] =
        /^\P{L}*(?:this \w+ (?:is|was|has been) )?((?:super[sc]eded|replaced) by)\b:?(.*)/iu.exec(part) ??
        /^([^:：|]{1,40})[:：|](.*)/.exec(part) ??
        [];
      if (!label) return [];
      const next = lines.slice(i + 1, i + 3).find((one) => one.trim()) ?? '';
      return [[toLabel(label), value.trim() || (/[:：]/.test(next) ? '' : next)]];
    }),
  );
}

/** A table gives a field in a row or a column. Several rows of the record's own status are its history. */
function findInTables(lines: string[], isUnderStatus: boolean): Field[] {
  const tables = lines.join('\n').match(/^.*\|.*(?:\n.*\|.*)*/gm) ?? [];
  return tables.flatMap((table) => {
    const rows = table.split('\n').map((row) => row.replace(/^\s*\||\|\s*$/g, '').split('|'));
    const [header = [], ...below] = rows;
    const byRow = rows.map(([label = '', value = '']): Field => [toLabel(label), value]);
    const byColumn = header.map(
      (label, i): Field => [toLabel(label), below.map((row) => row[i] ?? '').join('\n')],
    );
    // The cell beside "Status" is its value, or the next column's label, as "Approved by" is.
    const isStatus = ([label, value]: Field): boolean =>
      STATUS_LABEL.test(label) &&
      readStatus(value) !== UNKNOWN_STATUS &&
      !/ (?:by|on|at|date)\W*$/i.test(value);
    if (below.length === 0 || byRow.some(isStatus) || !byColumn.some(([label]) => STATUS_LABEL.test(label)))
      return /^\s*\|/.test(table) || below.length > 0 ? byRow : [];
    const isHistory = isUnderStatus || /^(?:date|version|revision|status)$/.test(byColumn[0]?.[0] ?? '');
    return below.length === 1 || isHistory ? byColumn : [];
  });
}

/**
 * Returns the status in the first clause, unless a later clause moves the record on, as in "Accepted,
 * superseded by ADR 9". Returns undefined if the words only say what the record replaces.
 */
export function readStatus(words: string): string | undefined {
  const text = foldWords(words.slice(0, 2 * MAX_LINE))
    .replace(/^\W*\[ \].*|\[x\]|:\w+:|<\/?\w+[^>]*>/gm, '')
    .replace(/!\[[^\]]*\]\([^)]*status-([a-z]+)[^)]*\)/g, '$1')
    .replace(/\[([^\]]*)\]\([^)]*\)/g, (_, label: string) => (rankStatus(label) < 0 ? 'adr 0' : label))
    .replace(/^(?:durch|door) (.+) (ersetzt|abgelost|vervangen)/gm, '$2 durch $1');
  const choices = (text.trim().split('\n')[0] ?? '')
    .split(/[|/]/)
    .map((choice) => rankStatus(toClause(choice)));
  // A template's list of statuses, with none chosen.
  if (new Set(choices.filter((rank) => rank >= 0)).size > 1) return UNKNOWN_STATUS;
  const [first, ...later] = text
    .split(/[\n;,(|→—–。、（]|\. |-?->| - | (?:but|and|then) /)
    .map(toClause)
    .filter((clause) => clause && !new RegExp(`^(?:${REPLACES}) ?(?:adr|\\d)`).test(clause));
  if (first === undefined) return undefined;
  if (
    rankStatus(first) < 0 ||
    (STATUS_WORDS[rankStatus(first)]?.status === 'superseded' && PARTLY.test(first))
  )
    return UNKNOWN_STATUS;
  return STATUS_WORDS[Math.max(rankStatus(first), ...later.filter(isAboutRecord).map(rankStatus))]?.status;
}

const rankStatus = (clause: string): number =>
  STATUS_WORDS.findLastIndex(({ pattern }) => pattern.test(clause));

function toClause(text: string): string {
  return text
    .replace(/^\P{L}+/u, '')
    .replace(
      /^(?:(?:this(?: \w+)?|it) (?:is|was|has been) |(?:status|update):? |(?:now|later|since|but|and|then) )+/,
      '',
    )
    .trim();
}

/** "Deprecated in 2024" is about the record, and "Deprecated APIs stay" is not. */
function isAboutRecord(clause: string): boolean {
  const rest = clause.replace(STATUS_WORDS[rankStatus(clause)]?.pattern ?? /^/, '');
  const namesNobody = /^\W*by\W*(?:$|none|n\/a|nothing|this\b)/.test(rest);
  return (!/\p{L}/u.test(rest) || BY_OR_WHEN.test(rest)) && !namesNobody && !PARTLY.test(rest);
}

function findSuperseded(line: string): string[] {
  if (!new RegExp(`${REPLACES}|by th`, 'i').test(line)) return [];
  return SUPERSEDING.flatMap((pattern) =>
    Array.from(line.matchAll(pattern)).flatMap(({ 0: whole, 1: references = '', index }) => {
      const sentence = whole + line.slice(index + whole.length).split(/\. /)[0];
      if (PARTLY.test(foldWords(sentence.replace(new RegExp(LINK, 'g'), '')))) return [];
      return Array.from(
        references.replace(/ \([^()]*\)/g, '').matchAll(new RegExp(REFERENCE, 'gi')),
        ([, target, number, name]) => target ?? name ?? `ADR-${number}`,
      ).filter((name) => !name.includes('://'));
    }),
  );
}
