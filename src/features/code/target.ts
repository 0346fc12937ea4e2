import path from 'node:path';
import { unique } from '../../base/util/collections';
import { HeedError, UsageError } from '../../base/util/errors';
import { pathInside, realPath, tryStat } from '../../base/util/files';
import { LineIndex } from '../../base/util/lines';
import { clip } from '../../base/util/text';
import { correctTypo } from '../../base/util/typos';
import { splitSymbol } from '../../core/staleness/citation';
import type { CodeSymbol, Question } from './answers';
import { type CodeGraph, mainDefinition } from './graph';
import { findLanguage } from './languages';
import type { CodeScope, Definition } from './scopes';
import type { CodeWorkspace } from './workspace';

const MAX_OFFERED = 12;
const TEST_FILE =
  /(?:^|\/)(?:tests?|specs?|__tests__|testdata)\/|(?:^|\/)(?:test_[^/]*|conftest)\.py$|[._-](?:test|spec)\.\w+$|Tests?\.(?:java|cs|php)$/;

/** A symbol with those of its definitions that were asked for, or a whole file. */
export interface CodeTarget {
  file: string;
  scope?: CodeScope;
  definitions: Definition[];
}

export function toSymbol(definition: Definition): CodeSymbol {
  const { qualified, kind, source, startLine, endLine, signature, doc = '', exported = false } = definition;
  return { name: qualified, kind, file: source.file, startLine, endLine, signature, doc, exported };
}

export function fileSymbol(file: string, endLine: number): CodeSymbol {
  return { name: '', kind: 'file', file, startLine: 1, endLine, signature: '', doc: '', exported: false };
}

export function wholeFile({ scopes, workspace }: CodeGraph, file: string): CodeSymbol {
  return fileSymbol(file, scopes.sources.get(file)?.lines ?? new LineIndex(workspace.text(file) ?? '').count);
}

export function describeTarget(graph: CodeGraph, { file, definitions }: CodeTarget): CodeSymbol {
  const main = mainDefinition({ definitions });
  return main ? toSymbol(main) : wholeFile(graph, file);
}

export const symbolId = ({ source, qualified }: Definition): string => `${source.file}::${qualified}`;

export const isTest = (file: string): boolean => TEST_FILE.test(file);

export const isUnder = (file: string, place: string): boolean =>
  place === '.' || `${file}/`.startsWith(`${place}/`);

/** Lists the paths, relative to the root, that `written` could mean. */
export function candidatePaths(root: string, cwd: string, written: string): string[] {
  const paths = [cwd, root].flatMap((start) =>
    [written, written.replaceAll('\\', '/')].map((one) => path.resolve(start, one)),
  );
  const found = [...paths, ...paths.map(realPath)].map((file) => pathInside(root, file));
  return unique(found.flatMap((file) => (file === undefined ? [] : [file || '.'])));
}

/** Finds a file or folder of the project by its path, or a file by the end of its path. */
export function findPlace(workspace: CodeWorkspace, cwd: string, written: string): string | undefined {
  const exact = candidatePaths(workspace.root, cwd, written).find(
    (one) => one === '.' || workspace.has(one) || workspace.hasFolder(one),
  );
  const files = exact ? [exact] : workspace.endingWith(written.replaceAll('\\', '/'));
  if (files.length > 1)
    throw new HeedError(
      'ambiguous',
      `Several files are called ${written}. Give one of:${formatChoices(files)}`,
    );
  return files[0];
}

export function requirePlace(workspace: CodeWorkspace, { cwd, target }: Question): string {
  if (target === undefined) return '.';
  const place = findPlace(workspace, cwd, target);
  if (place) return place;
  throw missingFile(workspace, cwd, target);
}

function isOnDisk({ root }: CodeWorkspace, cwd: string, written: string): boolean {
  return candidatePaths(root, cwd, written).some((file) => tryStat(path.join(root, file)));
}

function missingFile(workspace: CodeWorkspace, cwd: string, written: string): HeedError {
  const shown = clip(written, 200);
  if (candidatePaths(workspace.root, cwd, written).length === 0)
    return new HeedError('invalid-input', `${shown} is outside the repository. Give a path from its root.`);
  if (isOnDisk(workspace, cwd, written))
    return new HeedError(
      'not-found',
      `${shown} is not indexed: it is empty, ignored, a link out of the repository, or part of another one. Read it directly.`,
    );
  const name = path.basename(written);
  const near = workspace.files.filter(
    (file) => path.basename(file) === name || correctTypo(name, [path.basename(file)]),
  );
  const fix =
    near.length > 0 ? `Did you mean:${formatChoices(near)}` : 'Give a path from the repository root.';
  return new HeedError('not-found', `There is no file ${shown}. ${fix}`);
}

/** `path::name`, `path::Class.method`, `path:line`, a bare name, or a file. */
export function requireTarget(graph: CodeGraph, { cwd, target = '' }: Question): CodeTarget {
  const { workspace, scopes } = graph;
  if (!target) throw new UsageError('Name a symbol, as path::name, path::Class.method or a bare name.');
  const [, atFile, atLine] = /^(.+[^:]):(\d+)$/.exec(target) ?? [];
  const [head, tail] = atFile ? [atFile] : splitSymbol(target);
  const place = findPlace(workspace, cwd, head);
  // A script such as `deploy` may be named without a folder or an extension, as in `deploy::main`.
  const isScript =
    place &&
    scopes.sources.has(place) &&
    (atLine || (tail && !scopes.byName.has(head) && !scopes.byName.has(target)));
  const file = place && workspace.has(place) && (isScript || /[./]/.test(head)) ? place : undefined;
  // `Cart::total`, `Cart.total` and `Shop\Cart` are no paths.
  if (!place && (atFile || /\/|\\.*\./.test(head) || (findLanguage(head) && tail)))
    throw missingFile(workspace, cwd, head);
  const inFile = scopes.sources.get(file ?? '')?.definitions ?? [];
  if (file && atLine) {
    const line = Number(atLine);
    const found = inFile.findLast(({ startLine, endLine }) => startLine <= line && line <= endLine);
    if (!found)
      throw new HeedError(
        'not-found',
        `No symbol stands at ${file}:${atLine}. \`outline\` lists those in the file.`,
      );
    return { file, scope: found.scope, definitions: [found] };
  }
  if (file && !tail) return { file, definitions: [] };
  const [wanted, pool] = file ? [tail ?? '', inFile] : [target, scopes.definitions];
  const matches = bestMatches(pool, wanted);
  const [scope, other] = unique(matches.map((one) => one.scope));
  const main = mainDefinition({ definitions: matches });
  if (other) {
    const ids = matches.map(symbolId);
    const choices = matches.map((one) =>
      ids.indexOf(symbolId(one)) === ids.lastIndexOf(symbolId(one))
        ? symbolId(one)
        : `${one.source.file}:${one.line}`,
    );
    throw new HeedError(
      'ambiguous',
      `${wanted} names several symbols. Give one of:${formatChoices(choices)}`,
    );
  }
  if (main) return { file: main.source.file, scope, definitions: matches };
  if (place && !tail && workspace.has(place)) return { file: place, definitions: [] };
  if (place && !tail)
    throw new HeedError(
      'invalid-input',
      `${place} is a folder. Name a file or a symbol; \`outline\` lists them.`,
    );
  if (file && !scopes.sources.has(file))
    throw new HeedError('invalid-input', `heed reads no symbols from ${file}. Name the file as a whole.`);
  // `Queue.go` may be a mistyped member, but `queue.go` is a file.
  const isFileName = findLanguage(head) && !scopes.byName.has(head.split('.')[0] ?? '');
  if (!place && (isFileName || (head.includes('.') && isOnDisk(workspace, cwd, head))))
    throw missingFile(workspace, cwd, head);
  throw unknownSymbol(graph, wanted, file);
}

const splitName = (name: string): string[] =>
  name.replace(/^\\|\(\)$/g, '').split(/::|->(?=\w)|[.\\](?!$)|(?<=\w)#/);

/** A full name beats a suffix, and a method beats a field or a local of the same name. */
function bestMatches(pool: Definition[], wanted: string): Definition[] {
  const parts = splitName(wanted);
  const dotted = parts.join('.');
  const fullName = ({ scope }: Definition): string => {
    const names = scope.outwards().map(({ name }) => name);
    return names.filter(Boolean).reverse().join('.').replace(/\\\.?/g, '.');
  };
  const matches = pool.filter(
    (one) =>
      one.name === wanted ||
      (one.name === parts.at(-1) &&
        [one.qualified, fullName(one)].some((name) => `.${name}`.endsWith(`.${dotted}`))),
  );
  const isOneFile = matches.every(({ source }) => source === matches[0]?.source);
  const rank = (one: Definition): number =>
    (isOneFile && one.qualified === dotted ? 8 : 0) +
    (one.local ? 0 : 4) +
    (one.scope.isExtension || one.kind === 'constructor' ? 0 : 2) +
    Number(one.kind !== 'field');
  const best = matches.reduce((most, one) => Math.max(most, rank(one)), 0);
  return matches.filter((one) => rank(one) === best);
}

function unknownSymbol({ scopes }: CodeGraph, wanted: string, file: string | undefined): HeedError {
  const name = splitName(wanted).at(-1) ?? '';
  const near = [...scopes.byName]
    .flatMap(([other, definitions]) => (other === name || correctTypo(name, [other]) ? definitions : []))
    .sort((a, b) => Number(b.source.file === file) - Number(a.source.file === file));
  const problem = file ? `${file} has no symbol` : 'No symbol is called';
  const hint = file ? '`outline` lists those that it has.' : '`find` searches by words.';
  const fix = near.length > 0 ? `Did you mean:${formatChoices(near.map(symbolId))}` : hint;
  return new HeedError('not-found', `${problem} "${clip(wanted, 200)}". ${fix}`);
}

function formatChoices(all: string[]): string {
  const items = unique(all);
  const more = items.length > MAX_OFFERED ? [`and ${items.length - MAX_OFFERED} more`] : [];
  return [...items.slice(0, MAX_OFFERED), ...more].map((item) => `\n  ${item}`).join('');
}
