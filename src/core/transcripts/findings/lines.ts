import { PATH, regex } from './format';

/** A longer line loses its middle, since a rule's name may be at either end. */
export const MAX_LINE_CHARS = 2_000;
const TAIL_CHARS = 200;

// biome-ignore lint/suspicious/noControlCharactersInRegex: colours, cursor moves and links begin with ESC
const ESCAPES = /\x1b(?:\[[\d;?]*[A-Za-z]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|\(B)|\ufeff/g;

export const stripEscapes = (output: string): string => output.replace(ESCAPES, '');

/** What a viewer of a log puts before each line. */
const MARGINS = [
  // The host's Read, and `cat -n`.
  /^ *\d+(?:→|\t|$)/,
  // `grep -n`, but not a date, nor the `line:column` that begins a row of `next lint`.
  /^\d+[:-](?!\d+ {2}(?:Error|Warning): |\d\d-\d\dT)/,
  // `gh run view --log`: job, step and time. A downloaded log has the time alone.
  /^(?:[^\t]+\t[^\t]+\t)?\d{4}-\d\d-\d\dT[\d:.]+Z(?: |$)(?:##\[(?:error|warning)\])?/,
];

/** What a task runner puts before each line, to say whose it is. */
const TASKS = [
  // docker compose: `web-1  | `
  /^[a-z][\w.-]*[-_]\d+ +\|(?: |$)/,
  // mise and concurrently: `[lint] `. Prettier's own `[warn] ` is part of its format.
  /^\[(?!warn\])[\w:/@.-]+\](?: |$)/,
  // turbo: `@shop/web:lint: `
  /^[\w@/.-]+:[a-z][\w:-]*:(?: |$)/,
  // pnpm -r: `apps/web lint: `. Two words and a colon are common, so one must look like a path or a task.
  /^(?:(?:\.|[\w@.-]*\/[\w@/.-]+) [a-z][\w:-]*|[\w@.-]+ (?:lint|type|check|tsc|build|format)[\w:-]*):(?: |$)/,
];

const HUNK_START = /^@@ -\d+(?:,\d+)? \+\d+(?:,\d+)? @@/;
const HUNK_LINE = /^(?:[-+ \\]|$)/;

/** This marks lines that `grep` or the host left out. What follows may belong to another finding or file. */
export const GAP = '--';
const TRUNCATION = /^\W*\d+ \w+ truncated\b/;

function shorten(line: string): string {
  // ESLint pads every row to the length of its longest message.
  const text = line.length > MAX_LINE_CHARS ? line.replace(/ {3,}/g, '  ') : line;
  if (text.length <= MAX_LINE_CHARS) return text;
  return `${text.slice(0, MAX_LINE_CHARS - TAIL_CHARS - 1)}…${text.slice(-TAIL_CHARS)}`;
}

/**
 * Splits output into each task's lines, without their prefixes. Parallel tasks mix their lines, and a finding
 * of several lines can be read only once they are apart. Diff hunks quote files, and are left out.
 */
export function splitByTask(text: string): string[][] {
  const tasks = new Map<string, { lines: string[]; gapsSeen: number }>();
  let gaps = 0;
  let isInHunk = false;
  for (const raw of text.split(/\r*\n|\r+/)) {
    let line = shorten(raw);
    for (const margin of MARGINS) line = line.replace(margin, '');
    isInHunk = HUNK_START.test(line) || (isInHunk && HUNK_LINE.test(line));
    if (isInHunk || line === GAP || TRUNCATION.test(line)) {
      gaps++;
      continue;
    }
    let name = '';
    for (const pattern of TASKS) {
      const prefix = pattern.exec(line)?.[0] ?? '';
      // A prefix alone on a line must be a known one: mypy wraps a rule such as `[arg-type]` onto its own.
      if (prefix === line && !line.endsWith(' ') && !tasks.has(name + prefix)) break;
      name += prefix.trimEnd();
      line = line.slice(prefix.length);
    }
    const task = tasks.get(name) ?? { lines: [], gapsSeen: gaps };
    tasks.set(name, task);
    if (task.gapsSeen < gaps) task.lines.push(GAP);
    task.gapsSeen = gaps;
    task.lines.push(line.trimEnd());
  }
  return [...tasks.values()].map(({ lines }) => lines);
}

const HEADING = regex`^${PATH}\.\w+$`;
const TOTAL = /^\W*\d+ problems?\b/;

/** The path that heads the lines after this one. */
export function updateHeading(heading: string, line: string): string {
  if (HEADING.test(line)) return line;
  return line === GAP || TOTAL.test(line) ? '' : heading;
}
