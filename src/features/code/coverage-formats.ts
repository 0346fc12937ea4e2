import { addTo } from '../../base/util/collections';

export interface FunctionHits {
  name: string;
  line: number;
  hits: number;
}

export interface FileHits {
  /** How often each line ran. */
  hits: Map<number, number>;
  functions: FunctionHits[];
}

export interface CoverageReport {
  /** `name` is the file's path as the report writes it. */
  files: (FileHits & { name: string })[];
  /** The folders that those names may start from. */
  sources: string[];
}

/** Reads an lcov or Cobertura report. If it is cut short, its last, incomplete file is left out. */
export function parseCoverage(text: string): CoverageReport {
  return text.trimStart().startsWith('<') ? readCobertura(text) : readLcov(text);
}

function readLcov(text: string): CoverageReport {
  const records = text.split(/^SF:/m).slice(1);
  const isClosed = (record = ''): boolean => /^end_of_record/m.test(record);
  // A report with no `end_of_record` at all is complete if its last line is.
  const isWhole = isClosed(records.at(-1)) || (!isClosed(text) && text.endsWith('\n'));
  const files = (isWhole ? records : records.slice(0, -1)).map((record) => ({
    name: record.split('\n', 1)[0]?.trim() ?? '',
    hits: new Map(
      Array.from(record.matchAll(/^DA:(\d+),(\d+)/gm), ([, line, hits]) => [Number(line), Number(hits)]),
    ),
    functions: readFunctionHits(record),
  }));
  return { files, sources: [] };
}

/** `FN` and `FNDA` pair up by name, in order if names repeat. The newer `FNL` and `FNA` pair by number. */
function readFunctionHits(record: string): FunctionHits[] {
  const named = new Map<string, number[]>();
  for (const [, line, name = ''] of record.matchAll(/^FN:(\d+),(?:\d+,)?(.+)/gm))
    addTo(named, name, Number(line));
  const numbered = new Map(
    Array.from(record.matchAll(/^FNL:(\d+),(\d+)/gm), ([, number, line]) => [number, Number(line)]),
  );
  return [...record.matchAll(/^(?:FNDA:|FNA:(\d+),)(\d+),(.+)/gm)].flatMap(([, number, hits, name = '']) => {
    const line = number ? numbered.get(number) : named.get(name)?.shift();
    return line ? { name, line, hits: Number(hits) } : [];
  });
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

function readCobertura(text: string): CoverageReport {
  const plain = (value = ''): string =>
    value.replace(/&(amp|lt|gt|quot|apos);/g, (_, name) => ENTITIES[name] ?? '');
  const files: CoverageReport['files'] = [];
  let method: Omit<FunctionHits, 'line'> | undefined;
  for (const [tag, name] of text.matchAll(/<(class|method|line)\s(?:"[^"<]*"|'[^'<]*'|[^<>"'])*>/g)) {
    const attribute = (key: string): string => plain(new RegExp(`\\s${key}=(["'])(.*?)\\1`).exec(tag)?.[2]);
    const hits = attribute('hits');
    if (name === 'class') files.push({ name: attribute('filename'), hits: new Map(), functions: [] });
    if (name === 'line' && hits) {
      const line = Number(attribute('number'));
      files.at(-1)?.hits.set(line, Number(hits));
      if (method) files.at(-1)?.functions.push({ ...method, line });
    }
    // A method lies at the first line that it lists.
    method = name === 'method' && hits ? { name: attribute('name'), hits: Number(hits) } : undefined;
  }
  if (!/<\/(?:class|coverage)>/.test(text.slice(text.lastIndexOf('<class ')))) files.pop();
  return {
    files,
    sources: Array.from(text.matchAll(/<source>([^<]*)<\/source>/g), ([, folder]) => plain(folder).trim()),
  };
}
