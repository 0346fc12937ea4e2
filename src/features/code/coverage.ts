import fs from 'node:fs';
import path from 'node:path';
import glob from 'fast-glob';
import { unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { HeedError } from '../../base/util/errors';
import { pathInside, realPath, tryStat } from '../../base/util/files';
import type { CodeSymbol, LineCoverage } from './answers';
import { type FileHits, parseCoverage } from './coverage-formats';
import { isCallable, type SymbolFacts } from './facts';
import { type CodeWorkspace, foldersAbove } from './workspace';

const MAX_REPORT_BYTES = 200 * 1024 * 1024;

/** Where test runners put their reports, from the folder of a package. */
const REPORT_GLOBS = [
  '{lcov.info,coverage.lcov,coverage.info,coverage.xml,cobertura.xml,coverage.cobertura.xml}',
  'coverage/{lcov.info,coverage.xml,cobertura.xml,cobertura-coverage.xml,lcov/*.lcov}',
  '{build,target}/{lcov.info,coverage.info,coverage.xml,cobertura.xml}',
  'target/site/cobertura/coverage.xml',
  '{,*/}TestResults/*/coverage.cobertura.xml',
];

/** What lcov and Cobertura reports say of the project's files. */
export class Coverage {
  readonly reports: string[] = [];
  private readonly files = new Map<string, FileHits & { written: number }>();

  /** Reads `given`, or else the usual reports in the folders above these files. */
  constructor(
    private readonly workspace: CodeWorkspace,
    files: string[],
    given?: string,
  ) {
    const { root } = workspace;
    const options = { absolute: true, suppressErrors: true, followSymbolicLinks: false };
    const findReports = (): string[] =>
      unique(files.flatMap(foldersAbove))
        .flatMap((folder) => glob.sync(REPORT_GLOBS, { ...options, cwd: path.join(root, folder) }))
        .filter((file) => pathInside(root, realPath(file)));
    for (const file of given ? [given] : unique(findReports())) {
      try {
        this.add(file);
      } catch (error) {
        // A file that only has a usual name may be something else, such as JaCoCo's own format.
        if (given) throw error;
      }
    }
  }

  /** Null if no report counts any of its lines. */
  forSymbol({ file, startLine, endLine }: CodeSymbol, definition?: SymbolFacts): LineCoverage | null {
    const known = this.files.get(file);
    if (!known) return null;
    const all = [...known.hits].filter(([line]) => line >= startLine && line <= endLine);
    const callable = definition && isCallable(definition.kind) ? definition : undefined;
    // The line that defines a function runs when its file is loaded.
    const body = callable ? all.filter(([line]) => line > callable.line) : [];
    const counted = body.length > 0 ? body : all;
    if (counted.length === 0) return null;
    const isIdle = callable && wasNeverCalled(callable, known);
    return {
      lines: counted.length,
      missed: counted.flatMap(([line, hits]) => (hits > 0 && !isIdle ? [] : [line])).sort((a, b) => a - b),
      outdated: (this.workspace.stats.get(file)?.mtimeMs ?? 0) > known.written,
    };
  }

  private add(report: string): void {
    const stat = tryStat(report);
    if (!stat?.isFile())
      throw new HeedError('not-found', `There is no file ${report}. Give an lcov or Cobertura report.`);
    if (stat.size > MAX_REPORT_BYTES)
      throw new HeedError('too-large', `${report} is larger than 200 MB. Give the report of one package.`);
    const { files, sources } = parseCoverage(decodeText(fs.readFileSync(report)) ?? '');
    if (files.every(({ hits }) => hits.size === 0))
      throw new HeedError(
        'invalid-input',
        `${report} holds no line counts in lcov's or Cobertura's format. Have the test runner write one of those.`,
      );
    const shown = pathInside(this.workspace.root, report);
    this.reports.push(shown ?? report);
    for (const { name, hits, functions } of files) {
      const file = this.matchFile(name, [...sources, ...foldersAbove(shown ?? '.')], shown);
      if (!file) continue;
      const known = this.files.get(file) ?? { hits: new Map(), functions: [], written: stat.mtimeMs };
      for (const [line, n] of hits) known.hits.set(line, (known.hits.get(line) ?? 0) + n);
      known.functions = [...known.functions, ...functions];
      known.written = Math.min(known.written, stat.mtimeMs);
      this.files.set(file, known);
    }
  }

  /** A report from another machine has other paths, so the last resort is the longest suffix that matches. */
  private matchFile(written: string, starts: string[], report = ''): string | undefined {
    const { workspace } = this;
    const paths = starts.map((start) =>
      path.resolve(workspace.root, start.replaceAll('\\', '/'), written.replaceAll('\\', '/')),
    );
    const exact = workspace.firstFile(paths.flatMap((file) => pathInside(workspace.root, file) ?? []));
    if (exact) return exact;
    const parts = paths[0]?.split(/[\\/]/) ?? [];
    const ends = parts.map((_, at) => parts.slice(at).join('/'));
    const own = written.split(/[\\/]/).length;
    const fitting = (end: string): string | undefined => {
      const [only, other] = workspace.endingWith(end, report);
      // A bare file name is too weak a match, unless it is all that the report gives.
      return !other && (end.includes('/') || own === 1) ? only : undefined;
    };
    return workspace.firstFile(ends) ?? ends.map(fitting).find(Boolean);
  }
}

/** Reports often rename a function. If none on its line has its name, all on that line count. */
function wasNeverCalled({ name, line }: SymbolFacts, { functions }: FileHits): boolean {
  const onLine = functions.filter((one) => one.line === line);
  const named = onLine.filter((one) => one.name === name);
  return onLine.length > 0 && (named.length > 0 ? named : onLine).every(({ hits }) => hits === 0);
}
