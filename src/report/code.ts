/* Answers about code, as text. An agent pays for each character, so whatever repeats is printed once. */

import { unique } from '../base/util/collections';
import { clip, formatCount } from '../base/util/text';
import { formatLabel, formatStaleNote } from '../core/search/label';
import type {
  AnswerData,
  Callee,
  Certainty,
  CodeSymbol,
  Dependant,
  FileNotice,
  LineCoverage,
} from '../features/code/answers';
import type { GoverningEntry, Guide } from '../features/code/governing';
import { bad, bold, dim, good, stripStyles, warning } from './style';
import { capList, joinPresent } from './text';

const MAX_ENTRIES = 8;
const MAX_NAMES = 12;
const MAX_FOLDERS = 60;

const formatRange = ({ startLine, endLine }: Pick<CodeSymbol, 'startLine' | 'endLine'>): string =>
  startLine === endLine ? `${startLine}` : `${startLine}-${endLine}`;
export const dimRange = (lines: Parameters<typeof formatRange>[0]): string => dim(formatRange(lines));
const qualifiedName = ({ file, name }: CodeSymbol): string => (name ? `${file}::${name}` : file);
export const noteOmitted = (shown: number, total: number): string[] =>
  total > shown ? [dim(`… and ${total - shown} more. Raise the limit to see them.`)] : [];
const ownName = ({ name }: CodeSymbol): string => name.slice(name.lastIndexOf('.') + 1);
const isCallable = ({ kind }: CodeSymbol): boolean => ['function', 'method', 'constructor'].includes(kind);

function joinNames(names: string[]): string {
  return capList(names, MAX_NAMES, (n) => `and ${n} more`).join(', ');
}

/** Lists the items under a heading, grouped so that each file is named once. */
function listByFile<T extends { file: string }>(
  heading: string,
  items: T[],
  line: (item: T) => string,
): string[] {
  const lines = unique(items.map(({ file }) => file)).flatMap((file) => [
    bold(file),
    ...items.filter((item) => item.file === file).map((item) => `  ${line(item)}`),
  ]);
  return items.length > 0 ? ['', bold(heading), ...lines] : [];
}

function listByCertainty<T extends { file: string; how: Certainty }>(
  items: T[],
  line: (item: T) => string,
): string[] {
  const resolved = items.filter(({ how }) => how !== 'name');
  const sameName = items.filter(({ how }) => how === 'name');
  return [
    ...listByFile('Resolved, in the same file or through imports:', resolved, line),
    ...listByFile('Only the name is the same, so check these:', sameName, line),
  ];
}

export function describeSymbols({ symbols, total }: AnswerData['find']): string[] {
  if (total === 0) return ['No symbol matches. Try other words, or fewer.'];
  const line = (one: CodeSymbol): string => {
    const doc = one.doc && dim(`(${clip(one.doc, 80)})`);
    return joinPresent('  ', [`${bold(qualifiedName(one))} ${dimRange(one)}`, clip(one.signature, 100), doc]);
  };
  return [...symbols.map(line), ...noteOmitted(symbols.length, total)];
}

export function describeOutline(
  { files, folder, total }: AnswerData['outline'],
  signatures = false,
): string[] {
  const head = ({ file, lines }: (typeof files)[number]): string =>
    `${bold(file)} ${dim(`(${formatCount(lines, 'line')})`)}`;
  if (folder) {
    const line = (one: (typeof files)[number]): string =>
      head(one) +
      (one.symbols.length > 0 ? `: ${joinNames(unique(one.symbols.map(({ name }) => name)))}` : '');
    return [...files.map(line), ...noteOmitted(files.length, total)];
  }
  return files.flatMap((one) => {
    const lines = [
      head(one) + (one.language ? '' : ': no symbols are read from it, so it counts as a whole'),
    ];
    let fields: string[] = [];
    for (const [at, symbol] of one.symbols.entries()) {
      const { kind, depth, name, signature } = symbol;
      const indent = ' '.repeat(depth);
      const next = one.symbols[at + 1];
      const short = depth > 0 ? ownName(symbol) : name;
      if (signatures || kind === 'impl') lines.push(`${indent}${dimRange(symbol)} ${signature}`);
      else if (kind === 'field' && (next?.depth ?? 0) <= depth) {
        // A run of fields shares one line.
        fields.push(short);
        if (next?.kind === 'field' && next.depth === depth && (one.symbols[at + 2]?.depth ?? 0) <= depth)
          continue;
        const startLine = one.symbols[at + 1 - fields.length]?.startLine ?? 0;
        lines.push(`${indent}${dimRange({ ...symbol, startLine })} ${fields.join(', ')}`);
        fields = [];
      } else if (isCallable(symbol)) lines.push(`${indent}${dimRange(symbol)} ${short}()`);
      else if (kind === 'variable' || kind === 'field') lines.push(`${indent}${dimRange(symbol)} ${short}`);
      else lines.push(`${indent}${dimRange(symbol)} ${kind} ${short}`);
    }
    return lines;
  });
}

export function describeSymbolCode({ symbols }: AnswerData['show']): string[] {
  return symbols.flatMap((one, at) => [
    ...(at > 0 ? [''] : []),
    bold(`${one.file}:${one.startLine}-${one.endLine}`),
    one.text,
  ]);
}

export function describeCallers({ symbol, callers, total, resolved }: AnswerData['callers']): string[] {
  if (total === 0) return [`Nothing in the indexed code refers to ${qualifiedName(symbol)}.`];
  return [
    `${bold(qualifiedName(symbol))}: ${formatCount(resolved, 'resolved reference')}, ${total - resolved} by name only`,
    ...listByCertainty(
      callers,
      ({ line, symbol: within, through, text }) =>
        `${dim(String(line))}${within && ` ${within}`}${through ? ` (through ${through})` : ''}: ${text}`,
    ),
    ...noteOmitted(callers.length, total),
  ];
}

export function describeCallees({ symbol, callees, total, ambiguous }: AnswerData['callees']): string[] {
  const line = (one: Callee): string =>
    `${dimRange(one)} ${one.name}${one.call ? '()' : ''}, used at ${joinNames(one.lines.map(String))}`;
  return [
    `${bold(qualifiedName(symbol))} refers to ${formatCount(total, 'symbol')} of this project`,
    ...listByCertainty(callees, line),
    ...noteOmitted(callees.length, total),
    ...(ambiguous.length > 0 ? ['', `Names that many symbols share: ${joinNames(ambiguous)}`] : []),
  ];
}

function describeTested(tested: LineCoverage | null, subject = ''): string {
  if (!tested) return '';
  const { lines, missed, outdated } = tested;
  const starts = missed.filter((line, at) => missed[at - 1] !== line - 1);
  const ends = missed.filter((line, at) => missed[at + 1] !== line + 1);
  const ranges = starts.map((startLine, at) => formatRange({ startLine, endLine: ends[at] ?? startLine }));
  const verdict =
    missed.length === lines
      ? bad('UNTESTED')
      : missed.length > 0
        ? warning(`untested at ${joinNames(ranges)}`)
        : good('tested');
  return `; ${subject}${verdict}${outdated ? warning(' (changed since the report)') : ''}`;
}

function describeCoverage({ untested, unreported, reports }: AnswerData['impact']): string {
  if (reports.length === 0) return 'No lcov or Cobertura report was found, so what is tested is not known.';
  if (unreported === 0) return `${untested} untested, by ${joinNames(reports)}`;
  return untested > 0
    ? `${untested} untested, by ${joinNames(reports)}; for ${unreported} more it is not known`
    : `For ${formatCount(unreported, 'dependant')}, what is tested is not known: there are no counts in ${joinNames(reports)}`;
}

export function describeImpact(impact: AnswerData['impact']): string[] {
  const { symbol, coverage, dependants, total, files } = impact;
  const line = (one: Dependant): string => {
    const how = one.depth === 1 ? 'direct' : `${one.depth} steps, by ${one.via.split('::').at(-1)}`;
    return `${one.name ? `${dimRange(one)} ${one.name}` : 'top level'}: ${how}${describeTested(one.coverage)}`;
  };
  return [
    `${bold(qualifiedName(symbol))}: ${formatCount(total, 'dependant')} in ${formatCount(files, 'file')}${describeTested(coverage, 'itself ')}`,
    describeCoverage(impact),
    ...listByCertainty(dependants, line),
    ...noteOmitted(dependants.length, total),
  ];
}

export function describePath({ from, to, found, steps, reverse }: AnswerData['path']): string[] {
  const [start, end] = [qualifiedName(from), qualifiedName(to)];
  if (!found)
    return [
      `No chain of references leads from ${start} to ${end}.`,
      reverse
        ? 'One leads the other way: swap the two.'
        : 'A callback, reflection, or a call on a value of unknown type may hide one.',
    ];
  const guesses = steps.filter(({ how }) => how === 'name').length;
  return [
    `${bold(start)} reaches ${bold(end)} in ${formatCount(steps.length, 'step')}${guesses > 0 ? `, ${guesses} by name only` : ''}`,
    '',
    ...steps.flatMap((step) => {
      const notes = joinPresent('; ', [
        step.through && `through ${step.through}`,
        step.how === 'name' && warning('only the name is the same, so check this'),
      ]);
      return [
        bold(qualifiedName(step)),
        `  ${dim(String(step.line))}${notes && ` (${notes})`}: ${step.text}`,
      ];
    }),
    bold(steps.at(-1)?.next ?? end),
  ];
}

export function describeUnused({ symbols, total }: AnswerData['unused']): string[] {
  if (total === 0) return ['Something refers to every symbol.'];
  const line = (one: CodeSymbol): string => `${dimRange(one)} ${one.kind} ${one.name}`;
  const internal = symbols.filter((one) => !one.exported);
  const exported = symbols.filter((one) => one.exported);
  return [
    `Nothing refers to ${formatCount(total, 'symbol')}. Reflection and names in strings are not seen.`,
    ...listByFile('Private:', internal, line),
    ...listByFile('Exported, so code outside this repository may use them:', exported, line),
    ...noteOmitted(symbols.length, total),
  ];
}

export function describeMap({ files, total }: AnswerData['map']): string[] {
  if (total === 0) return ['There is no source here in a language that heed parses.'];
  const line = (one: CodeSymbol): string => {
    const owner = one.name.slice(0, -ownName(one).length - 1);
    const signature = one.signature.replace(/^(?:(?:export|default|declare|pub|public) )+/, '');
    return `  ${dim(String(one.startLine))} ${owner && `${owner}: `}${clip(signature, 90)}`;
  };
  return [
    `The most central ${files.length} of ${formatCount(total, 'file')}:`,
    ...files.flatMap(({ file, symbols }) => [
      bold(file),
      ...symbols.toSorted((a, b) => a.startLine - b.startLine).map(line),
    ]),
  ];
}

export function describeGuide({ docs, uncovered }: Guide): string[] {
  const stale = docs.filter((doc) => doc.stale).length;
  const lines = docs.flatMap(({ id, title, changes, fingerprints }) => {
    const notStale = fingerprints > 0 ? good('fresh') : dim('no fingerprints');
    const state = formatStaleNote(changes) ? warning('STALE') : notStale;
    return [
      `${id}  ${state}  ${clip(title, 100)}`,
      ...changes.map(({ target, change }) => `  ${target}: ${change}`),
    ];
  });
  const folders = uncovered.map(
    ({ folder, files }) =>
      `  ${folder}/: ${joinNames(files.map((file) => file.slice(file.lastIndexOf('/') + 1)))}`,
  );
  return [
    docs.length > 0
      ? `${formatCount(docs.length, 'doc')}, ${stale} stale`
      : 'There is no guide yet. /heed:map writes one.',
    ...lines,
    ...(folders.length > 0 ? ['', bold('Source that no doc covers:')] : []),
    ...capList(folders, MAX_FOLDERS, (n) => `  … and ${n} more folders`),
  ];
}

export function describeGoverning(entries: GoverningEntry[]): string[] {
  if (entries.length === 0) return [];
  const lines = entries.map(
    (entry) => `  ${formatLabel(entry, '', entry.changes)} ${dim(`(id ${entry.id}; at ${entry.about})`)}`,
  );
  return ['', bold('Entries that apply:'), ...capList(lines, MAX_ENTRIES, (n) => `  … and ${n} more`)];
}

/** Prints the first notices about `files` in full, and only counts the others. */
export function describeNotices(notices: FileNotice[], files: Set<string>): string[] {
  const own = notices.filter(({ file }) => files.has(file)).slice(0, 3);
  const others = notices.length - own.length;
  const rest = `${formatCount(others, own.length > 0 ? 'more file' : 'file')} skipped or partly read; \`heed code index\` says which.`;
  return [...own.map(({ file, notice }) => `${file}: ${notice}.`), ...(others > 0 ? [rest] : [])];
}

/** Finds the largest map whose text, with the entries that apply to it, fits in the budget. */
export function fitMap(
  map: AnswerData['map'],
  budget: number,
  entriesOf: (symbols: CodeSymbol[]) => GoverningEntry[],
): AnswerData['map'] {
  const ranked = map.files.flatMap(({ symbols }) => symbols).sort((a, b) => b.rank - a.rank);
  const top = (n: number): AnswerData['map'] => {
    const kept = new Set(ranked.slice(0, n));
    const files = map.files.map((file) => ({
      ...file,
      symbols: file.symbols.filter((one) => kept.has(one)),
    }));
    return { ...map, files: files.filter(({ symbols }) => symbols.length > 0) };
  };
  let [low, high] = [0, ranked.length];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const trial = top(middle);
    const lines = [
      ...describeMap(trial),
      ...describeGoverning(entriesOf(trial.files.flatMap(({ symbols }) => symbols))),
    ];
    if (Buffer.byteLength(stripStyles(`${lines.join('\n')}\n`)) <= budget * 4) low = middle;
    else high = middle - 1;
  }
  return top(low);
}
