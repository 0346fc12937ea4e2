import type { SymbolKind } from './facts';

/* Questions to the symbol index, and its answers. `--json` prints the answers as they are. */

export const ACTIONS = [
  'find',
  'outline',
  'show',
  'callers',
  'callees',
  'impact',
  'path',
  'changes',
  'unused',
  'map',
  'guide',
] as const;

export type Action = (typeof ACTIONS)[number];

/** The default size of a map, in tokens. */
export const MAP_BUDGET = 1_500;

export interface Question {
  action: Action;
  /** Words, a symbol, a file or a folder; for `changes`, a commit or a range. */
  target?: string;
  /** For `path`: the symbol or file to reach. */
  to?: string;
  /** Paths are tried from here, and then from the root. */
  cwd: string;
  limit?: number;
  /** For `impact`: how many steps to follow, and which coverage report to read. */
  depth?: number;
  coverage?: string;
  /** For `map`: its size, in tokens. */
  budget?: number;
  /** `show`: refuse a file that is not source code. */
  onlySource?: boolean;
}

export interface CodeSymbol {
  /** `Class.method`. It is empty for a whole file, and for code outside any symbol. */
  name: string;
  kind: SymbolKind | 'file';
  file: string;
  /** The range includes the symbol's comment and decorators. */
  startLine: number;
  endLine: number;
  signature: string;
  doc: string;
  exported: boolean;
}

/** How a reference was tied to its symbol. `name` is a guess. */
export type Certainty = 'file' | 'import' | 'name';

export interface CallSite {
  file: string;
  line: number;
  /** The symbol that contains the reference. */
  symbol: string;
  how: Certainty;
  /** False if the symbol is passed on, read, or used as a type. */
  call: boolean;
  /** Set if the reference names this overridden member, or the constructor's class, instead. */
  through?: string;
  text: string;
}

export interface Callee extends CodeSymbol {
  how: Certainty;
  call: boolean;
  lines: number[];
}

export interface LineCoverage {
  /** Lines that the report counts, and those of them that never ran. */
  lines: number;
  missed: number[];
  /** The file changed after the report was written. */
  outdated: boolean;
}

export interface Dependant extends CodeSymbol {
  depth: number;
  /** The least certain step in the chain from the target. */
  how: Certainty;
  /** What it uses, one step nearer to the target. */
  via: string;
  /** Null if no report knows these lines. */
  coverage: LineCoverage | null;
}

/** A symbol on a path, with the line on which it refers to the next. */
export interface PathStep extends CodeSymbol, Pick<CallSite, 'line' | 'how' | 'call' | 'through' | 'text'> {
  next: string;
}

/** A symbol of kind `file` is the code outside any symbol if `topLevel` is set, and else the whole file. */
export interface SymbolChange extends CodeSymbol {
  change: 'added' | 'removed' | 'changed' | 'moved' | 'renamed';
  topLevel?: true;
  /** What it was, if its file, name or signature was another. */
  before?: Pick<CodeSymbol, 'file' | 'name' | 'signature'>;
}

export interface RankedSymbol extends CodeSymbol {
  rank: number;
}

export interface AnswerData {
  find: { symbols: CodeSymbol[]; total: number };
  outline: {
    files: {
      file: string;
      language: string | null;
      lines: number;
      symbols: (CodeSymbol & { depth: number })[];
    }[];
    folder: boolean;
    total: number;
  };
  show: { symbols: (CodeSymbol & { text: string })[] };
  callers: { symbol: CodeSymbol; callers: CallSite[]; total: number; resolved: number };
  callees: { symbol: CodeSymbol; callees: Callee[]; total: number; ambiguous: string[] };
  impact: {
    symbol: CodeSymbol;
    coverage: LineCoverage | null;
    dependants: Dependant[];
    total: number;
    files: number;
    untested: number;
    /** The dependants that no report has counts for, so that they may be tested or not. */
    unreported: number;
    reports: string[];
  };
  path: {
    from: CodeSymbol;
    to: CodeSymbol;
    found: boolean;
    steps: PathStep[];
    /** No path was found, but `to` reaches `from`. */
    reverse: boolean;
  };
  /** `base` is null before the first commit, and `tip` for the work tree. */
  changes: { base: string | null; tip: string | null; symbols: SymbolChange[]; total: number; files: number };
  unused: { symbols: CodeSymbol[]; total: number };
  map: { files: { file: string; rank: number; symbols: RankedSymbol[] }[]; total: number };
  guide: { files: string[] };
}

/** A file, or a symbol in it, that an answer is about. */
export interface CodeSubject extends Pick<CodeSymbol, 'file' | 'name'> {
  /** Only its own lines are meant, and not the symbols in it. */
  withoutMembers?: boolean;
}

export interface FileNotice {
  file: string;
  notice: string;
}

export interface CodeAnswer<A extends Action> {
  data: AnswerData[A];
  /** The files and symbols that the answer is about, most important first. */
  subjects: CodeSubject[];
}
