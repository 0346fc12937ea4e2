/* Reads the findings of linters, type checkers and formatters from a command's output. */
import { copyText } from '../failure';
import type { Finding } from './finding';
import type { FindingFields, FindingFormat, LineContext } from './format';
import { GENERIC_FORMATS } from './generic';
import { GO_FORMATS } from './go';
import { JAVASCRIPT_FORMATS } from './javascript';
import { GAP, splitByTask, stripEscapes, updateHeading } from './lines';
import { PYTHON_FORMATS } from './python';
import { RUBY_FORMATS } from './ruby';
import { RUST_FORMATS } from './rust';
import { SHELL_FORMATS } from './shell';
import { TYPESCRIPT_FORMATS } from './typescript';

/** Reading an output stops after this many findings. */
export const MAX_FINDINGS = 500;

/** How far below its first line a finding's other parts are looked for. */
const MAX_FRAME_LINES = 80;

/** The first format that reads a line wins, so the generic ones come last. */
const FORMATS: FindingFormat[] = [
  ...TYPESCRIPT_FORMATS,
  ...JAVASCRIPT_FORMATS,
  ...GO_FORMATS,
  ...PYTHON_FORMATS,
  ...RUST_FORMATS,
  ...RUBY_FORMATS,
  ...SHELL_FORMATS,
  ...GENERIC_FORMATS,
];

const copy = (text = ''): string => copyText(text.trim());

function toFinding({ tool, rule, message, file, line, source, isOrdinary }: FindingFields): Finding {
  const finding: Finding = { tool: copy(tool), rule: copy(rule), message: copy(message), file: copy(file) };
  if (Number(line) > 0) finding.line = Number(line);
  if (source?.trim()) finding.source = copy(source);
  if (isOrdinary) finding.isOrdinary = true;
  return finding;
}

function readLine(line: string, formats: FindingFormat[], context: LineContext): FindingFields | undefined {
  for (const { tool, pattern, read } of formats) {
    const match = pattern.exec(line);
    if (!match) continue;
    const { rule = '', message = '', file = '' } = match.groups ?? {};
    const groups = { ...match.groups, rule, message, file };
    const fields = read ? read(groups, context) : {};
    if (fields) return { tool, ...groups, ...fields };
  }
  return undefined;
}

function* readTask(
  lines: string[],
  formats: FindingFormat[],
  { has, command }: Pick<LineContext, 'has' | 'command'>,
): Generator<FindingFields> {
  let at = 0;
  const context: LineContext = {
    near: (distance) => lines[at + distance] ?? '',
    until(end) {
      let next = at + 1;
      for (; next < lines.length && next <= at + MAX_FRAME_LINES; next++) {
        if (lines[next] === GAP || end.test(lines[next] ?? '')) break;
      }
      return lines.slice(at + 1, next);
    },
    heading: '',
    has,
    command,
    rulesByMessage: new Map(),
  };
  for (const [index, line] of lines.entries()) {
    if (!line) continue;
    at = index;
    const fields = readLine(line, formats, context);
    if (fields) yield fields;
    else context.heading = updateHeading(context.heading, line);
  }
}

/** Every finding in a command's output, once each, in the order in which each task printed them. */
export function readFindings(output: string, command = ''): Finding[] {
  const text = stripEscapes(output);
  const answers = new Map<RegExp, boolean>();
  const has = (pattern: RegExp): boolean => {
    if (!answers.has(pattern)) answers.set(pattern, pattern.test(text));
    return answers.get(pattern) === true;
  };
  const formats = FORMATS.filter(({ clue }) => has(clue));
  if (formats.length === 0) return [];

  const findings = new Map<string, Finding>();
  for (const lines of splitByTask(text)) {
    for (const fields of readTask(lines, formats, { has, command })) {
      const key = [fields.tool, fields.rule, fields.file, fields.line, fields.message].join('\n');
      if (!findings.has(key)) findings.set(key, toFinding(fields));
      if (findings.size === MAX_FINDINGS) return [...findings.values()];
    }
  }
  return [...findings.values()];
}
