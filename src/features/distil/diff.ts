/* Prepares a change for a model: redacted hunks of a known size, whose lines keep their numbers. */
import path from 'node:path';
import { diffArrays, structuredPatch } from 'diff';
import ignore from 'ignore';
import { filterGenerated, hasGeneratedHeader } from '../../base/git/generated';
import { readInWorkTree } from '../../base/git/guard';
import { type ChangedFile, type DiffSides, type FileVersions, readVersions } from '../../base/git/versions';
import type { Project } from '../../base/project/project';
import { cleanQuote, cleanText } from '../../base/redact/project';
import { decodeText } from '../../base/util/decode';
import { clip, splitLines } from '../../base/util/text';
import { measure } from './question';

export interface DiffLine {
  sign: '+' | '-' | ' ';
  text: string;
  /** Its number in the new file. A removed line has the number of the line that now follows it. */
  line: number;
}

/** A run of changed lines with their context. A file with no line to show has one hunk without lines. */
export interface Hunk {
  file: string;
  /** What happened to the file, unless it was only edited: `added`, `deleted` or `renamed from NAME`. */
  change?: string;
  /** Why some or all of the file's change is not shown. */
  omitted?: string;
  lines: DiffLine[];
  /** What the model gets. */
  record: object;
}

export interface HunkShape {
  /** How many unchanged lines stand on each side of a change. */
  context: number;
  /** A longer hunk is split. */
  maxChars: number;
}

const MAX_LINE_CHARS = 1_000;
/** The opening of a deleted file says what it was. */
const MAX_DELETED_LINES = 40;
const DIFF_LIMIT_MS = 10_000;
const ENV_FILE = /^\.env(?:rc|\..+)?$|\.env$/;
const OMITTED = {
  binary: 'it is binary',
  large: 'it is too large',
  unreadable: 'it cannot be read',
  generated: 'it is generated or vendored',
  env: 'it may hold secrets',
  ignored: '.heedignore lists it',
  long: `lines are cut at ${MAX_LINE_CHARS} characters`,
  same: 'no line differs once secrets are redacted',
};

/** Returns the hunks of these files, in their order. Every file has at least one. */
export function readHunks(
  project: Project,
  files: ChangedFile[],
  tip: DiffSides['tip'],
  shape: HunkShape,
): Hunk[] {
  const { root } = project;
  const generated = filterGenerated(
    root,
    files.map(({ file }) => file),
  );
  const ignored = ignore().add(decodeText(readInWorkTree(root, '.heedignore') ?? Buffer.alloc(0)) ?? '');
  const findReason = ({ file, renamedFrom = file }: ChangedFile): string | undefined => {
    const names = [file, renamedFrom];
    if (names.some((name) => ENV_FILE.test(path.posix.basename(name)))) return OMITTED.env;
    if (names.some((name) => ignore.isPathValid(name) && ignored.ignores(name))) return OMITTED.ignored;
    return generated.has(file) ? OMITTED.generated : undefined;
  };
  const wanted = files.filter((one) => !findReason(one));
  const read = new Map(
    Array.from(readVersions(root, wanted, tip), ([one, versions]) => [
      one,
      typeof versions === 'string'
        ? toHunks(project, one, [], OMITTED[versions])
        : diffFile(project, one, versions, shape),
    ]),
  );
  return files.flatMap((one) => read.get(one) ?? toHunks(project, one, [], findReason(one)));
}

interface Run {
  /** The line that opens the function or class of the first change, if the run does not show it. */
  within?: string;
  lines: DiffLine[];
}

function diffFile(project: Project, changed: ChangedFile, versions: FileVersions, shape: HunkShape): Hunk[] {
  // Only the old header counts, so that a change cannot hide a file by giving it one.
  if (hasGeneratedHeader(versions.before)) return toHunks(project, changed, [], OMITTED.generated);
  // Whole files are redacted, since a hunk may hold only the middle of a key.
  const [old = [], now = []] = [versions.before, versions.after].map((text) =>
    splitLines(cleanQuote(project, text)),
  );
  const before = changed.isDeleted ? old.slice(0, MAX_DELETED_LINES) : old;
  const toText = (lines: string[]): string => lines.map((line) => `${line}\n`).join('');
  const options = { context: shape.context, timeout: DIFF_LIMIT_MS };
  const patch = structuredPatch('', '', toText(before), toText(now), '', '', options);
  if (!patch) return toHunks(project, changed, [], OMITTED.large);

  const numbers = numberLines(splitLines(versions.after), now);
  let omitted = patch.hunks.length === 0 && versions.before !== versions.after ? OMITTED.same : undefined;
  const runs: Run[] = [];
  for (const hunk of patch.hunks) {
    let at = hunk.newStart - 1;
    let room = 0;
    for (const written of hunk.lines) {
      const sign = written[0] as DiffLine['sign'];
      const text = written.slice(1, MAX_LINE_CHARS + 1);
      if (sign !== ' ' && written.length > MAX_LINE_CHARS + 1) omitted = OMITTED.long;
      if (measure(text) > room) {
        runs.push({ within: now.slice(0, at).findLast(isUnindented), lines: [] });
        room = shape.maxChars;
      }
      room -= measure(text);
      runs.at(-1)?.lines.push({ sign, text, line: numbers[at] ?? numbers.at(-1) ?? 1 });
      if (sign !== '-') at++;
    }
  }
  const telling = runs.flatMap(({ within, lines }) => {
    const first = lines.findIndex(({ sign, text }) => sign !== ' ' && text.trim());
    const isInside =
      within &&
      !within.startsWith('}') &&
      first >= 0 &&
      !lines.slice(0, first + 1).some(({ text }) => isUnindented(text));
    return lines.some(({ sign }) => sign !== ' ')
      ? { within: isInside ? clip(within, 120) : undefined, lines }
      : [];
  });
  return toHunks(project, changed, telling, omitted);
}

const isUnindented = (line: string): boolean => /^[\p{L}_$}]/u.test(line);

/** Gives each redacted line its number in the real file. They differ after a secret of several lines. */
function numberLines(real: string[], redacted: string[]): number[] {
  if (real.length === redacted.length) return real.map((_, i) => i + 1);
  let [next, replaced] = [1, 1];
  return diffArrays(real, redacted).flatMap(({ added, removed, value }) => {
    if (added) return value.map(() => replaced);
    const first = next;
    next += value.length;
    replaced = removed ? first : next;
    return removed ? [] : value.map((_, i) => first + i);
  });
}

function toHunks(project: Project, changed: ChangedFile, runs: Run[], omitted?: string): Hunk[] {
  const { file } = changed;
  const change = describeChange(changed);
  const head = { file: cleanText(project, file), change, omitted };
  return (runs.length > 0 ? runs : [{ lines: [] }]).map(({ within, lines }) => {
    const diff = lines.map(({ sign, text }) => sign + text).join('\n') || undefined;
    return { file, change, omitted, lines, record: { ...head, within, diff } };
  });
}

function describeChange({ isDeleted, renamedFrom, blobs }: ChangedFile): string | undefined {
  if (isDeleted) return 'deleted';
  if (renamedFrom) return `renamed from ${renamedFrom}`;
  return /[^0]/.test(blobs?.before ?? '') ? undefined : 'added';
}
